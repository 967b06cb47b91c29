//! The arithmetic against exact fractions, and against words that a real machine printed.

use super::exact::{self, Fraction, Operation, Random};
use super::*;

type Operator = fn(Operand, Operand) -> Result<Operand, Fault>;

const OPERATORS: [(Operation, Operator); 7] = [
    (Operation::Add, add),
    (Operation::Subtract, subtract),
    (Operation::Multiply, multiply),
    (Operation::Divide, divide),
    (Operation::IntegerDivide, integer_divide),
    (Operation::Remainder, remainder),
    (Operation::MultiplyExtended, multiply_extended),
];

fn word(bits: u64) -> Operand {
    Operand::Single(Word::new(bits))
}

fn integer(value: i64) -> Operand {
    word(u64::from(value < 0) << 46 | value.unsigned_abs())
}

fn real(value: f64) -> Operand {
    Operand::Single(from_f64(value).unwrap())
}

#[test]
fn operators_match_exact_fractions() {
    let mut random = Random::new(6700);
    for _ in 0..10_000 {
        let (left, right) = (random.operand(), random.operand());
        for (operation, operator) in OPERATORS {
            assert_eq!(
                operator(left, right),
                operation.apply(left, right),
                "{operation:?} {left:?} {right:?}"
            );
        }
        assert_eq!(compare(left, right), exact::order(left, right), "{left:?} {right:?}");
    }
}

#[test]
fn conversions_match_exact_fractions() {
    let mut random = Random::new(5500);
    for _ in 0..10_000 {
        let operand = random.operand();
        let value = Fraction::of(operand);
        assert_eq!(round_to_integer(operand).map(integer), exact::nearest_integer(operand), "{operand:?}");
        assert_eq!(truncate_to_integer(operand).map(integer), value.integer_part(false), "{operand:?}");
        assert_eq!(round_to_double_integer(operand).map(Operand::Double), value.rounded().integer_part(true));
        assert_eq!(round_to_single(operand).map(Operand::Single), value.normalized(false), "{operand:?}");
        if let Operand::Single(_) = operand {
            assert_eq!(
                from_f64(to_f64(operand)).map(Operand::Single),
                value.normalized(false),
                "{operand:?}"
            );
            assert_eq!(double_from_f64(to_f64(operand)).map(Operand::Double), value.normalized(true));
        }
    }
}

/// The words are from a Unisys ClearPath LX, measured by Paul Kimpel.
#[test]
fn results_have_the_real_machines_form() {
    let real_one = word(0o1141000000000000);
    assert_eq!(divide(integer(1), integer(1)), Ok(real_one));
    assert_eq!(divide(integer(1), integer(3)), Ok(word(0o1152525252525253)));
    assert_eq!(divide(integer(1), integer(5)), Ok(word(0o1151463146314632)));
    assert_eq!(add(integer(1), real_one), Ok(word(0o1142000000000000)));
    assert_eq!(subtract(integer(1), real_one), Ok(word(0)));
    assert_eq!(remainder(integer(1), word(0o1142000000000000)), Ok(real_one));
    assert_eq!(add(integer(1), word(0o0370000000000001)), Ok(word(0o0231000000000000)));
}

#[test]
fn doubles_fault_at_the_ends_of_their_range() {
    let double = |high, low| Operand::Double(Double { high: Word::new(high), low: Word::new(low) });
    let largest = double(0x1FFF_FFFF_FFFF, 0xFFFF_FFFF_FFFF);
    let least = double(0x3F90_0000_0000, 0xFF80_0000_0000);
    assert_eq!(multiply(largest, integer(1)), Ok(largest));
    assert_eq!(add(largest, largest), Err(Fault::ExponentOverflow));
    assert_eq!(divide(least, integer(8)), Ok(double(0x3F82_0000_0000, 0xFF80_0000_0000)));
    assert_eq!(divide(least, integer(7)), Err(Fault::ExponentUnderflow));
}

#[test]
fn cutting_to_a_single_does_not_round() {
    let third = divide(multiply_extended(integer(2), integer(1)).unwrap(), integer(6)).unwrap();
    assert_eq!(truncate_to_single(third), Ok(Word::new(0o1152525252525252)));
    assert_eq!(round_to_single(third), Ok(Word::new(0o1152525252525253)));
}

#[test]
fn scaling_multiplies_and_divides_by_powers_of_ten() {
    let double = |value| Operand::Double(double_integer(value).unwrap());
    assert_eq!(scale_left(integer(-12), 3), Ok(integer(-12_000)));
    assert_eq!(scale_left(real(1.25), 1), Ok(integer(13)));
    assert_eq!(scale_left(integer(7), 12), Ok(double(7_000_000_000_000)));
    assert_eq!(scale_left(double(1 << 70), 12), Err(Fault::IntegerOverflow));
    assert_eq!(scale_left(integer(7), 13), Err(Fault::InvalidOperand));
    assert_eq!(scale_right_truncate(real(-19.75), 1), Ok(integer(-1)));
    assert_eq!(scale_right_truncate(double(10i128.pow(23)), 12), Ok(double(100_000_000_000)));
    assert_eq!(scale_right_round(integer(-1250), 2), Ok(integer(-13)));
    assert_eq!(scale_right_round(real(14.75), 1), Ok(integer(1)));
    assert_eq!(scale_right_round(real(14.5), 0), Ok(integer(15)));
    assert_eq!(scale_right_round(integer(1), -1), Err(Fault::InvalidOperand));
}

#[test]
fn scaling_right_packs_the_remainder() {
    assert_eq!(scale_right_final(integer(1234), 4).unwrap().digits, Word::new(0x1234_0000_0000));
    assert_eq!(scale_right_final(integer(12_345_678), 12).unwrap().digits, Word::new(0x0000_1234_5678));
    let digits = Word::new(0x0540_0000_0000);
    let expected = ScaledRight { quotient: integer(-98), digits, negative: true, overflow: true };
    assert_eq!(scale_right_save(integer(-98_054), 3), Ok(expected));
    assert_eq!(scale_right_final(real(-98_053.5), 3), Ok(expected));
}
