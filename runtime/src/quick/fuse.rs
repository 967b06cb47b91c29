//! Translates the steps that compute, fetch and store. Each routine gives `None` to leave its step to the
//! interpreter.

use saguaro_ir::guest::IntegerFormat;
use saguaro_ir::instruction::Instruction;
use saguaro_ir::operator::{Family, Operator};
use saguaro_ir::univac;

use super::operation::{Kind, Operand, Operation};
use super::translate::{Translator, Value};
use crate::cell::number::relation_mask;
use crate::cell::{Cell, Control};
use crate::code::{Action, Address, Forms, Paths, Profile};

/// The lowest bit and the length of a field that does not wrap round.
fn plain_field(top: u8, length: u8) -> Option<[u8; 2]> {
    (top < 48 && (1..=top + 1).contains(&length)).then(|| [top + 1 - length, length])
}

impl Translator<'_> {
    fn operator_ahead(&self, ahead: u32) -> Option<(Operator, Profile)> {
        match self.peek(ahead)? {
            (Action::Operate(instruction), profile) => Some((instruction.operator, profile)),
            _ => None,
        }
    }

    /// VALC.
    pub fn value(&mut self, address: Address, profile: Profile) -> Option<()> {
        let slot = Some(self.top()).filter(|_| profile.result.within(Forms::SINGLE))?;
        let usual = Paths::ROUTES.without(Paths::CHAIN) | Paths::OPERANDS | Paths::TOUCHED | Paths::READ_ONLY;
        match address {
            Address::Outer { hops, offset } if profile.paths == Paths::DIRECT => {
                self.deliver(slot, Self::outer(Kind::OuterValue, Operand::Number(0), hops, offset));
            }
            _ if profile.paths == Paths::DIRECT => self.defer(slot, Value::Variable(self.variable(address)?)),
            _ if profile.paths.within(usual) => {
                let has_effects = profile.paths.meets(Paths::THUNK);
                if has_effects {
                    self.settle_below(slot);
                }
                let operation = Operation::new(Kind::Value, &[self.reach(address, slot)?]);
                self.push(slot, Operation { detail: [has_effects.into(), 0], ..operation });
            }
            _ => return None,
        }
        Some(())
    }

    /// Sends a single result to the variable that it is next stored in, or else to the stack.
    fn deliver(&mut self, slot: u32, operation: Operation) {
        if let (Some((Action::Name(_, address), _)), Some((Operator::Stod, profile))) =
            (self.peek(0), self.operator_ahead(1))
            && let Some(variable) = self.variable(address).filter(|_| profile.paths == Paths::DIRECT)
        {
            self.settle_below(slot);
            self.emit(operation.with_destination(variable));
            self.pop_to(slot);
            self.next += 2;
        } else {
            self.push(slot, operation);
        }
    }

    /// Takes in an NTGR that follows a result which is sure to be an integer.
    fn deliver_integer(&mut self, slot: u32, operation: Operation) {
        self.next += u32::from(matches!(self.operator_ahead(0), Some((Operator::Ntgr, _))));
        self.deliver(slot, operation);
    }

    /// An operation on everything from a slot upward, which is one cell or two.
    fn on_operands(&mut self, kind: Kind, slot: u32, operator: Operator, detail: [u8; 2]) -> Operation {
        let mut operation = Operation { operator, detail, ..Operation::new(kind, &[]) };
        for (index, slot) in (slot..self.top()).enumerate() {
            operation.set(index, self.operand(slot));
        }
        operation
    }

    /// The integer in a slot, as an operand plus a constant.
    pub fn subscript(&mut self, slot: u32) -> (Operand, i32) {
        match self.pending(slot) {
            Some(Value::Sum(of, constant)) => (of, constant),
            _ => (self.operand(slot), 0),
        }
    }

    /// ADD, SUBT or MULT that has had only integers.
    fn whole(&mut self, slot: u32, operator: Operator) {
        let small = match self.pending(slot + 1) {
            Some(Value::Constant(cell)) if cell.0 < 1 << 24 && operator != Operator::Mult => cell.0 as i32,
            _ => {
                let kind =
                    [Kind::Add, Kind::Subtract, Kind::Multiply][operator as usize - Operator::Add as usize];
                let operation = self.on_operands(kind, slot, operator, [0; 2]);
                return self.deliver_integer(slot, operation);
            }
        };
        let (of, constant) = (self.operand(slot), if operator == Operator::Add { small } else { -small });
        let user = self.operator_ahead(u32::from(matches!(self.peek(0), Some((Action::Name(..), _)))));
        if matches!(user, Some((Operator::Nxlv | Operator::Indx | Operator::Nxln | Operator::Dbun, _))) {
            self.defer(slot, Value::Sum(of, constant));
        } else {
            self.deliver_integer(slot, Operation { constant, ..Operation::new(Kind::Raise, &[of]) });
        }
    }

    /// NXLV, INDX or NXLN.
    fn index(&mut self, slot: u32, operator: Operator, profile: Profile) -> Option<()> {
        let usual = Paths::DIRECT | Paths::SWAPPED | Paths::TOUCHED | Paths::READ_ONLY | Paths::GRID;
        let (kind, paths) = match operator {
            Operator::Nxlv => (Kind::Fetch, Paths::OPERANDS),
            Operator::Indx => (Kind::Index, Paths::OPERANDS | Paths::BYTES),
            _ => (Kind::Row, Paths::TAGGED | Paths::WHOLE),
        };
        let is_swapped = profile.paths.meets(Paths::SWAPPED);
        let (index, array, forms) =
            if is_swapped { (slot + 1, slot, profile.top) } else { (slot, slot + 1, profile.second) };
        if !profile.paths.within(usual | paths) || !forms.within(Forms::INTEGER) {
            return None;
        }
        let (of, constant) = self.subscript(index);
        let array = match self.pending(array) {
            Some(Value::Name(_, address)) => self.reach(address, array)?,
            None if (profile.top | profile.second).within(Forms::INTEGER | Forms::DESCRIPTOR) => {
                Operand::Slot(array)
            }
            _ => return None,
        };
        let operation = Operation { constant, ..Operation::new(kind, &[of, array]) };
        match kind {
            Kind::Fetch => self.deliver(slot, operation),
            Kind::Index if ![of, array].contains(&Operand::Slot(slot + 1)) => {
                self.defer(slot, Value::Element(of, constant, array))
            }
            _ => self.push(slot, operation),
        }
        Some(())
    }

    /// STOD or STON of a single operand.
    fn store(&mut self, slot: u32, keeps: bool, profile: Profile) -> Option<()> {
        let is_single = |forms: Forms| forms.within(Forms::SINGLE);
        let is_indirect =
            profile.paths.within(Paths::STUFFED | Paths::ELEMENT | Paths::OPERANDS | Paths::TOUCHED);
        let (value, operation);
        if let Some(Value::Name(_, address)) = self.pending(slot + 1).filter(|_| is_single(profile.second)) {
            value = self.operand(slot);
            operation = match address {
                _ if is_indirect => Operation::new(Kind::Put, &[self.reach(address, slot + 1)?, value]),
                _ if profile.paths != Paths::DIRECT => return None,
                Address::Outer { hops, offset } => Self::outer(Kind::OuterStore, value, hops, offset),
                _ => Operation::new(Kind::Move, &[value]).with_destination(self.variable(address)?),
            };
        } else if is_single(profile.top)
            && profile.second.within(Forms::DESCRIPTOR | Forms::OTHER)
            && !profile
                .paths
                .meets(Paths::TAGGED | Paths::DOUBLES | Paths::BYTES | Paths::NARROW | Paths::THUNK)
        {
            value = self.operand(slot + 1);
            operation = match self.pending(slot) {
                Some(Value::Element(of, constant, array)) => {
                    Operation { constant, ..Operation::new(Kind::Store, &[of, array, value]) }
                }
                _ => {
                    self.settle(slot);
                    Operation::new(Kind::Put, &[Operand::Slot(slot), value])
                }
            };
        } else {
            return None;
        }
        self.settle_below(slot);
        self.emit(operation);
        self.pop_to(slot);
        match keeps {
            true if value == Operand::Slot(slot) => self.pop_to(slot + 1),
            true => self.push(slot, Operation::new(Kind::Copy, &[value])),
            false => {}
        }
        Some(())
    }

    /// LOAD, EVAL, STFF or OVRD, after NAMC.
    fn with_name(&mut self, slot: u32, operator: Operator, profile: Profile) -> Option<()> {
        let Value::Name(_, address) = self.pending(self.top() - 1)? else { return None };
        match (operator, address) {
            (Operator::Stff, Address::Fixed { frame, offset }) => {
                let stuffed = self.constant(Control::Stuffed { frame, offset }.cell());
                self.push(slot, Operation::new(Kind::Copy, &[stuffed]));
            }
            (Operator::Stff, Address::Local(offset)) => {
                self.push(slot, Self::outer(Kind::Stuff, Operand::Number(0), 0, offset))
            }
            (Operator::Stff, Address::Outer { hops, offset }) => {
                self.push(slot, Self::outer(Kind::Stuff, Operand::Number(0), hops, offset))
            }
            (Operator::Load, _) if !profile.result.meets(Forms::DOUBLE) => {
                let cell = self.reach(address, slot)?;
                self.push(slot, Operation::new(Kind::Load, &[cell]));
            }
            (Operator::Eval, _)
                if profile.paths.within(Paths::STUFFED | Paths::ELEMENT | Paths::OPERANDS) =>
            {
                let cell = self.reach(address, slot)?;
                self.push(slot, Operation::new(Kind::Evaluate, &[cell]));
            }
            (Operator::Ovrd, _) if profile.second.within(Forms::SINGLE | Forms::DESCRIPTOR) => {
                let variable = self.variable(address)?;
                self.settle_below(slot + 1);
                self.emit(Operation::new(Kind::Overwrite, &[Operand::Slot(slot), variable]));
                self.pop_to(slot);
            }
            _ => return None,
        }
        Some(())
    }

    /// An operator that takes single operands, and gives one.
    fn compute(
        &mut self,
        slot: u32,
        instruction: Instruction,
        is_of_integers: bool,
        profile: Profile,
    ) -> Option<()> {
        use Operator::*;
        let (operator, [first, second, third]) = (instruction.operator, instruction.syllables());
        let (kind, detail) = match operator {
            Add | Subt | Mult if is_of_integers && profile.result.within(Forms::INTEGER) => {
                self.whole(slot, operator);
                return Some(());
            }
            Add => (Kind::AddReals, [0; 2]),
            Subt => (Kind::SubtractReals, [0; 2]),
            Mult => (Kind::MultiplyReals, [0; 2]),
            Idiv | Rdiv if !is_of_integers => return None,
            Divd | Idiv | Rdiv => (Kind::Combine, [0; 2]),
            _ if operator.info().family == Family::Guest => {
                return self.of_guest(slot, operator, [first, second]);
            }
            Rang => {
                let operation = self.on_operands(Kind::Select, slot, operator, [0; 2]);
                self.emit(Operation { constant: slot as i32, ..operation });
                self.pop_to(slot);
                self.pop_to(slot + 1);
                return Some(());
            }
            Strd | Feld | Clas => (Kind::Heap, [first, second]),
            Ntgr => (Kind::Round, [0; 2]),
            Chsn => (Kind::Negate, [0; 2]),
            Isol => (Kind::Isolate, plain_field(first, second)?),
            Insr => (Kind::Insert, plain_field(first, second)?),
            Fltr => (Kind::Insert, plain_field(second, third).and(plain_field(first, third))?),
            Land | Lor | Leqv | Lnot => (Kind::Logic, [0; 2]),
            _ => {
                let mask = relation_mask(operator)?;
                if let Some((Action::Branch { when: Some(when), target }, _)) = self.peek(0) {
                    self.next += 1;
                    return self.test_relation(
                        slot,
                        mask ^ if when { 0 } else { 0b111 },
                        is_of_integers,
                        target,
                    );
                }
                (Kind::Compare, [mask, 0])
            }
        };
        let mut operation = self.on_operands(kind, slot, operator, detail);
        if slot + 1 == self.top() {
            operation.set(1, self.constant(Cell::ZERO));
        }
        if operator == Fltr {
            operation.constant = (second + 1 - third).into();
        }
        if matches!(operator, Idiv | Rdiv) {
            self.deliver_integer(slot, operation)
        } else {
            self.deliver(slot, operation)
        }
        Some(())
    }

    /// An operator of a guest's arithmetic.
    fn of_guest(&mut self, slot: u32, operator: Operator, [format, detail]: [u8; 2]) -> Option<()> {
        use Operator::*;
        let univac = univac::Kind::from_code(format);
        let has_integers =
            univac == Some(univac::Kind::Integer) || IntegerFormat::from_code(format).is_some();
        let (kind, constant) = match operator {
            Iadd | Inum if has_integers => (Kind::GuestSum, (operator == Iadd).into()),
            Isub if has_integers => (Kind::GuestSum, -1),
            Fadd | Fsub | Fmul | Fdiv if univac == Some(univac::Kind::Real) => (Kind::UnivacReals, 0),
            _ => (Kind::Guest, 0),
        };
        let mut operation =
            Operation { constant, ..self.on_operands(kind, slot, operator, [format, detail]) };
        if slot + 1 == self.top() {
            operation.set(1, self.constant(Cell::ZERO));
        }
        if let (Frel, Some(univac::Kind::Integer), Some((Action::Branch { when: Some(when), target }, _))) =
            (operator, univac, self.peek(0))
        {
            self.next += 1;
            let detail = [format, detail ^ if when { 0 } else { 0b111 }];
            return self.branch(slot, Operation { kind: Kind::IfUnivac, detail, ..operation }, target);
        }
        self.deliver(slot, operation);
        Some(())
    }

    pub fn operate(&mut self, instruction: Instruction, profile: Profile) -> Option<()> {
        use Operator::*;
        let operator = instruction.operator;
        match operator {
            Mkst => return self.mark(),
            Entr => return self.call(profile),
            Exit => return self.exit(),
            Retn => return self.give(profile),
            Dbun => return self.case(profile),
            _ => {}
        }
        let pops = u32::from(operator.info().pops);
        let slot = self.lowest(pops).filter(|_| pops > 0)?;
        let forms = if pops > 1 { profile.top | profile.second } else { profile.top };
        match operator {
            Nxlv | Indx | Nxln => return self.index(slot, operator, profile),
            Stod | Ston => return self.store(slot, operator == Ston, profile),
            Load | Eval | Stff | Ovrd => return self.with_name(slot, operator, profile),
            _ if !forms.within(Forms::SINGLE) => return None,
            Dlet => {
                self.settle(slot);
                self.emit(Operation::new(Kind::Drop, &[Operand::Slot(slot)]));
                self.pop_to(slot);
            }
            Diso | Dins | Dftr => {
                (slot..self.top()).for_each(|slot| self.settle(slot));
                self.deliver(
                    slot,
                    Operation { operator, ..Operation::new(Kind::Field, &[Operand::Slot(slot)]) },
                );
            }
            _ => return self.compute(slot, instruction, forms.within(Forms::INTEGER), profile),
        }
        Some(())
    }
}
