//! Evaluates compile-time expressions, in the machine's own arithmetic. Truth is bit 0 of a word.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use saguaro_ir::{Fault, Operand, Word, arithmetic};

use super::Outcome;
use crate::scan::{Kind, Scanner, Symbol};
use crate::source::Span;

type Operation = fn(Word, Word) -> Result<Word, Fault>;

const NOT: u8 = 5;
const SUM: u8 = 7;
const ONE: Word = Word::new(1);

fn apply(
    operation: fn(Operand, Operand) -> Result<Operand, Fault>,
    left: Word,
    right: Word,
) -> Result<Word, Fault> {
    operation(Operand::Single(left), Operand::Single(right)).map(Operand::first_word)
}

pub(super) fn add(left: Word, right: Word) -> Result<Word, Fault> {
    apply(arithmetic::add, left, right)
}

pub(super) fn order(left: Word, right: Word) -> Ordering {
    arithmetic::compare(Operand::Single(left), Operand::Single(right))
}

fn truth(holds: bool) -> Result<Word, Fault> {
    Ok(Word::new(holds.into()))
}

fn integer(value: i64) -> Result<Word, Fault> {
    Word::from_integer(value).ok_or(Fault::IntegerOverflow)
}

fn power(base: Word, exponent: Word) -> Result<Word, Fault> {
    let Some(count) = exponent.to_integer() else {
        return arithmetic::from_f64(libm::pow(base.to_f64(), exponent.to_f64()));
    };
    let mut result = ONE;
    for bit in (0..u64::BITS - count.unsigned_abs().leading_zeros()).rev() {
        result = apply(arithmetic::multiply, result, result)?;
        if count.unsigned_abs() >> bit & 1 == 1 {
            result = apply(arithmetic::multiply, result, base)?;
        }
    }
    if count < 0 { apply(arithmetic::divide, ONE, result) } else { Ok(result) }
}

fn function(name: &str, arguments: &[Word]) -> Option<Result<Word, Fault>> {
    Some(match (name, arguments) {
        ("REAL" | "BOOLEAN", &[value]) => Ok(value),
        ("ABS", &[value]) => Ok(Word::new(value.bits() & !Word::SIGN)),
        ("NABS", &[value]) => Ok(Word::new(value.bits() | Word::SIGN)),
        ("SIGN", &[value]) => integer(order(value, Word::ZERO) as i64),
        ("ENTIER", &[value]) => integer(value.to_f64().floor() as i64),
        ("INTEGER", &[value]) => arithmetic::round_to_integer(Operand::Single(value)).and_then(integer),
        ("INTEGERT", &[value]) => arithmetic::truncate_to_integer(Operand::Single(value)).and_then(integer),
        ("ONES", &[value]) => integer(value.bits().count_ones().into()),
        ("FIRSTONE", &[value]) => integer((u64::BITS - value.bits().leading_zeros()).into()),
        ("MAX", _) => Ok(arguments.iter().copied().max_by(|&left, &right| order(left, right))?),
        ("MIN", _) => Ok(arguments.iter().copied().min_by(|&left, &right| order(left, right))?),
        _ => return None,
    })
}

impl Scanner {
    pub(super) fn evaluate(&mut self) -> Outcome<Word> {
        self.nested(|scanner| {
            if !scanner.eat_word("IF") {
                return scanner.operations(0);
            }
            let condition = scanner.evaluate()?;
            scanner.require_word("THEN")?;
            let first = scanner.evaluate()?;
            scanner.require_word("ELSE")?;
            let second = scanner.evaluate()?;
            Ok(if condition.is_true() { first } else { second })
        })
    }

    /// An expression rounded to an integer, which `what` needs to be in a range.
    pub(super) fn evaluate_within(&mut self, range: RangeInclusive<i64>, what: &str) -> Outcome<i64> {
        let start = self.peek().span;
        let value = self.evaluate()?;
        let span = start.to(self.previous());
        let value = self.computed(span, arithmetic::round_to_integer(Operand::Single(value)))?;
        if range.contains(&value) {
            return Ok(value);
        }
        self.refuse(span, format!("{what} must be from {} to {}, not {value}", range.start(), range.end()))
    }

    pub(super) fn computed<T>(&mut self, span: Span, result: Result<T, Fault>) -> Outcome<T> {
        result.or_else(|fault| self.refuse(span, format!("{fault} in a compile-time expression")))
    }

    /// The binary operator that comes next, and how tightly it binds.
    fn operator(&mut self) -> Option<(u8, Operation)> {
        let spelling = match self.peek().kind {
            Kind::Symbol(symbol) => symbol.to_string(),
            _ => self.word().to_owned(),
        };
        Some(match spelling.as_str() {
            "EQV" => (1, |left, right| Ok(Word::new(!(left.bits() ^ right.bits())))),
            "IMP" => (2, |left, right| Ok(Word::new(!left.bits() | right.bits()))),
            "OR" | "!" => (3, |left, right| Ok(Word::new(left.bits() | right.bits()))),
            "AND" => (4, |left, right| Ok(Word::new(left.bits() & right.bits()))),
            "LSS" | "<" => (6, |left, right| truth(order(left, right).is_lt())),
            "LEQ" | "<=" => (6, |left, right| truth(order(left, right).is_le())),
            "EQL" | "=" => (6, |left, right| truth(order(left, right).is_eq())),
            "NEQ" | "^=" => (6, |left, right| truth(order(left, right).is_ne())),
            "GEQ" | ">=" => (6, |left, right| truth(order(left, right).is_ge())),
            "GTR" | ">" => (6, |left, right| truth(order(left, right).is_gt())),
            "IS" => (6, |left, right| truth(left == right)),
            "ISNT" => (6, |left, right| truth(left != right)),
            "+" => (SUM, add),
            "-" => (SUM, |left, right| apply(arithmetic::subtract, left, right)),
            "*" | "×" | "TIMES" => (8, |left, right| apply(arithmetic::multiply, left, right)),
            "/" => (8, |left, right| apply(arithmetic::divide, left, right)),
            "DIV" => (8, |left, right| apply(arithmetic::integer_divide, left, right)),
            "MOD" => (8, |left, right| apply(arithmetic::remainder, left, right)),
            "**" => (9, power),
            _ => return None,
        })
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn operations(&mut self, floor: u8) -> Outcome<Word> {
        let mut value = if self.eat_word("NOT") || self.eat(Symbol::Not) {
            Word::new(!self.nested(|scanner| scanner.operations(NOT))?.bits())
        } else if self.eat(Symbol::Minus) {
            let value = self.nested(|scanner| scanner.operations(SUM.max(floor)))?;
            self.computed(self.previous(), apply(arithmetic::subtract, Word::ZERO, value))?
        } else {
            self.eat(Symbol::Plus);
            self.fields()?
        };
        while let Some((binding, operation)) = self.operator().filter(|&(binding, _)| binding > floor) {
            let span = self.next().span;
            let right = self.operations(binding)?;
            value = self.computed(span, operation(value, right))?;
        }
        Ok(value)
    }

    /// A primary with its partial words and concatenations.
    fn fields(&mut self) -> Outcome<Word> {
        let mut value = self.primary()?;
        loop {
            if self.eat(Symbol::Period) {
                let (top, _, length) = self.field_bounds()?;
                value = Word::new(value.field(top, length));
            } else if self.eat(Symbol::Ampersand) {
                let source = self.evaluate()?;
                let (top, from, length) = self.field_bounds()?;
                value = value.with_field(
                    top,
                    length,
                    from.map_or(source.bits(), |from| source.field(from, length)),
                );
            } else {
                return Ok(value);
            }
        }
    }

    /// `[top:length]` or `[top:from:length]`.
    fn field_bounds(&mut self) -> Outcome<(u32, Option<u32>, u32)> {
        self.require(Symbol::LeftBracket)?;
        let top = self.evaluate_within(0..=47, "a bit number")? as u32;
        self.require(Symbol::Colon)?;
        let (mut from, mut length) = (None, self.evaluate_within(0..=48, "a number of bits")? as u32);
        if length < 48 && self.eat(Symbol::Colon) {
            (from, length) = (Some(length), self.evaluate_within(0..=48, "a number of bits")? as u32);
        }
        self.require(Symbol::RightBracket)?;
        Ok((top, from, length))
    }

    fn primary(&mut self) -> Outcome<Word> {
        let token = self.peek();
        let value = match token.kind {
            Kind::Integer(value) => integer(value),
            Kind::Real(value) => Ok(value),
            Kind::Double(value) => arithmetic::round_to_single(Operand::Double(value)),
            Kind::String(id) => match self.string(id).to_word() {
                Some(value) => Ok(value),
                None => {
                    return self
                        .refuse(token.span, "a string used as a number may have at most 48 bits".into());
                }
            },
            Kind::Symbol(Symbol::LeftParen) => {
                self.next();
                let value = self.evaluate()?;
                return self.require(Symbol::RightParen).map(|()| value);
            }
            Kind::Word(_) if matches!(self.word(), "TRUE" | "FALSE") => truth(self.at_word("TRUE")),
            Kind::Word(name) if function(self.text(name), &[ONE]).is_some() => return self.call(),
            _ => return self.expected("a constant or a compile-time variable"),
        };
        self.next();
        self.computed(token.span, value)
    }

    fn call(&mut self) -> Outcome<Word> {
        let name = self.next();
        self.require(Symbol::LeftParen)?;
        let mut arguments = vec![self.evaluate()?];
        while self.eat(Symbol::Comma) {
            arguments.push(self.evaluate()?);
        }
        self.require(Symbol::RightParen)?;
        match function(self.word_of(name), &arguments) {
            Some(result) => self.computed(name.span, result),
            None => self.refuse(name.span, format!("{} takes one argument", self.word_of(name))),
        }
    }
}
