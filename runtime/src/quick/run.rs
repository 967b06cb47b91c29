//! The loop over operations.

use std::sync::atomic::Ordering::Relaxed;

use saguaro_ir::Word;
use saguaro_ir::operator::Operator;

use super::Stance;
use super::operation::{Kind, Operation, STORES};
use super::values::*;
use crate::cell::{Cell, Control, Descriptor};
use crate::guest::univac;
use crate::services::algolw::operators;
use crate::{Machine, Trap};

/// Why operations have stopped running.
#[derive(Clone, Copy)]
pub(super) enum Stop {
    /// The steps from the operation's restart must run singly.
    Declined,
    /// The operation's own step must.
    Plain,
    Left,
    /// The caller has no operation to return to. The result is the operation's first operand.
    Returning,
}

/// The operation to run next, and the host address of the running frame.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub operation: *const Operation,
    pub frame: *mut Cell,
}

impl Cursor {
    #[inline(always)]
    fn operation<'a>(self) -> &'a Operation {
        // SAFETY: the last operation of a procedure never goes on to the next, and targets are operations. They
        // are replaced only by a single step, after which the cursor is not used.
        unsafe { &*self.operation }
    }

    #[inline(always)]
    fn cell(self, modes: u8, index: usize) -> *mut Cell {
        let operand = self.operation().operands[index];
        if modes >> index & 1 == 1 {
            std::ptr::with_exposed_provenance_mut(operand)
        } else {
            self.frame.wrapping_byte_add(operand)
        }
    }

    #[inline(always)]
    fn get(self, modes: u8, index: usize) -> Cell {
        // SAFETY: an operand is a constant, a fixed cell, or nearer to the frame than the arena's slack.
        unsafe { self.cell(modes, index).read() }
    }

    #[inline(always)]
    fn set(self, modes: u8, index: usize, cell: Cell) {
        // SAFETY: as in `get`; a destination is never a constant.
        unsafe { self.cell(modes, index).write(cell) }
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.operation = self.operation.wrapping_add(1);
    }

    #[inline(always)]
    fn branch(&mut self, is_taken: bool) {
        if is_taken {
            self.operation = self.operation.wrapping_byte_offset(self.operation().target);
            // Keeps this a branch: predicting it beats waiting for the comparison.
            std::hint::black_box(());
        } else {
            self.advance();
        }
    }
}

/// The value, or else the operation declines.
macro_rules! usual {
    ($value:expr) => {
        match $value {
            Some(value) => value,
            None => {
                std::hint::cold_path();
                return Err(Stop::Declined);
            }
        }
    };
}
pub(super) use usual;

#[inline(always)]
fn single(cell: Cell) -> Option<Cell> {
    cell.is_single().then_some(cell)
}

impl Machine {
    /// Says whether the step that the machine then stands at is to be watched.
    pub(crate) fn run_operations(&mut self, watch: u32) -> Result<bool, Trap> {
        while self.at.frame >= watch && !self.unwinding && self.careful == 0 {
            let Some(operation) = self.quickened.entry(self.at.step, self.stance()) else { return Ok(true) };
            let mut cursor = Cursor { operation, frame: self.arena.pointer(self.at.frame) };
            let stop = self.perform_all(&mut cursor, watch);
            let operation = cursor.operation();
            let step = if matches!(stop, Stop::Declined) { operation.restart } else { operation.step };
            let Stance { top, mark } = match stop {
                Stop::Left => {
                    Stance { top: operation.operands[0] as u32, mark: operation.operands[1] as u32 }
                }
                _ => self.quickened.places[step as usize].stance,
            };
            let frame = self.address_of(cursor.frame);
            self.stand(step, frame, frame + mark, frame + top);
            match stop {
                Stop::Declined | Stop::Left => return Ok(true),
                Stop::Plain => self.step()?,
                Stop::Returning => {
                    (self.current, self.at.step) = (step, step + 1);
                    self.leave(Some(cursor.get(operation.modes, 0).into()))?;
                }
            }
        }
        Ok(false)
    }

    #[inline(never)]
    fn perform_all(&mut self, start: &mut Cursor, watch: u32) -> Stop {
        let (mut cursor, registers) = (*start, std::ptr::from_ref(self.arena.registers()));
        loop {
            let operation = cursor.operation();
            // SAFETY: the arena outlives the loop.
            unsafe { &*registers }.step.store(operation.step.into(), Relaxed);
            let outcome = seq_macro::seq!(ROUTINE in 0..=255 {
                match operation.routine {
                    #(ROUTINE => self.perform::<ROUTINE>(&mut cursor, watch),)*
                }
            });
            if let Err(stop) = outcome {
                *start = cursor;
                return stop;
            }
        }
    }

    /// Counts a turn of a loop or a call, unless something is due or native code would take over.
    #[inline(always)]
    pub(super) fn turn(&mut self, step: u32) -> Result<(), Stop> {
        let profile = &self.code.profiles[step as usize];
        if profile.has_entry || profile.countdown == 0 || !self.pass() {
            std::hint::cold_path();
            return Err(Stop::Plain);
        }
        self.code.profiles[step as usize].countdown -= 1;
        self.native.interpreted_turns += 1;
        Ok(())
    }

    /// The address of the cell that an operation names in an outer frame.
    #[inline(always)]
    fn outer(&self, cursor: Cursor) -> (u32, u32) {
        let operation = cursor.operation();
        (self.linked(self.address_of(cursor.frame), operation.detail[0]), operation.operands[1] as u32)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn perform<const ROUTINE: u8>(&mut self, cursor: &mut Cursor, watch: u32) -> Result<(), Stop> {
        let (at, operation) = (*cursor, cursor.operation());
        let (_, fixed, values) = const { Kind::of_routine(ROUTINE) };
        let modes = if fixed == 0 { operation.modes } else { values };
        let get = |index| at.get(modes, index);
        let (low, length) = (operation.detail[0], operation.detail[1]);
        let constant = i64::from(operation.constant) as u64;
        let subscript = || get(0).0.wrapping_add(constant);

        macro_rules! deliver {
            ($result:expr) => {{
                let result: Cell = usual!($result);
                usual!((modes & STORES == 0 || get(2).is_single()).then_some(()));
                at.set(modes, 2, result);
                cursor.advance();
            }};
        }
        macro_rules! effect {
            ($outcome:expr) => {{
                usual!($outcome);
                cursor.advance();
            }};
        }

        match const { Kind::of_routine(ROUTINE).0 } {
            Kind::Leave => return Err(Stop::Left),
            Kind::Plain => return Err(Stop::Plain),
            Kind::Move => deliver!(single(get(0))),
            Kind::Copy => deliver!(Some(get(0))),
            Kind::Outer => {
                let (frame, offset) = self.outer(at);
                deliver!(Some(self.arena.get(frame + offset)));
            }
            Kind::OuterValue => {
                let (frame, offset) = self.outer(at);
                deliver!(single(self.arena.get(frame + offset)));
            }
            Kind::OuterStore => {
                let (frame, offset) = self.outer(at);
                effect!(self.replace_single(frame + offset, get(0)));
            }
            Kind::Raise if are_small(get(0), Cell::ZERO) => deliver!(Some(Cell(subscript()))),
            Kind::Raise => deliver!(integers(Operator::Add, get(0), Cell(constant))),
            Kind::Add => deliver!(integers(Operator::Add, get(0), get(1))),
            Kind::Subtract => deliver!(integers(Operator::Subt, get(0), get(1))),
            Kind::Multiply => deliver!(integers(Operator::Mult, get(0), get(1))),
            Kind::AddReals => deliver!(reals(self.arithmetic, Operator::Add, get(0), get(1))),
            Kind::SubtractReals => deliver!(reals(self.arithmetic, Operator::Subt, get(0), get(1))),
            Kind::MultiplyReals => deliver!(reals(self.arithmetic, Operator::Mult, get(0), get(1))),
            Kind::Combine => deliver!(combine(self.arithmetic, operation.operator, get(0), get(1))),
            Kind::GuestSum if are_slight(get(0), get(1)) => {
                deliver!(Some(Cell(get(0).0.wrapping_add(get(1).0.wrapping_mul(constant)))))
            }
            Kind::UnivacReals if get(0).is_real() && get(1).is_real() => {
                deliver!(univac::on_plain_reals(self.arithmetic, operation.operator, get(0), get(1)))
            }
            Kind::Guest | Kind::GuestSum | Kind::UnivacReals => {
                deliver!(of_guest(self.arithmetic, operation.operator, operation.detail, get(0), get(1)))
            }
            Kind::Select => {
                let offset = usual!(operators::selected(get(0), get(1), get(2)));
                // SAFETY: as in `Cursor::set`; this is the slot of the first operand.
                unsafe { at.frame.add(constant as usize).write(offset) };
                cursor.advance();
            }
            Kind::Heap => deliver!(operators::quickly(operation.operator, operation.detail, get(0), get(1))),
            Kind::Round => deliver!(round(get(0))),
            Kind::Negate => deliver!(get(0).negated()),
            Kind::Compare => deliver!(relation(low, get(0), get(1)).map(Cell::boolean)),
            Kind::Isolate => deliver!(bits(get(0)).map(|bits| Cell(bits >> low & ((1 << length) - 1)))),
            Kind::Insert => {
                let (mask, value) = (((1 << length) - 1) << low, usual!(bits(get(1))) >> constant);
                deliver!(bits(get(0)).map(|into| Cell(into & !mask | value << low & mask)));
            }
            Kind::Field => {
                // SAFETY: as in `Cursor::get`; these cells are the operator's operands.
                deliver!(field(operation.operator, |index| unsafe { at.cell(0, 0).add(index).read() }));
            }
            Kind::Logic => deliver!(bits(get(0)).zip(bits(get(1))).map(|(a, b)| match operation.operator {
                Operator::Land => Cell(a & b),
                Operator::Lor => Cell(a | b),
                _ => Cell(a ^ b ^ Word::MASK),
            })),
            Kind::Fetch => deliver!(fetch(&self.rows, subscript(), get(1))),
            Kind::Index => deliver!(element(&self.rows, subscript(), get(1))),
            Kind::Row => deliver!(inner_row(&self.rows, subscript(), get(1))),
            Kind::Store => effect!(store(&mut self.rows, subscript(), get(1), get(2))),
            Kind::Put => effect!(match Control::of(get(0)) {
                Some(Control::Stuffed { frame, offset }) => self.replace_single(frame + offset, get(1)),
                _ => put(&mut self.rows, get(0), get(1)),
            }),
            Kind::Value => match self.name_parameter(cursor, operation, get(0))? {
                Some(value) => deliver!(Some(value)),
                None => return Ok(()),
            },
            Kind::Load => deliver!(match (Descriptor::of(get(0)), Control::of(get(0))) {
                (Some(descriptor), _) => Some(descriptor.with_copy(true).cell()),
                (_, Some(Control::Stuffed { .. })) => Some(get(0)),
                _ => single(get(0)),
            }),
            Kind::Evaluate => deliver!(
                match Control::of(get(0)) {
                    Some(Control::Stuffed { frame, offset }) => single(self.arena.get(frame + offset)),
                    _ => take(&self.rows, get(0)),
                }
                .and(Some(get(0)))
            ),
            Kind::Stuff => {
                let (frame, offset) = self.outer(at);
                deliver!(Some(Control::Stuffed { frame, offset }.cell()));
            }
            Kind::Overwrite => {
                let is_data =
                    |cell: Cell| cell.is_single() || Descriptor::of(cell).is_some_and(Descriptor::is_indexed);
                effect!((is_data(get(0)) && is_data(get(1))).then(|| at.set(modes, 1, get(0))));
            }
            Kind::Drop => effect!((!get(0).is_half()).then_some(())),
            Kind::Jump => cursor.branch(true),
            Kind::IfTrue => cursor.branch(usual!(bits(get(0))) as u8 & 1 == low),
            Kind::IfLess if are_small(get(0), get(1)) => {
                cursor.branch(u8::from((get(0).0 as i64) < get(1).0 as i64) == low)
            }
            Kind::IfLess => cursor.branch(u8::from(usual!(rare_relation(0b001, get(0), get(1)))) == low),
            Kind::IfEqual if are_small(get(0), get(1)) => cursor.branch(u8::from(get(0) == get(1)) == low),
            Kind::IfEqual => cursor.branch(u8::from(usual!(rare_relation(0b010, get(0), get(1)))) == low),
            Kind::If => cursor.branch(usual!(relation(low, get(0), get(1)))),
            Kind::IfUnivac if are_slight(get(0), get(1)) => {
                cursor.branch(usual!(relation(length, get(0), get(1))))
            }
            Kind::IfUnivac => {
                let holds =
                    usual!(of_guest(self.arithmetic, Operator::Frel, operation.detail, get(0), get(1)));
                cursor.branch(holds != Cell::ZERO);
            }
            Kind::Case => {
                let arm = usual!(Some(subscript()).filter(|&arm| arm < operation.operands[1] as u64));
                let Stance { top, mark } = self.quickened.places[operation.step as usize].stance;
                let stance = Stance { top: top - 1, mark };
                cursor.operation =
                    usual!(self.quickened.entry(operation.operands[2] as u32 + arm as u32, stance));
            }
            Kind::Turn => {
                self.turn(operation.step)?;
                cursor.branch(true);
            }
            Kind::TurnIf => {
                let holds = relation(low, get(0), get(1)).ok_or(Stop::Plain)?;
                self.turn(operation.step)?;
                cursor.branch(holds);
            }
            Kind::Count => {
                usual!(are_small(get(0), get(1)).then_some(()));
                let (count, limit) = (subscript(), get(1).0);
                at.set(modes, 0, Cell(count));
                self.turn(operation.step)?;
                cursor.branch(count as i64 <= limit as i64);
            }
            Kind::Call => self.call_quickly(cursor, operation)?,
            Kind::Prologue => self.begin_quickly(cursor, operation)?,
            Kind::Return => {
                // A variable's value must be single; what is already on the stack may be a reference.
                let result =
                    usual!(Some(get(0)).filter(|cell| cell.is_single() || low == 1 && !cell.is_half()));
                self.return_quickly(cursor, Some(result), watch).ok_or(Stop::Returning)?;
            }
            Kind::Exit => self.return_quickly(cursor, None, watch).ok_or(Stop::Plain)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn replace_single(&mut self, address: u32, cell: Cell) -> Option<()> {
        (cell.is_single() && self.arena.get(address).is_single()).then(|| self.arena.set(address, cell))
    }
}
