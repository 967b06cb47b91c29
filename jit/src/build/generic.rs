//! Steps that native code leaves to the interpreter, without leaving native code for good.

use saguaro_ir::operator::{Family, Operator};
use saguaro_ir::service::{Effect, Service};
use saguaro_runtime::code::{Action, Callee, Forms, Sharing};
use saguaro_runtime::native;

use super::item::{Bits, Class, Item};
use super::state::{Cell, Known, Memory};
use super::walk::Next;
use super::{Builder, Why};
use crate::graph::{Graph, Instruction, IntCC, Value};

impl Builder<'_> {
    /// Has the interpreter carry out the current step.
    pub(super) fn fall_back(&mut self, action: Action) -> Next {
        let (top, mark) = (self.state.top, self.state.mark);
        let Some((widths, effect)) = self.foresee(action) else {
            (self.state.top, self.state.mark) = (top, mark);
            self.give_up(self.step, Why::Leave);
            return Next::Ended;
        };
        let (kept, mark_after) = (self.state.top, self.state.mark);
        let named: Vec<_> = (kept..top)
            .filter_map(|offset| self.state.find(Cell::Own(offset)))
            .map(|known| known.item)
            .collect();
        (self.state.top, self.state.mark) = (top, mark);
        let is_call = action == Action::Operate(Operator::Entr.into());
        let service =
            is_call.then(|| self.service(false)).flatten().and_then(|service| self.number_of(service));
        self.flush(|_| true);
        let site = self.site(self.step, kept + widths.iter().sum::<u32>(), Why::Guard);
        let site = self.g.value(site);
        let result = match service.map(|number| self.g.value(number)) {
            Some(number) => {
                self.call_helper(native::serve as *const (), &[Graph::REGISTERS, Graph::FRAME, site, number])
            }
            None => self.call_helper(native::step as *const (), &[Graph::REGISTERS, Graph::FRAME, site]),
        };
        self.unless_exited(result);
        (self.state.top, self.state.mark, self.state.checkpoint) = (kept, mark_after, None);
        self.state.prune();
        match effect {
            Effect::None => {}
            Effect::Rows => self.forget_rows(),
            Effect::Any => {
                self.forget_all();
                named.into_iter().for_each(|item| self.forget_named(item));
            }
        }
        if !is_call {
            self.forget(Memory::Flags);
            self.fallbacks.push(self.step);
        }
        self.take_results(&widths, result);
        Next::Onward
    }

    /// Returns at once if the interpreter has gone elsewhere.
    pub(super) fn unless_exited(&mut self, result: Value) {
        let holds = self.g.compare(IntCC::NotEqual, result, native::EXITED);
        self.emit(Instruction::Guard { holds, or: None, exit: Graph::BARE_EXIT });
    }

    /// Notes the items that the interpreter has pushed, of which `last` is the top cell.
    pub(super) fn take_results(&mut self, widths: &[u32], last: Value) {
        let end = self.state.top + widths.iter().sum::<u32>();
        for &width in widths {
            for _ in 0..width {
                let cell = Cell::Own(self.state.top);
                let loaded = if self.state.top + 1 == end {
                    Bits::of_class(last, Class::Any).into()
                } else {
                    self.reload(cell)
                };
                let item =
                    Bits::of_class(self.boxed(loaded), if width == 2 { Class::Half } else { Class::Any })
                        .into();
                self.push(item);
                self.state.set(Known { cell, item, sharing: Sharing::Constant, is_dirty: false });
            }
        }
    }

    /// Forgets the cell that an operand names, which the step may have stored into.
    fn forget_named(&mut self, item: Item) {
        let Item::Name(couple) = item else { return };
        let Some((frame, offset)) = self.resolve(couple) else { return };
        let Some(usage) = self.usage(frame, offset).filter(|usage| usage.sharing == Sharing::Private) else {
            return;
        };
        for cell in [offset, offset + 1].into_iter().filter_map(|offset| Self::cell(frame, offset)) {
            if cell < Cell::Own(self.floor()) {
                let item = self.reload(cell);
                self.note_write(cell, item, usage.sharing);
                self.state.cells.retain(|known| known.cell != cell);
            }
        }
    }

    /// Pops a step's operands, and gives the widths of its results and what else it may change.
    fn foresee(&mut self, action: Action) -> Option<(Vec<u32>, Effect)> {
        use Operator::*;
        let profile = self.profile();
        let usual = if profile.result == Forms::DOUBLE { 2 } else { 1 };
        let operator = match action {
            Action::Value(..) => return Some((vec![usual], Effect::Any)),
            Action::Operate(instruction) => instruction.operator,
            _ => return None,
        };
        let info = operator.info();
        if operator == Entr {
            let service = self.service(false);
            self.state.top = self.state.mark;
            self.state.mark -= self.distance_below_mark()?;
            let procedure = if let Callee::One(procedure) = profile.callee { Some(procedure) } else { None };
            let cells = service.map_or(self.result_cells(procedure), Service::result_cells);
            return Some((
                (cells > 0).then_some(cells).into_iter().collect(),
                service.map_or(Effect::Any, Service::effect),
            ));
        }
        if matches!(info.family, Family::Control | Family::Stack) {
            return None;
        }
        let mut operands: Vec<u32> = (0..info.pops)
            .map(|_| Some(1 + u32::from(self.pop_wide()?.1.is_some())))
            .collect::<Option<_>>()?;
        operands.reverse();
        let mut widths = vec![1; info.pushes.into()];
        match (info.family, &mut widths[..]) {
            (Family::Reference, [only]) if matches!(operator, Ston | Ovrn) => {
                *only = operands[0].max(operands[1])
            }
            (_, [only]) => *only = usual,
            (Family::Text, [first, second, ..]) if !matches!(operator, Icvu | Pacu) => {
                let has_one_source = info.pops == 3
                    && info.pushes == 2
                    && info.mode != saguaro_ir::operator::Mode::Primary
                    && info.code > 0xD9;
                (*first, *second) = (operands[0], if has_one_source { 1 } else { operands[1] });
            }
            (Family::Scale, [_, last]) => *last = usual,
            _ => {}
        }
        let effect = match info.family {
            Family::Text | Family::Guest | Family::Heap => Effect::Rows,
            Family::Reference if !matches!(operator, Indx | Nxln | Load | Lodt | Stff) => Effect::Any,
            Family::System => Effect::Any,
            _ => Effect::None,
        };
        Some((widths, effect))
    }
}
