//! System/370 long reals, bit for bit.
//!
//! One has up to three bits more than a double, so it is taken apart and computed in integers. A result rests packed,
//! which is one XOR away from the System/370's own word, and it stays in parts for the rest of its expression. Only a
//! result that is very large or very small goes to the runtime's routine.

use saguaro_ir::guest::RealFormat;
use saguaro_ir::operator::Operator;
use saguaro_runtime::code::Forms;
use saguaro_runtime::native::guest::{PACKED_EXPONENTS, PACKING};

use super::Builder;
use super::guest::Seen;
use super::item::{Bits, Class, Item, Range, Scale};
use crate::graph::{Binary, IntCC, Node, Unary, Value};

pub const SIGN: i64 = i64::MIN;
const FRACTION: i64 = (1 << 56) - 1;
const FIRST_DIGIT: i64 = 15 << 52;
const HIDDEN_BIT: i64 = 1 << 52;
const EXCESS: i64 = 64;

/// `±fraction × 16^(exponent − 64) / 2^56`. Zero has a fraction and an exponent of zero, and any sign.
#[derive(Clone, Copy)]
pub struct Long {
    /// All ones if it is negative.
    sign: Value,
    exponent: Value,
    fraction: Value,
}

impl Builder<'_> {
    /// The cell of an operand. It is yet to be checked.
    fn long_operand(&mut self, seen: Seen) -> Option<Value> {
        let is_real = seen.1.meets(Forms::REAL) && seen.1.within(Forms::REAL | Forms::ZERO);
        match seen.0 {
            Item::Bits(Bits { value, range: Range::ANY, class: Class::Any | Class::Single }) if is_real => {
                Some(value)
            }
            _ => self.guest_real(seen).map(|real| self.g.unary(Unary::Bits, real.value)),
        }
    }

    /// Whether a cell is a packed real. Only a damaged program can make one that is not normalized.
    fn is_packed(&mut self, cell: Value) -> Value {
        let [least, beyond] =
            [PACKED_EXPONENTS.start, PACKED_EXPONENTS.end].map(|end| 16 * end as i32 - 1023);
        let (word, digit) = (self.g.xor(cell, PACKING), self.g.and(cell, FIRST_DIGIT));
        let (has_exponent, is_normal) =
            (self.is_of_scale(word, Scale(least, beyond - 1)), self.g.compare(IntCC::NotEqual, digit, 0));
        self.g.and(has_exponent, is_normal)
    }

    /// The System/370's word for a double that is in its range.
    fn word_of_double(&mut self, cell: Value) -> Value {
        let (sign, magnitude) = (self.g.and(cell, SIGN), self.g.and(cell, !SIGN));
        let biased = self.g.right(magnitude, 52);
        let raised = self.g.add(biased, 1);
        let (sixteens, twos) = (self.g.right(raised, 2), self.g.and(raised, 3));
        let (exponent, mantissa) = (self.g.add(sixteens, EXCESS - 255), self.g.and(cell, HIDDEN_BIT - 1));
        let (high, mantissa) = (self.g.left(exponent, 56), self.g.or(mantissa, HIDDEN_BIT));
        let (high, fraction) = (self.g.or(high, sign), self.g.left(mantissa, twos));
        let (is_zero, word) = (self.g.equal(cell, 0), self.g.or(high, fraction));
        self.g.select(is_zero, 0, word)
    }

    /// The System/370's word for a cell, which is checked to be a double or a packed real.
    fn long_word(&mut self, cell: Value) -> Value {
        let (least, greatest) = RealFormat::HexLong.powers();
        let (is_double, is_zero) = (self.is_of_scale(cell, Scale(least, greatest)), self.g.equal(cell, 0));
        let of_double = |this: &mut Self| {
            this.guard_either(is_double, is_zero);
            this.word_of_double(cell)
        };
        let is_computed = matches!(self.g.node(cell), Node::Unary(Unary::Bits, float)
            if matches!(self.g.node(float), Node::Unary(Unary::ToFloat, _) | Node::Binary(..)));
        if is_computed || self.is_cut(cell) || self.g.known(is_double) == Some(true) {
            return of_double(self);
        }
        let (is_packed, unpacked) = (self.is_packed(cell), self.g.xor(cell, PACKING));
        if self.g.constant(cell).is_none() && !self.is_invariant(cell) {
            return self.unless(is_packed, unpacked, of_double);
        }
        // A choice by value can leave the loop.
        let (is_plain, converted) = (self.g.or(is_double, is_zero), self.word_of_double(cell));
        self.guard_either(is_packed, is_plain);
        self.g.select(is_packed, unpacked, converted)
    }

    fn parts_of_word(&mut self, word: Value) -> Long {
        let (sign, top) = (self.g.binary(Binary::ShiftRightSigned, word, 63), self.g.right(word, 56));
        Long { sign, exponent: self.g.and(top, 127), fraction: self.g.and(word, FRACTION) }
    }

    fn long(&mut self, cell: Value) -> Long {
        self.longs.get(&cell).copied().unwrap_or_else(|| {
            let word = self.long_word(cell);
            self.parts_of_word(word)
        })
    }

    /// A long real cut to a double, and whether that has lost nothing.
    pub(super) fn nearly(&mut self, value: Value) -> (Value, Value) {
        let cell = self.g.unary(Unary::Bits, value);
        let Long { sign, exponent, fraction } = self.long(cell);
        let zeros = self.g.unary(Unary::LeadingZeros, fraction);
        let extra = self.g.subtract(11, zeros);
        let mantissa = self.g.right(fraction, extra);
        let (restored, twos) = (self.g.left(mantissa, extra), self.g.left(exponent, 2));
        let power = self.g.add(twos, extra);
        // The hidden bit adds one more to the exponent.
        let biased = self.g.add(power, 1023 - 4 * EXCESS - 4 - 1);
        let field = self.g.left(biased, 52);
        let magnitude = self.g.add(field, mantissa);
        let bits = self.signed_cell(sign, fraction, magnitude);
        (self.g.unary(Unary::FromBits, bits), self.g.equal(restored, fraction))
    }

    fn signed_cell(&mut self, sign: Value, fraction: Value, magnitude: Value) -> Value {
        let (is_zero, sign) = (self.g.equal(fraction, 0), self.g.and(sign, SIGN));
        let bits = self.g.or(magnitude, sign);
        self.g.select(is_zero, 0, bits)
    }

    fn with_sign(&mut self, magnitude: Value, sign: Value) -> Value {
        let flipped = self.g.xor(magnitude, sign);
        self.g.subtract(flipped, sign)
    }

    /// `±digits × 16^exponent / 2^60`, truncated. If that is zero, its exponent is any.
    fn normalized(&mut self, sign: Value, exponent: Value, digits: Value) -> Long {
        let zeros = self.g.unary(Unary::LeadingZeros, digits);
        let (places, bits) = (self.g.right(zeros, 2), self.g.and(zeros, 60));
        let (raised, exponent) = (self.g.left(digits, bits), self.g.add(exponent, 1));
        Long { sign, exponent: self.g.subtract(exponent, places), fraction: self.g.right(raised, 8) }
    }

    /// The signed fraction with a guard digit, moved right by fewer than sixteen digits.
    fn aligned(&mut self, term: Long, places: Value) -> Value {
        let (guarded, bits) = (self.g.left(term.fraction, 4), self.g.left(places, 2));
        let aligned = self.g.right(guarded, bits);
        self.with_sign(aligned, term.sign)
    }

    fn long_sum(&mut self, a: Long, b: Long) -> Long {
        let exponent = self.greater(a.exponent, b.exponent);
        let [a, b] = [a, b].map(|term| {
            let places = self.g.subtract(exponent, term.exponent);
            let is_near = self.g.below(places, 15);
            let places = self.g.select(is_near, places, 15);
            self.aligned(term, places)
        });
        let sum = self.g.add(a, b);
        let sign = self.g.binary(Binary::ShiftRightSigned, sum, 63);
        let digits = self.with_sign(sum, sign);
        self.normalized(sign, exponent, digits)
    }

    /// A running sum seldom changes its sign or its exponent, and while it does not, a term is simply added to its
    /// cell. Gives that, and whether it is right.
    fn accumulated(&mut self, sum: Value, term: Long) -> (Value, Value) {
        let (was_packed, word) = (self.is_packed(sum), self.g.xor(sum, PACKING));
        let Long { sign, exponent, .. } = self.parts_of_word(word);
        let (places, sign) = (self.g.subtract(exponent, term.exponent), self.g.xor(sign, term.sign));
        let aligned = self.aligned(Long { sign, ..term }, places);
        let change = self.g.binary(Binary::ShiftRightSigned, aligned, 4);
        let cell = self.g.add(sum, change);
        let (differences, digit) = (self.g.xor(cell, sum), self.g.and(cell, FIRST_DIGIT));
        let top = self.g.right(differences, 56);
        let conditions =
            [self.g.below(places, 16), self.g.equal(top, 0), self.g.compare(IntCC::NotEqual, digit, 0)];
        (cell, conditions.into_iter().fold(was_packed, |all, next| self.g.and(all, next)))
    }

    /// `dividend × 2^56 / divisor`, rounded down. The host estimates each half to within one.
    fn long_quotient(&mut self, dividend: Value, divisor: Value) -> Value {
        let by = self.g.unary(Unary::ToFloat, divisor);
        let inverse = self.g.binary(Binary::FloatDivide, f64::from(1 << 28), by);
        let (mut quotient, mut rest) = (self.g.value(0), dividend);
        for _ in 0..2 {
            let float = self.g.unary(Unary::ToFloat, rest);
            let estimate = self.g.binary(Binary::FloatMultiply, float, inverse);
            let estimate = self.g.unary(Unary::Floor, estimate);
            let digits = self.g.unary(Unary::ToInteger, estimate);
            let (high, raised) = (self.g.left(quotient, 28), self.g.left(rest, 28));
            let taken = self.g.multiply(digits, divisor);
            (quotient, rest) = (self.g.add(high, digits), self.g.subtract(raised, taken));
        }
        let too_great = self.g.binary(Binary::ShiftRightSigned, rest, 63);
        let is_too_small = self.g.compare(IntCC::SignedGreaterThanOrEqual, rest, divisor);
        let (quotient, one) = (self.g.add(quotient, too_great), self.g.unary(Unary::Widen, is_too_small));
        self.g.add(quotient, one)
    }

    /// An operand as a term of a sum or a difference.
    fn term(&mut self, cell: Value, is_subtracted: bool) -> Long {
        let long = self.long(cell);
        Long { sign: self.g.xor(long.sign, -i64::from(is_subtracted)), ..long }
    }

    /// The cell of a result.
    fn packed(&mut self, operator: Operator, cells: [Value; 2], result: Long) -> Value {
        let (high, place) =
            (self.g.left(result.exponent, 56), self.g.subtract(result.exponent, PACKED_EXPONENTS.start));
        let word = self.g.or(high, result.fraction);
        let magnitude = self.g.xor(word, PACKING);
        let cell = self.signed_cell(result.sign, result.fraction, magnitude);
        let (has_room, is_zero) = (
            self.g.below(place, PACKED_EXPONENTS.end - PACKED_EXPONENTS.start),
            self.g.equal(result.fraction, 0),
        );
        if self.is_bold() {
            self.guard_either(has_room, is_zero);
            let exponent = self.g.select(is_zero, 0, result.exponent);
            self.longs.insert(cell, Long { exponent, ..result });
            return cell;
        }
        let (is_usual, operands) =
            (self.g.or(has_room, is_zero), cells.map(|cell| Bits::of_class(cell, Class::Single).into()));
        self.unless(is_usual, cell, |this| {
            this.evaluation(operator, [RealFormat::HexLong as u8, 0], operands)
        })
    }

    /// FADD, FSUB, FMUL or FDIV.
    pub(super) fn long_result(&mut self, operator: Operator, operands: [Seen; 2]) -> Option<Item> {
        let first = self.long_operand(operands[0])?;
        let second = if operands[0].0 == operands[1].0 { first } else { self.long_operand(operands[1])? };
        let (sum, other) = match operator {
            Operator::Fadd if self.is_carried(second) => (second, first),
            _ => (first, second),
        };
        let b = self.term(other, operator == Operator::Fsub);
        let in_full = |this: &mut Self| {
            let a = if sum == other && operator != Operator::Fsub { b } else { this.long(sum) };
            let result = this.long_combination(operator, a, b);
            this.packed(operator, [first, second], result)
        };
        let cell = if matches!(operator, Operator::Fadd | Operator::Fsub) && self.is_carried(sum) {
            let (cell, is_right) = self.accumulated(sum, b);
            self.unless(is_right, cell, in_full)
        } else {
            in_full(self)
        };
        Some(Bits::of_class(cell, Class::Single).into())
    }

    /// For a difference, `b` has been negated already.
    fn long_combination(&mut self, operator: Operator, a: Long, b: Long) -> Long {
        let (digits, exponent) = match operator {
            Operator::Fmul => {
                let [first, second] = [a, b].map(|factor| self.g.left(factor.fraction, 6));
                let both = self.g.add(a.exponent, b.exponent);
                (self.g.binary(Binary::MultiplyHigh, first, second), self.g.add(both, -EXCESS))
            }
            Operator::Fdiv => {
                let holds = self.g.compare(IntCC::NotEqual, b.fraction, 0);
                self.guard_value(holds);
                let difference = self.g.subtract(a.exponent, b.exponent);
                (self.long_quotient(a.fraction, b.fraction), self.g.add(difference, EXCESS + 1))
            }
            _ => return self.long_sum(a, b),
        };
        let sign = self.g.xor(a.sign, b.sign);
        self.normalized(sign, exponent, digits)
    }

    /// An integer that is ordered as a long real is.
    pub(super) fn rank(&mut self, value: Value) -> Value {
        let cell = self.g.unary(Unary::Bits, value);
        let Long { sign, exponent, fraction } = self.long(cell);
        let high = self.g.left(exponent, 56);
        let magnitude = self.g.or(high, fraction);
        self.with_sign(magnitude, sign)
    }
}
