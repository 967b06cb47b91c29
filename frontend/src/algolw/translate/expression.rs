//! Literals, operators, and the choices that may be expressions or statements.

use saguaro_ir::algolw::heap::KIND_SHIFT;
use saguaro_ir::algolw::{Selection, Type};
use saguaro_ir::guest::RealFormat;
use saguaro_ir::operator::Operator;

use super::super::syntax::{Form, Identifier, Literal, Node};
use super::super::{Checked, wrong};
use super::arithmetic::{common, on_integers};
use super::symbol::is_alike;
use super::{CELL, Meaning, Translator, Value, value};
use crate::source::Span;
use crate::tree::{Expr, ExprKind, Stmt, with_bytes};

/// Each relation with its operator on integers, and its mask of less, equal and greater from the lowest bit.
const RELATIONS: [(&str, Operator, u8); 6] = [
    ("<", Operator::Less, 0b001),
    ("=", Operator::Equl, 0b010),
    ("<=", Operator::Lseq, 0b011),
    (">", Operator::Grtr, 0b100),
    ("¬=", Operator::Neql, 0b101),
    (">=", Operator::Greq, 0b110),
];

/// The field of an address that holds its kind.
pub(super) const KIND: (u8, u8) = (KIND_SHIFT as u8 + 6, 7);

/// A selector less its lower bound, checked against a length.
pub(super) fn selected(selection: Selection, selector: Expr, lower: Expr, length: Expr) -> Expr {
    match [&selector, &lower, &length].map(Expr::as_integer) {
        [Some(selector), Some(lower), Some(length)] if (0..length).contains(&(selector - lower)) => {
            Expr::integer(selector - lower)
        }
        _ => Expr::apply(with_bytes(Operator::Rang, &[selection as u8]), [selector, lower, length], CELL),
    }
}

/// The arms of a choice.
enum Arms {
    Values(Type, Vec<Expr>),
    Statements(Vec<Stmt>),
}

fn negation(condition: Expr) -> Expr {
    match &condition.kind {
        ExprKind::Apply(instruction, _)
            if RELATIONS.iter().any(|relation| relation.1 == instruction.operator) =>
        {
            condition.negated_condition()
        }
        _ => Expr::choose(condition, Expr::boolean(false), Expr::boolean(true)),
    }
}

impl Translator<'_, '_> {
    /// A node that cannot be a statement.
    pub(super) fn expression(&mut self, node: &Node) -> Checked<Value> {
        match &node.form {
            Form::Literal(literal) => self.literal(literal, node.span),
            Form::Group(inner) => self.value(inner),
            Form::Substring(..) => self.variable(node, false).map(super::variable::Variable::into_value),
            Form::Is(reference, class) => self.class_test(reference, *class),
            Form::Unary(symbol, operand) => {
                let operand = self.value(operand)?;
                let ty = operand.ty;
                let result = match (*symbol, ty) {
                    ("not", Type::Logical) => Some(value(ty, negation(operand.expr))),
                    ("not", Type::Bits) => {
                        Some(value(ty, operand.expr.then(Operator::Lnot, CELL).field(31, 32)))
                    }
                    _ => self.signed(symbol, operand),
                };
                result.map_or_else(
                    || {
                        wrong(
                            node.span,
                            format!("`{symbol}` cannot be applied to type {}", self.described(ty)),
                        )
                    },
                    Ok,
                )
            }
            Form::Binary(symbol, operands) => {
                let (left, right) = (self.value(&operands[0])?, self.value(&operands[1])?);
                let types = [left.ty, right.ty];
                self.binary(symbol, left, right).map_or_else(
                    || {
                        let [left, right] = types.map(|ty| self.described(ty));
                        wrong(node.span, format!("`{symbol}` cannot be applied to types {left} and {right}"))
                    },
                    Ok,
                )
            }
            _ => wrong(node.span, "`*` can stand for a subscript only where an array is passed"),
        }
    }

    fn literal(&mut self, literal: &Literal, span: Span) -> Checked<Value> {
        Ok(match *literal {
            Literal::Integer(integer) => value(Type::Integer, Expr::integer(integer.into())),
            Literal::Bits(bits) => value(Type::Bits, Expr::integer(bits.into())),
            Literal::Logical(truth) => value(Type::Logical, Expr::boolean(truth)),
            Literal::Null => value(Type::Reference(0), Expr::integer(0)),
            Literal::String(ref codes) => self.string_constant(codes),
            Literal::Real { ref numeral, is_long, is_imaginary } => {
                let format = if is_long { RealFormat::HexLong } else { RealFormat::HexShort };
                let real = self.real_constant(numeral, format, span)?;
                value(
                    Type::floating(format, is_imaginary),
                    if is_imaginary { self.complex(Vec::new(), [Expr::integer(0), real]) } else { real },
                )
            }
        })
    }

    fn class_test(&mut self, reference: &Node, name: Identifier) -> Checked<Value> {
        let (Value { ty, expr }, class) = (self.value(reference)?, self.class(name)?);
        if !is_alike(Some(ty), Some(Type::Reference(1 << (class - 1)))) {
            return wrong(
                reference.span,
                format!(
                    "a value of type {} is never a record of class {}",
                    self.described(ty),
                    self.spelling(name)
                ),
            );
        }
        Ok(value(Type::Logical, expr.field(KIND.0, KIND.1).test(Operator::Equl, Expr::integer(class.into()))))
    }

    fn binary(&mut self, symbol: &str, left: Value, right: Value) -> Option<Value> {
        use Type::{Bits, Integer, Logical};
        if let Some(&(_, operator, mask)) = RELATIONS.iter().find(|relation| relation.0 == symbol) {
            return self.relation(operator, mask, left, right).map(|expr| value(Logical, expr));
        }
        let expr = match (symbol, left.ty, right.ty) {
            ("+" | "-" | "*" | "/", ..) => return self.combined(symbol, left, right),
            ("**", ..) => return self.power(left, right),
            ("and", Logical, Logical) => Expr::choose(left.expr, right.expr, Expr::boolean(false)),
            ("or", Logical, Logical) => Expr::choose(left.expr, Expr::boolean(true), right.expr),
            ("and", Bits, Bits) => left.expr.test(Operator::Land, right.expr).field(31, 32),
            ("or", Bits, Bits) => left.expr.test(Operator::Lor, right.expr).field(31, 32),
            ("shl", Bits, Integer) => on_integers(Operator::Ishl, [left.expr, right.expr]),
            ("shr", Bits, Integer) => on_integers(Operator::Ishr, [left.expr, right.expr]),
            ("div", Integer, Integer) => on_integers(Operator::Iquo, [left.expr, right.expr]),
            ("rem", Integer, Integer) => on_integers(Operator::Irem, [left.expr, right.expr]),
            _ => return None,
        };
        Some(value(left.ty, expr))
    }

    fn relation(&mut self, operator: Operator, mask: u8, left: Value, right: Value) -> Option<Expr> {
        let ty = common(left.ty, right.ty)?;
        let is_ordered = matches!(ty, Type::Integer | Type::Real | Type::LongReal | Type::String(_));
        (is_ordered || matches!(operator, Operator::Equl | Operator::Neql)).then_some(())?;
        if ty.format().is_some() {
            return self.numbers_related(mask, ty, left, right);
        }
        if ty == Type::Logical {
            // One that has no value yet is false too.
            return Some(negation(left.expr).test(operator, negation(right.expr)));
        }
        if ty.block().is_none() {
            return Some(left.expr.test(operator, right.expr));
        }
        let (left, right) = (self.addressed(left), self.addressed(right));
        Some(self.on_strings(Operator::Scmp, left, right).test(operator, Expr::integer(0)))
    }

    /// The arms of a choice: all statements, or all values of one type.
    fn arms(&mut self, arms: &[Node]) -> Checked<Arms> {
        let first = self.node(&arms[0])?;
        let Meaning::Value(first) = first else {
            let first =
                Stmt::Sequence(vec![Stmt::Line(arms[0].span), self.as_statement(first, arms[0].span)?]);
            return Ok(Arms::Statements(
                [first].into_iter().chain(arms[1..].iter().map(|arm| self.statement(arm))).collect(),
            ));
        };
        let (mut ty, mut values) = (first.ty, vec![first]);
        for arm in &arms[1..] {
            if matches!(arm.form, Form::Empty) {
                return wrong(
                    arm.span,
                    "a choice of values needs a value in every case; `else` may be missing",
                );
            }
            let next = self.value(arm)?;
            let Some(both) = common(ty, next.ty) else {
                return wrong(
                    arm.span,
                    format!(
                        "this is of type {}, but the choice before it is of type {}",
                        self.described(next.ty),
                        self.described(ty)
                    ),
                );
            };
            ty = both;
            values.push(next);
        }
        Ok(Arms::Values(
            ty,
            values
                .into_iter()
                .zip(arms)
                .map(|(value, arm)| self.converted(value, ty, arm.span))
                .collect::<Checked<_>>()?,
        ))
    }

    pub(super) fn conditional(&mut self, parts: &[Node; 3]) -> Checked<Meaning> {
        let condition = self.typed(&parts[0], Type::Logical)?;
        Ok(match self.arms(&parts[1..])? {
            Arms::Values(ty, mut arms) => {
                Meaning::Value(value(ty, Expr::choose(condition, arms.remove(0), arms.remove(0))))
            }
            Arms::Statements(mut arms) => {
                Meaning::Statement(Stmt::choose(condition, arms.remove(0), arms.remove(0)))
            }
        })
    }

    pub(super) fn case(&mut self, selector: &Node, arms: &[Node]) -> Checked<Meaning> {
        let selector = self.typed(selector, Type::Integer)?;
        let selector =
            selected(Selection::Case, selector, Expr::integer(1), Expr::integer(arms.len() as i64));
        Ok(match self.arms(arms)? {
            Arms::Values(ty, arms) => Meaning::Value(value(ty, Expr::select(selector, arms))),
            Arms::Statements(arms) => Meaning::Statement(Stmt::select(selector, arms, None)),
        })
    }
}
