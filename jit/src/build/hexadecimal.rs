//! System/370 short reals, bit for bit.
//!
//! One is an IEEE double with its low bits clear, so the host's result need only be cut.

use saguaro_ir::guest::RealFormat;
use saguaro_ir::operator::Operator;

use super::Builder;
use super::item::Scale;
use super::long::SIGN;
use crate::graph::{Binary, IntCC, Node, Unary, Value};

impl Builder<'_> {
    /// Checks that a float is a value of the format's range, which a long real that is packed is not.
    fn guard_powers(&mut self, value: Value) {
        let (least, greatest) = RealFormat::HexShort.powers();
        self.guard_scale(value, Scale(least, greatest));
    }

    /// A float cut to six hexadecimal digits.
    fn cut(&mut self, value: Value) -> Value {
        let bits = self.g.unary(Unary::Bits, value);
        let exponent = self.g.right(bits, 52);
        let exponent = self.g.add(exponent, 1);
        let extra = self.g.and(exponent, 3);
        let mask = self.g.binary(Binary::ShiftRightSigned, -1i64 << 32, extra);
        let kept = self.g.and(bits, mask);
        self.g.unary(Unary::FromBits, kept)
    }

    /// Whether some bits have just been cut to a short real.
    pub(super) fn is_cut(&self, bits: Value) -> bool {
        matches!(self.g.node(bits), Node::Binary(Binary::And, _, mask)
            if matches!(self.g.node(mask), Node::Binary(Binary::ShiftRightSigned, ..)))
    }

    /// Checks that an operand is a short real.
    pub(super) fn guard_short(&mut self, value: Value) {
        if matches!(self.g.node(value), Node::Unary(Unary::FromBits, bits) if self.is_cut(bits)) {
            return;
        }
        let cut = self.cut(value);
        let [cut, whole] = [cut, value].map(|float| self.g.unary(Unary::Bits, float));
        let holds = self.g.equal(cut, whole);
        self.guard(holds);
        self.guard_powers(value);
    }

    /// The exact sum of two short reals, after the smaller has lost what lies past the guard digit.
    fn aligned_sum(&mut self, a: Value, b: Value) -> Value {
        let [first, second] = [a, b].map(|term| {
            let bits = self.g.unary(Unary::Bits, term);
            self.g.and(bits, 0x7FFi64 << 52)
        });
        let larger = self.greater(first, second);
        // The power of sixteen above the larger, as the bits of a float. The guard digit is 2^-28 of it.
        let raised = self.g.add(larger, 1i64 << 52);
        let floor = self.g.and(raised, 0x7FCi64 << 52);
        let is_zero = self.g.equal(larger, 0);
        let floor = self.g.select(is_zero, 1024i64 << 52, floor);
        let (unit, inverse) = (self.g.add(floor, -25i64 << 52), self.g.subtract(2071u64 << 52, floor));
        let [unit, inverse] = [unit, inverse].map(|bits| self.g.unary(Unary::FromBits, bits));
        let [a, b] = [a, b].map(|term| {
            let digits = self.g.binary(Binary::FloatMultiply, term, inverse);
            self.g.unary(Unary::ToInteger, digits)
        });
        let sum = self.g.add(a, b);
        let sum = self.g.unary(Unary::ToFloat, sum);
        self.g.binary(Binary::FloatMultiply, sum, unit)
    }

    /// FADD, FSUB, FMUL or FDIV of short reals.
    pub(super) fn short_result(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        let b = if operator == Operator::Fsub { self.g.unary(Unary::Negate, b) } else { b };
        let whole = match operator {
            Operator::Fmul => self.g.binary(Binary::FloatMultiply, a, b),
            Operator::Fdiv => self.g.binary(Binary::FloatDivide, a, b),
            _ => self.aligned_sum(a, b),
        };
        self.guard_powers(whole);
        if matches!(operator, Operator::Fadd | Operator::Fsub) {
            return self.cut(whole);
        }
        // Adding zero turns minus zero into zero.
        let whole = self.g.binary(Binary::FloatAdd, whole, 0.0);
        if operator == Operator::Fmul { whole } else { self.cut(whole) }
    }

    /// FNEG. Zero has no sign.
    pub(super) fn opposite(&mut self, value: Value) -> Value {
        let bits = self.g.unary(Unary::Bits, value);
        let (is_zero, flipped) = (self.g.equal(bits, 0), self.g.binary(Binary::Xor, bits, SIGN));
        let bits = self.g.select(is_zero, 0, flipped);
        self.g.unary(Unary::FromBits, bits)
    }

    /// FCUT.
    pub(super) fn shortened(&mut self, value: Value) -> Value {
        let (bits, (least, greatest)) = (self.g.unary(Unary::Bits, value), RealFormat::HexShort.powers());
        let double = if self.longs.contains_key(&bits) {
            self.nearly(value).0
        } else {
            let (is_plain, is_zero) = (self.is_of_scale(bits, Scale(least, greatest)), self.g.equal(bits, 0));
            let is_double = self.g.or(is_plain, is_zero);
            self.unless(is_double, value, |this| this.nearly(value).0)
        };
        self.cut(double)
    }

    pub(super) fn greater(&mut self, a: Value, b: Value) -> Value {
        let is_less = self.g.compare(IntCC::SignedLessThan, a, b);
        self.g.select(is_less, b, a)
    }
}
