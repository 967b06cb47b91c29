//! Conditions, choices and CASE tables.

use saguaro_ir::Fault;
use saguaro_ir::operator::Operator;

use super::Generator;
use super::assembler::{Item, Target};
use crate::tree::{Expr, ExprKind, Place, Type};

impl Generator {
    pub(super) fn new_target(&mut self) -> Target {
        self.targets += 1;
        Target(self.targets - 1)
    }

    pub(super) fn mark(&mut self, target: Target) {
        self.items.push(Item::Mark(target));
    }

    pub(super) fn branch(&mut self, target: Target) {
        self.items.push(Item::Branch(Operator::Brun, target));
    }

    /// Branches to `target` if the truth of `condition` is `sense`.
    ///
    /// AND and OR leave their right side unevaluated only where no program could tell.
    pub(super) fn branch_if(&mut self, condition: &Expr, sense: bool, target: Target) {
        match &condition.kind {
            ExprKind::Constant(word) if word.is_true() == sense => self.branch(target),
            ExprKind::Constant(_) => {}
            ExprKind::Apply(instruction, operands) => match (instruction.operator, operands.as_slice()) {
                (Operator::Lnot, [operand]) => self.branch_if(operand, !sense, target),
                (operator @ (Operator::Land | Operator::Lor), [left, right]) if right.is_harmless() => {
                    self.short_circuit(left, operator == Operator::Lor, right, sense, target);
                }
                _ => self.test_and_branch(condition, sense, target),
            },
            ExprKind::If(parts) => match (parts[1].as_word(), parts[2].as_word()) {
                (Some(word), _) if word.is_true() => {
                    self.short_circuit(&parts[0], true, &parts[2], sense, target)
                }
                (_, Some(word)) if !word.is_true() => {
                    self.short_circuit(&parts[0], false, &parts[1], sense, target)
                }
                _ => self
                    .either(&parts[0], &parts[1], &parts[2], |this, arm| this.branch_if(arm, sense, target)),
            },
            ExprKind::After(statements, value) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.branch_if(value, sense, target);
            }
            _ => self.test_and_branch(condition, sense, target),
        }
    }

    fn test_and_branch(&mut self, condition: &Expr, sense: bool, target: Target) {
        self.value(condition);
        self.items.push(Item::Branch(if sense { Operator::Brtr } else { Operator::Brfl }, target));
    }

    /// The condition is `decisive` if `left` is, and otherwise is `right`.
    fn short_circuit(&mut self, left: &Expr, decisive: bool, right: &Expr, sense: bool, target: Target) {
        let past = self.new_target();
        self.branch_if(left, decisive, if decisive == sense { target } else { past });
        self.branch_if(right, sense, target);
        self.mark(past);
    }

    pub(super) fn either<T>(
        &mut self,
        condition: &Expr,
        then: &T,
        otherwise: &T,
        arm: impl Fn(&mut Self, &T),
    ) {
        let (second, end) = (self.new_target(), self.new_target());
        self.branch_if(condition, false, second);
        arm(self, then);
        self.branch(end);
        self.mark(second);
        arm(self, otherwise);
        self.mark(end);
    }

    /// The arm that `selector` picks, counting from 0.
    pub(super) fn one_of<T>(&mut self, selector: &Expr, arms: &[T], arm: impl Fn(&mut Self, &T)) {
        let table: Vec<_> = (0..arms.len()).map(Some).collect();
        self.case(selector, &table, None, arms, arm);
    }

    pub(super) fn case<T>(
        &mut self,
        selector: &Expr,
        table: &[Option<usize>],
        otherwise: Option<usize>,
        arms: &[T],
        arm: impl Fn(&mut Self, &T),
    ) {
        let starts: Vec<_> = arms.iter().map(|_| self.new_target()).collect();
        let (table_start, invalid, end) = (self.new_target(), self.new_target(), self.new_target());
        let fallback = otherwise.map_or(invalid, |index| starts[index]);
        let index = Place::variable(self.layout.scratch(&mut self.program, self.segment), Type::Integer);
        self.value(selector);
        self.emit(Operator::Ntgr);
        self.store_top(&index);
        self.branch_if(&index.load().test(Operator::Less, Expr::integer(0)), true, fallback);
        self.branch_if(&index.load().test(Operator::Greq, Expr::integer(table.len() as i64)), true, fallback);
        self.load(&index);
        let entries = table.iter().map(|entry| entry.map_or(fallback, |index| starts[index]));
        self.items.push(Item::Dispatch(table_start, entries.collect()));
        if otherwise.is_none() {
            self.mark(invalid);
            let fault = self.program.fault(Fault::InvalidIndex, "CASE has no choice {}", vec![index.load()]);
            self.statement(&fault);
            self.emit(Operator::Nvld);
        }
        for (body, start) in arms.iter().zip(starts) {
            self.mark(start);
            arm(self, body);
            self.branch(end);
        }
        self.mark(end);
    }
}
