//! Integers that move with a loop's counter.
//!
//! A subscript such as `(I − 1) × N + J` is a multiple of the counter plus something that the loop does not change.
//! It lies between its values at the counter's first value and at its limit. So two checks ahead of the loop serve
//! for every turn, and an element's address is a fixed one plus the scaled counter.

use super::Builder;
use super::item::{Bits, Range};
use crate::Sabotage;
use crate::graph::{Binary, IntCC, Node, Value};

/// How many operators deep a counter is looked for.
const DEPTH: u32 = 8;

/// A counter spans less than 2^40, so a multiple of it by less than this cannot wrap round.
const SCALES: i64 = 1 << 21;

/// `scale × counter + offset + constant`, modulo 2^64. Only the counter changes in the innermost loop.
#[derive(Clone, Copy)]
pub struct Linear {
    pub counter: Value,
    pub scale: Value,
    pub offset: Value,
    pub constant: i64,
}

impl Builder<'_> {
    pub(super) fn linear(&mut self, value: Value) -> Linear {
        self.linear_within(value, DEPTH)
    }

    fn linear_within(&mut self, value: Value, depth: u32) -> Linear {
        use Binary::{Add, Multiply, Subtract};
        let (operation, a, b) = match self.g.node(value) {
            Node::Binary(operation @ (Add | Subtract | Multiply), a, b)
                if depth > 0 && self.is_invariant(a) != self.is_invariant(b) =>
            {
                (operation, a, b)
            }
            _ => {
                return Linear {
                    counter: value,
                    scale: self.g.value(1),
                    offset: self.g.value(0),
                    constant: 0,
                };
            }
        };
        let (varying, steady) = if self.is_invariant(b) { (a, b) } else { (b, a) };
        let inner = self.linear_within(varying, depth - 1);
        match (operation, self.g.constant(steady)) {
            (Multiply, _) => self.multiple(inner, steady),
            (Subtract, _) if varying == b => {
                let minus_one = self.g.value(-1);
                let negated = self.multiple(inner, minus_one);
                Linear { offset: self.g.add(negated.offset, steady), ..negated }
            }
            (Add, Some(constant)) => Linear { constant: inner.constant.wrapping_add(constant), ..inner },
            _ => Linear { offset: self.g.binary(operation, inner.offset, steady), ..inner },
        }
    }

    fn multiple(&mut self, linear: Linear, factor: Value) -> Linear {
        let (scale, rest) =
            (self.g.multiply(linear.scale, factor), self.g.add(linear.offset, linear.constant));
        Linear { scale, offset: self.g.multiply(rest, factor), constant: 0, ..linear }
    }

    fn value_at(&mut self, linear: Linear, counter: Value) -> Value {
        let scaled = self.g.multiply(counter, linear.scale);
        let moved = self.g.add(scaled, linear.offset);
        self.g.add(moved, linear.constant)
    }

    /// If a loop's own test keeps an integer between two values, checks once, ahead of the loop, that they are from
    /// `least` to just below `beyond`.
    pub(super) fn check_ends(&mut self, integer: Bits, least: i64, beyond: Value) -> Option<Linear> {
        let open = &self.loops[*self.enclosing.last()?];
        let (time, may_hoist) = (open.time, open.may_hoist && self.may_hoist);
        if !self.is_bold() || !may_hoist || !self.is_invariant(beyond) || self.is_invariant(integer.value) {
            return None;
        }
        let linear = self.linear(integer.value);
        let ((limit, less), scale) = (self.limit_of(linear.counter, time)?, self.g.constant(linear.scale));
        let last = self.g.add(limit, less);
        let (mut conditions, mut high) = (Vec::new(), self.value_at(linear, last));
        if scale != Some(1) || !integer.range.within(Range(least, Range::BITS.1)) {
            // A counter that only rises is never below its first value.
            let first = self.first_of_rising(linear.counter)?;
            let mut low = self.value_at(linear, first);
            let magnitude = scale.map_or(linear.scale, |scale| self.g.value(scale.saturating_abs()));
            if scale.is_some_and(i64::is_negative) {
                (low, high) = (high, low);
            }
            let above = self.g.subtract(low, least);
            conditions.extend([self.g.below(above, 1i64 << 61), self.g.below(magnitude, SCALES)]);
            if scale != Some(1) {
                conditions.push(self.g.compare(IntCC::SignedLessThanOrEqual, limit, Range::INTEGER.1));
            }
        }
        conditions.push(self.g.compare(IntCC::SignedLessThan, high, beyond));
        if conditions.iter().any(|&holds| self.g.known(holds) == Some(false)) {
            return None;
        }
        conditions.into_iter().for_each(|holds| _ = self.guard_value(holds));
        Some(linear)
    }

    /// Whether a result is within a range at every turn. Only a rising counter is trusted for this: any other
    /// integer may have been compared with a limit that stands for infinity.
    pub(super) fn stays_within(&mut self, value: Value, range: Range) -> bool {
        let beyond = self.g.value(range.1 + 1);
        self.check_ends(Bits::new(value, Range::ANY), range.0, beyond).is_some()
    }

    /// Checks that a result has not overflowed a range.
    pub(super) fn guard_result(&mut self, result: Bits, range: Range) -> Bits {
        let holds = self.is_within(result, range);
        let is_needless = self.established(holds).is_some() || self.is_sabotaged(Sabotage::NoOverflowCheck);
        if !is_needless && !self.stays_within(result.value, range) {
            self.guard_value(holds);
        }
        Bits::new(result.value, result.range.meet(range))
    }
}
