//! The rules of the arithmetic restated in exact fractions, and awkward operands to try them on.
//!
//! This is the yardstick for the tests of every tier. It is slow, plain, and shares no code with
//! the arithmetic that it judges.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::{Double, Fault, Operand, Word};

/// An exact rational number. The denominator is positive; the terms are not reduced.
#[derive(Clone, Debug)]
pub struct Fraction {
    numerator: BigInt,
    denominator: BigInt,
}

impl Fraction {
    fn scaled(whole: BigInt, base: u8, power: i32) -> Fraction {
        let scale = BigInt::from(base).pow(power.unsigned_abs());
        if power >= 0 {
            Fraction { numerator: whole * scale, denominator: 1.into() }
        } else {
            Fraction { numerator: whole, denominator: scale }
        }
    }

    fn integer(whole: BigInt) -> Fraction {
        Fraction { numerator: whole, denominator: 1.into() }
    }

    /// The value of ASCII `digits × 10^exponent`.
    pub fn decimal(digits: &[u8], exponent: i32) -> Fraction {
        Fraction::scaled(BigInt::parse_bytes(digits, 10).unwrap_or_default(), 10, exponent)
    }

    /// The value of an operand.
    pub fn of(operand: Operand) -> Fraction {
        let (mantissa, exponent) = fields(operand);
        Fraction::scaled(mantissa.into(), 8, exponent)
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn negated(&self) -> Fraction {
        Fraction { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }

    pub fn magnitude(&self) -> Fraction {
        Fraction { numerator: self.numerator.abs(), denominator: self.denominator.clone() }
    }

    pub fn plus(&self, other: &Fraction) -> Fraction {
        Fraction {
            numerator: &self.numerator * &other.denominator + &other.numerator * &self.denominator,
            denominator: &self.denominator * &other.denominator,
        }
    }

    pub fn minus(&self, other: &Fraction) -> Fraction {
        self.plus(&other.negated())
    }

    pub fn times(&self, other: &Fraction) -> Fraction {
        Fraction {
            numerator: &self.numerator * &other.numerator,
            denominator: &self.denominator * &other.denominator,
        }
    }

    fn over(&self, other: &Fraction) -> Result<Fraction, Fault> {
        if other.is_zero() {
            return Err(Fault::ZeroDivide);
        }
        let numerator = &self.numerator * &other.denominator * other.numerator.signum();
        Ok(Fraction { numerator, denominator: &self.denominator * other.numerator.abs() })
    }

    fn truncated(&self) -> BigInt {
        &self.numerator / &self.denominator
    }

    /// The nearest integer, with ties away from zero.
    pub fn rounded(&self) -> Fraction {
        let half = Fraction { numerator: self.numerator.signum(), denominator: 2.into() };
        Fraction::integer(self.plus(&half).truncated())
    }

    /// The normalized, rounded single or double.
    pub fn normalized(&self, double: bool) -> Result<Operand, Fault> {
        if self.is_zero() {
            return Ok(pack(0, 0, double));
        }
        let (length, range) = if double { (26, -32780..=32754) } else { (13, -63..=63) };
        let limit = BigInt::from(8).pow(length);
        let scaled = |power: i32| self.times(&Fraction::scaled(1.into(), 8, -power));
        let mut power =
            (self.numerator.bits() as i32 - self.denominator.bits() as i32) / 3 - length as i32 - 2;
        while scaled(power).rounded().numerator.abs() >= limit {
            power += 1;
        }
        let mut digits = scaled(power).rounded().numerator.to_i128().expect("at most 26 digits");
        while power < *range.start() && digits % 8 == 0 {
            (digits, power) = (digits / 8, power + 1);
        }
        if range.contains(&power) {
            Ok(pack(digits, power, double))
        } else {
            Err(if power > 0 { Fault::ExponentOverflow } else { Fault::ExponentUnderflow })
        }
    }

    /// The integer part as an integer or a double integer.
    pub fn integer_part(&self, double: bool) -> Result<Operand, Fault> {
        let limit = 1i128 << if double { 78 } else { 39 };
        let whole = self.truncated().to_i128().filter(|whole| whole.unsigned_abs() < limit as u128);
        whole.map(|whole| pack(whole, 0, double)).ok_or(Fault::IntegerOverflow)
    }
}

/// The signed mantissa, and the power of eight that it is multiplied by.
fn fields(operand: Operand) -> (i128, i32) {
    let sign = |word: Word, bit: u32| 1 - 2 * (word.bits() >> bit & 1) as i32;
    let digits = |word: Word| i128::from(word.bits() % (1 << 39));
    let power = |word: Word| (word.bits() >> 39) as i32;
    match operand {
        Operand::Single(word) => {
            (i128::from(sign(word, 46)) * digits(word), sign(word, 45) * (power(word) % 64))
        }
        Operand::Double(Double { high, low }) => (
            i128::from(sign(high, 46)) * ((digits(high) << 39) + digits(low)),
            sign(high, 45) * (power(low) * 64 + power(high) % 64) - 13,
        ),
    }
}

fn pack(digits: i128, power: i32, double: bool) -> Operand {
    let power = if double && digits != 0 { power + 13 } else { power };
    let size = u64::from(power.unsigned_abs());
    let head = u64::from(digits < 0) << 46 | u64::from(power < 0) << 45 | (size % 64) << 39;
    let (high, low) = ((digits.abs() >> 39) as u64, (digits.abs() % (1 << 39)) as u64);
    if double {
        Operand::Double(Double { high: Word::new(head | high), low: Word::new((size / 64) << 39 | low) })
    } else {
        Operand::Single(Word::new(head | low))
    }
}

/// An arithmetic operator of two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Remainder,
    MultiplyExtended,
}

impl Operation {
    /// What the machine must give, form included.
    pub fn apply(self, left: Operand, right: Operand) -> Result<Operand, Fault> {
        let double = [left, right].iter().any(|operand| matches!(operand, Operand::Double(_)));
        let ((left_digits, left_power), (right_digits, right_power)) = (fields(left), fields(right));
        let (a, b) = (Fraction::of(left), Fraction::of(right));
        let exact = match self {
            Operation::Add => a.plus(&b),
            Operation::Subtract => a.minus(&b),
            Operation::Multiply => a.times(&b),
            Operation::Divide => return a.over(&b)?.normalized(double),
            Operation::IntegerDivide => return a.over(&b)?.integer_part(double),
            Operation::Remainder => a.minus(&b.times(&Fraction::of(a.over(&b)?.integer_part(double)?))),
            Operation::MultiplyExtended => return a.times(&b).normalized(true),
        };
        if double {
            return exact.normalized(true);
        }
        if self == Operation::Multiply && !exact.is_zero() {
            let (digits, power) = (left_digits * right_digits, left_power + right_power);
            let tiny = exact.magnitude().minus(&Fraction::scaled(1.into(), 8, -51)).numerator.is_negative();
            if tiny && digits.abs() < 1 << 39 && power >= -63 {
                return Ok(pack(digits, power, false));
            }
        }
        match exact.integer_part(false) {
            Ok(whole) if left_power == 0 && right_power == 0 => Ok(whole),
            _ => exact.normalized(false),
        }
    }
}

/// How two operands must compare.
pub fn order(left: Operand, right: Operand) -> Ordering {
    Fraction::of(left).minus(&Fraction::of(right)).numerator.cmp(&BigInt::zero())
}

/// What NTGR must give: the floor of the value plus a half.
pub fn nearest_integer(operand: Operand) -> Result<Operand, Fault> {
    let raised = Fraction::of(operand).plus(&Fraction::decimal(b"5", -1));
    let cut = Fraction::integer(raised.truncated());
    let too_high = raised.minus(&cut).numerator.is_negative();
    Fraction::integer(cut.numerator - i32::from(too_high)).integer_part(false)
}

/// A seeded source of operands that favours the edges of the rules.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(seed)
    }

    /// The next number of a SplitMix64 sequence.
    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    /// A number from 0 up to but not including `limit`.
    pub fn below(&mut self, limit: i64) -> i64 {
        (self.bits() % limit as u64) as i64
    }

    /// A mantissa of at most `width` bits. Runs of ones and lone bits make ties and near ties.
    fn mantissa(&mut self, width: i64) -> i128 {
        let dense = (i128::from(self.bits() >> 1) << 64 | i128::from(self.bits())) % (1 << width);
        let magnitude = match self.below(9) {
            0 => self.below(10).into(),
            1 => dense >> self.below(width),
            2 => (1 << width) - 1 - i128::from(self.below(3)),
            3 => 1 << self.below(width),
            4 => 1 << self.below(width) | 1 << self.below(width),
            5 => (1 << self.below(width)) - 1,
            6 => dense & -1 << self.below(width),
            _ => dense,
        };
        if self.below(2) == 0 { magnitude } else { -magnitude }
    }

    /// Any single: integer, real, unnormalized, zero with a sign or an exponent, or extreme.
    pub fn single(&mut self) -> Word {
        let power = match self.below(8) {
            0..=2 => 0,
            3 | 4 => self.below(5) - 14,
            5 => self.below(33) - 24,
            6 => (63 - self.below(14)) * (1 - 2 * self.below(2)),
            _ => self.below(127) - 63,
        };
        let Operand::Single(word) = pack(self.mantissa(39), power as i32, false) else {
            unreachable!("a single was asked for")
        };
        let stray_sign = if self.below(8) == 0 { 1 << (45 + self.below(3)) } else { 0 };
        Word::new(word.bits() | stray_sign)
    }

    /// Any double, now and then near an end of the range.
    pub fn double(&mut self) -> Operand {
        let power = match self.below(200) {
            0 => (32767 - self.below(20)) * (1 - 2 * self.below(2)),
            1..=40 => 13,
            41..=60 => self.below(300) - 150,
            _ => self.below(60) - 40,
        };
        pack(self.mantissa(78), power as i32 - 13, true)
    }

    /// A single or a double.
    pub fn operand(&mut self) -> Operand {
        if self.below(3) == 0 { self.double() } else { Operand::Single(self.single()) }
    }
}
