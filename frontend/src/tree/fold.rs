//! Operators carried out on constants while compiling, by the machine's own arithmetic.
//!
//! An operator that would fault is left for the run, so that it faults only if it is reached.

use saguaro_ir::instruction::{Inline, Instruction};
use saguaro_ir::operator::Operator;
use saguaro_ir::{Double, Operand, Word, arithmetic};

use super::Expr;

/// The result, if every operand is a constant and the operator is one that can be carried out here.
pub fn apply(instruction: Instruction, operands: &[Expr]) -> Option<Operand> {
    let bytes = match instruction.inline {
        Inline::Bytes(bytes) => bytes.map(u32::from),
        _ => [0; 3],
    };
    match operands {
        [only] => unary(instruction.operator, bytes, only.as_operand()?),
        [left, right] => binary(instruction.operator, bytes, left.as_operand()?, right.as_operand()?),
        _ => None,
    }
}

fn unary(operator: Operator, [first, second, _]: [u32; 3], operand: Operand) -> Option<Operand> {
    let word = operand.first_word();
    let with_first_word = |high| match operand {
        Operand::Single(_) => Operand::Single(high),
        Operand::Double(Double { low, .. }) => Operand::Double(Double { high, low }),
    };
    let single = match operator {
        Operator::Chsn => return Some(with_first_word(Word::new(word.bits() ^ Word::SIGN))),
        Operator::Bset => return Some(with_first_word(word.with_field(first, 1, 1))),
        Operator::Brst => return Some(with_first_word(word.with_field(first, 1, 0))),
        Operator::Xtnd => return Some(Operand::Double(operand.extended())),
        Operator::Ntgr => Word::from_integer(arithmetic::round_to_integer(operand).ok()?)?,
        Operator::Ntia => Word::from_integer(arithmetic::truncate_to_integer(operand).ok()?)?,
        Operator::Sngl => arithmetic::round_to_single(operand).ok()?,
        Operator::Sngt => arithmetic::truncate_to_single(operand).ok()?,
        _ if operand.is_double() => return None,
        Operator::Lnot => Word::new(!word.bits()),
        Operator::Isol => Word::new(word.field(first, second)),
        Operator::Cbon => Word::new(word.bits().count_ones().into()),
        Operator::Log2 => Word::new((u64::BITS - word.bits().leading_zeros()).into()),
        _ => return None,
    };
    Some(Operand::Single(single))
}

fn binary(
    operator: Operator,
    [first, second, third]: [u32; 3],
    left: Operand,
    right: Operand,
) -> Option<Operand> {
    let order = || arithmetic::compare(left, right);
    let (high, low) = (left.first_word(), right.first_word());
    let bits = match operator {
        Operator::Add => return arithmetic::add(left, right).ok(),
        Operator::Subt => return arithmetic::subtract(left, right).ok(),
        Operator::Mult => return arithmetic::multiply(left, right).ok(),
        Operator::Mulx => return arithmetic::multiply_extended(left, right).ok(),
        Operator::Divd => return arithmetic::divide(left, right).ok(),
        Operator::Idiv => return arithmetic::integer_divide(left, right).ok(),
        Operator::Rdiv => return arithmetic::remainder(left, right).ok(),
        Operator::Less => order().is_lt().into(),
        Operator::Greq => order().is_ge().into(),
        Operator::Grtr => order().is_gt().into(),
        Operator::Lseq => order().is_le().into(),
        Operator::Equl => order().is_eq().into(),
        Operator::Neql => order().is_ne().into(),
        Operator::Same => (left == right).into(),
        _ if left.is_double() || right.is_double() => return None,
        Operator::Join => return Some(Operand::Double(Double { high, low })),
        Operator::Land => high.bits() & low.bits(),
        Operator::Lor => high.bits() | low.bits(),
        Operator::Leqv => !(high.bits() ^ low.bits()),
        Operator::Insr => high.with_field(first, second, low.bits()).bits(),
        Operator::Fltr => high.with_field(first, third, low.field(second, third)).bits(),
        _ => return None,
    };
    Some(Operand::Single(Word::new(bits)))
}
