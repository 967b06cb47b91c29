//! The 1108's arithmetic, as expressions of the tree.

use saguaro_ir::guest::Fixing;
use saguaro_ir::univac::{self, Float, Layout, MASK, fieldata};
use saguaro_ir::{Double, Operand, arithmetic};

use super::prelude::*;

/// The integer that an INTEGER with this image rests as. Minus zero stays an image.
pub fn resting(image: u64) -> i64 {
    if image == MASK { MASK as i64 } else { univac::integer(image) }
}

/// The machine's word for the value of a normalized REAL.
pub fn real_word(image: u64) -> Word {
    arithmetic::from_f64(Float::from_image(image.into(), Layout::SINGLE).to_f64()).unwrap_or(Word::ZERO)
}

pub fn two_words(image: u128) -> Operand {
    Operand::Double(Double { high: Word::new((image >> 36) as u64), low: Word::new(image as u64 & MASK) })
}

/// The words of a string, the last filled out with blanks.
pub fn string_words(literal: &Literal) -> Vec<u64> {
    let codes: Vec<_> = literal.to_text().chars().filter_map(fieldata::from_char).collect();
    (0..codes.len().max(1))
        .step_by(6)
        .map(|first| fieldata::pack(codes.iter().skip(first).copied()))
        .collect()
}

fn format_of(ty: Type) -> Format {
    match ty {
        Type::Real => Format::Real,
        Type::Double => Format::Double,
        Type::Complex => Format::Complex,
        Type::Boolean => Format::Boolean,
        _ => Format::Integer,
    }
}

/// The argument that tells a service of a type.
pub fn kind(ty: Type) -> Expr {
    Expr::integer(format_of(ty) as i64)
}

pub fn is_number(ty: Type) -> bool {
    ty.is_arithmetic() || ty == Type::Complex
}

/// A guest operator in the format of `of`.
pub fn operate(operator: Operator, of: Type, detail: u8, operands: impl Into<Vec<Expr>>, ty: Type) -> Expr {
    Expr::apply(with_bytes(operator, &[format_of(of) as u8, detail]), operands, ty)
}

/// `value - lower`, which must be at least 0 and less than `length`.
pub fn within(what: u8, value: Expr, lower: Expr, length: Expr) -> Expr {
    Expr::apply(with_bytes(Operator::Rang, &[what]), [value, lower, length], Type::Integer)
}

/// The exact value of a constant that is not COMPLEX.
fn constant(expr: &Expr) -> Option<Float> {
    match (expr.ty, expr.as_operand()?) {
        (Type::Integer, _) => expr.integer_constant().map(Float::from_integer),
        (Type::Real, Operand::Single(word)) if word.bits() != MASK => Some(Float::from_f64(word.to_f64())),
        (Type::Double, Operand::Double(Double { high, low })) => {
            Some(Float::from_image(u128::from(high.bits()) << 36 | u128::from(low.bits()), Layout::DOUBLE))
        }
        _ => None,
    }
}

/// A constant as another type, if that holds it.
pub fn converted_constant(expr: &Expr, ty: Type) -> Option<Expr> {
    let value = constant(expr)?;
    Some(match ty {
        _ if ty == expr.ty => expr.clone(),
        Type::Integer => Expr::integer(value.nearest()?),
        Type::Real => Expr::word(real_word(value.to_image(Layout::SINGLE).ok()? as u64), ty),
        Type::Double => Expr::operand(two_words(value.to_image(Layout::DOUBLE).ok()?), ty),
        Type::Complex => Expr::operand(two_words(value.to_image(Layout::SINGLE).ok()? << 36), ty),
        _ => return None,
    })
}

/// What an expression can do as a word of the 1108.
pub trait Word36: Sized {
    fn integer_constant(&self) -> Option<i64>;

    /// The value as an assignment converts it. An element may have been stored as another type, so it is settled too.
    fn to(self, ty: Type) -> Expr;

    /// As an integer of the machine itself, for a subscript or a count.
    fn to_count(self) -> Expr;

    /// The bits of a single word.
    fn bits(self) -> Expr;

    /// The value of this type that these bits make.
    fn read_as(self, ty: Type) -> Expr;

    fn halves(self, is_low: bool) -> Expr;

    fn fixed(self, fixing: Fixing) -> Expr;

    fn complemented(self) -> Expr;

    /// A sum, a difference, a product or a quotient of the operands' common type. The operator is the machine's.
    fn combined(self, operator: Operator, right: Expr) -> Expr;

    fn related(self, relation: Operator, right: Expr) -> Expr;
}

/// The type that two operands are brought to. A DOUBLE takes only the real part of a COMPLEX.
fn common(left: Type, right: Type) -> Type {
    if left == Type::Double || right == Type::Double { Type::Double } else { left.widest(right) }
}

/// As [`Word36::to`], for an operand of a guest operator, which reads a word in any form.
fn operand(expr: Expr, ty: Type) -> Expr {
    if expr.ty == ty { expr } else { expr.to(ty) }
}

impl Word36 for Expr {
    fn integer_constant(&self) -> Option<i64> {
        self.as_integer()
            .filter(|_| self.ty == Type::Integer)
            .map(|value| univac::integer(univac::image(value)))
    }

    fn to(self, ty: Type) -> Expr {
        let is_shared = self.as_place().is_some_and(|place| place.as_variable().is_none());
        // Under native arithmetic a REAL holds every INTEGER.
        let is_long = ty == Type::Real && self.integer_constant().is_some_and(|value| value.abs() >> 27 != 0);
        match ty {
            Type::Integer | Type::Boolean if ty == self.ty && is_shared => self.read_as(ty),
            _ if ty == self.ty => self,
            _ if !is_long && let Some(constant) = converted_constant(&self, ty) => constant,
            Type::Integer => self.fixed(Fixing::Round),
            _ => operate(Operator::Ffun, self.ty, format_of(ty) as u8, [self], ty),
        }
    }

    fn to_count(self) -> Expr {
        let whole = operand(self, Type::Integer);
        match &whole.kind {
            _ if let Some(constant) = whole.integer_constant() => Expr::integer(constant),
            ExprKind::Apply(instruction, _)
                if (Operator::Iadd..=Operator::Inum).contains(&instruction.operator)
                    || instruction.operator == Operator::Ffix =>
            {
                whole
            }
            _ => operate(Operator::Inum, Type::Integer, 0, [whole], Type::Integer),
        }
    }

    fn bits(self) -> Expr {
        match self.as_integer() {
            Some(value) if self.ty != Type::Real => Expr::integer(univac::image(value) as i64),
            _ => operate(Operator::Ibit, Type::Integer, 0, [self], Type::Integer),
        }
    }

    fn read_as(self, ty: Type) -> Expr {
        match (ty, self.as_integer()) {
            (Type::Boolean, _) => self.bits().retyped(ty),
            (Type::Integer, Some(value)) if self.ty != Type::Real => {
                Expr::integer(resting(univac::image(value)))
            }
            _ => operate(Operator::Fcut, ty, 0, [self], ty),
        }
    }

    fn halves(self, is_low: bool) -> Expr {
        let drop: &[Operator] = if is_low {
            &[Operator::Splt, Operator::Exch, Operator::Dlet]
        } else {
            &[Operator::Splt, Operator::Dlet]
        };
        crate::algol::operators::followed_by(self, drop, Type::Real)
    }

    fn fixed(self, fixing: Fixing) -> Expr {
        if self.ty == Type::Integer {
            self
        } else {
            operate(Operator::Ffix, self.ty, fixing as u8, [self], Type::Integer)
        }
    }

    fn complemented(self) -> Expr {
        match (self.ty, self.as_operand()) {
            (Type::Integer, _) if let Some(value) = self.as_integer() => {
                Expr::integer(resting(univac::image(value) ^ MASK))
            }
            (Type::Real, Some(Operand::Single(word))) if word.mantissa() != 0 && word.bits() != MASK => {
                Expr::word(Word::new(word.bits() ^ Word::SIGN), Type::Real)
            }
            (ty, Some(Operand::Double(Double { high, low }))) => {
                let [high, low] = [high, low].map(|half| Word::new(half.bits() ^ MASK));
                Expr::operand(Operand::Double(Double { high, low }), ty)
            }
            (ty, _) => operate(Operator::Fneg, ty, 0, [self], ty),
        }
    }

    fn combined(self, operator: Operator, right: Expr) -> Expr {
        use Operator::*;
        let (widest, ty) = match (operator, self.ty.widest(right.ty), common(self.ty, right.ty)) {
            (Idiv | Rdiv, ..) => (Type::Integer, Type::Integer),
            (Divd, Type::Integer, _) => (Type::Real, Type::Real),
            (_, widest, ty) => (widest, ty),
        };
        let operands = [operand(self, ty), operand(right, ty)];
        let (on_integers, on_reals, fold): (_, _, fn(i64, i64) -> Option<i64>) = match operator {
            Add => (Iadd, Fadd, |a, b| Some(univac::sum(a, b))),
            Subt => (Isub, Fsub, |a, b| Some(univac::sum(a, -b))),
            Mult => (Imul, Fmul, |a, b| Some(univac::product(a, b))),
            Rdiv => (Irem, Fdiv, i64::checked_rem),
            _ => (Iquo, Fdiv, i64::checked_div),
        };
        match operands[0].integer_constant().zip(operands[1].integer_constant()).and_then(|(a, b)| fold(a, b))
        {
            Some(constant) => Expr::integer(constant),
            None => operate(if ty == Type::Integer { on_integers } else { on_reals }, ty, 0, operands, ty)
                .to(widest),
        }
    }

    fn related(self, relation: Operator, right: Expr) -> Expr {
        use Operator::*;
        // A bit each for less, equal and greater.
        let mask = [Less, Equl, Lseq, Grtr, Neql, Greq]
            .iter()
            .position(|&known| known == relation)
            .map_or(0, |place| place as u8 + 1);
        let ty = common(self.ty, right.ty);
        let operands = [operand(self, ty), operand(right, ty)];
        match constant(&operands[0]).zip(constant(&operands[1])) {
            Some((a, b)) => Expr::boolean(mask >> (a.compare(b) as i8 + 1) & 1 == 1),
            None => operate(Frel, ty, mask, operands, Type::Boolean),
        }
    }
}

/// Logical NOT, of every bit of the word.
pub fn inverted(truth: Expr) -> Expr {
    truth.then(Operator::Lnot, Type::Boolean).field(35, 36).retyped(Type::Boolean)
}

/// Reads an arithmetic expression, for a subscript or a count.
pub fn count(p: &mut Parser) -> Parsed<Expr> {
    any(p).map(Word36::to_count)
}

/// Reads an arithmetic expression of any type.
pub fn any(p: &mut Parser) -> Parsed<Expr> {
    let start = p.span();
    let value = p.operation(Precedence::Sum)?;
    p.number_or_complex(value, start)
}
