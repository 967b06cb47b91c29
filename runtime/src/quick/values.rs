//! What operations compute. Each routine declines, with nothing changed, whatever is not the usual case.

use saguaro_ir::Word;
use saguaro_ir::code_file::Size;
use saguaro_ir::operator::Operator;

use crate::cell::number::spare_bits;
use crate::cell::{Arithmetic, Cell, Descriptor, Item};
use crate::memory::Rows;

const SIZE: u64 = 7 << Descriptor::SIZE_SHIFT;

/// For each biased exponent of a result, half of its last place in thirteen octal digits. It is zero where
/// the result may not be an ordinary real.
static HALVES: [u16; 2048] = {
    let (mut halves, mut exponent) = ([0; 2048], 0);
    while exponent < 2048 {
        if let (Some(spare), false) = (spare_bits(exponent), matches!(exponent, 1058..=1061)) {
            halves[exponent as usize] = 1 << (spare - 1);
        }
        exponent += 1;
    }
    halves
};

/// Whether both are integers so small that their sum and their difference are too.
#[inline(always)]
pub(super) fn are_small(left: Cell, right: Cell) -> bool {
    (left.0.wrapping_add(1 << 37) | right.0.wrapping_add(1 << 37)) >> 38 == 0
}

/// Whether both are integers whose sum and difference every guest holds.
#[inline(always)]
pub(super) fn are_slight(left: Cell, right: Cell) -> bool {
    (left.0.wrapping_add(1 << 29) | right.0.wrapping_add(1 << 29)) >> 30 == 0
}

#[inline(never)]
pub(super) fn of_guest(
    arithmetic: Arithmetic,
    operator: Operator,
    syllables: [u8; 2],
    left: Cell,
    right: Cell,
) -> Option<Cell> {
    crate::guest::quickly(arithmetic, operator, syllables, left, right)
}

#[inline(never)]
pub(super) fn combine(arithmetic: Arithmetic, operator: Operator, left: Cell, right: Cell) -> Option<Cell> {
    arithmetic.quickly(operator, left, right)
}

/// ADD, SUBT or MULT of integers that give an integer.
#[inline(always)]
pub(super) fn integers(operator: Operator, left: Cell, right: Cell) -> Option<Cell> {
    let (a, b) = (left.0 as i64, right.0 as i64);
    match (are_small(left, right), operator) {
        (true, Operator::Add) => Some(Cell((a + b) as u64)),
        (true, Operator::Subt) => Some(Cell((a - b) as u64)),
        (true, _) => Cell::checked_integer(a.checked_mul(b)?),
        _ => {
            std::hint::cold_path();
            combine(Arithmetic::Exact, operator, left, right)
                .filter(|_| left.is_integer() && right.is_integer())
        }
    }
}

/// ADD, SUBT or MULT, where an operand is likely to be a real.
#[inline(always)]
pub(super) fn reals(arithmetic: Arithmetic, operator: Operator, left: Cell, right: Cell) -> Option<Cell> {
    let real = |cell: Cell| f64::from_bits(cell.0);
    let values = match (left.is_real(), right.is_real()) {
        (true, true) => Some((real(left), real(right))),
        (true, false) => right.as_integer().map(|right| (real(left), right as f64)),
        (false, true) => left.as_integer().map(|left| (left as f64, real(right))),
        (false, false) => None,
    };
    if let Some((a, b)) = values {
        let result = match operator {
            Operator::Add => a + b,
            Operator::Subt => a - b,
            _ => a * b,
        };
        let half = u64::from(HALVES[(result.to_bits() << 1 >> 53) as usize]);
        let (raised, spare) = (result.to_bits() + half, (2 * half).wrapping_sub(1));
        match arithmetic {
            Arithmetic::Native if half != 0 => return Some(Cell(result.to_bits())),
            Arithmetic::Exact if half != 0 && raised & spare != 0 => return Some(Cell(raised & !spare)),
            _ => {}
        }
    }
    std::hint::cold_path();
    combine(arithmetic, operator, left, right)
}

#[inline(always)]
pub(super) fn round(cell: Cell) -> Option<Cell> {
    #[inline(never)]
    fn round_real(cell: Cell) -> Option<Cell> {
        Item::One(cell).round().ok().map(Cell::integer)
    }
    if cell.is_integer() { Some(cell) } else { round_real(cell) }
}

/// Bit 0 of the mask if `left` is less, bit 1 if equal, and bit 2 if greater.
#[inline(always)]
pub(super) fn relation(mask: u8, left: Cell, right: Cell) -> Option<bool> {
    let place = if are_small(left, right) {
        u8::from(left.0 as i64 >= right.0 as i64) + u8::from(left.0 as i64 > right.0 as i64)
    } else if left.is_real() && right.is_real() {
        let (a, b) = (f64::from_bits(left.0), f64::from_bits(right.0));
        u8::from(a >= b) + u8::from(a > b)
    } else if left.is_single() && right.is_single() {
        u8::from(left.to_f64() >= right.to_f64()) + u8::from(left.to_f64() > right.to_f64())
    } else {
        return None;
    };
    Some(mask >> place & 1 == 1)
}

#[cold]
#[inline(never)]
pub(super) fn rare_relation(mask: u8, left: Cell, right: Cell) -> Option<bool> {
    relation(mask, left, right)
}

#[inline(always)]
pub(super) fn bits(cell: Cell) -> Option<u64> {
    #[cold]
    #[inline(never)]
    fn bits_of_number(cell: Cell) -> Option<u64> {
        cell.is_single().then(|| cell.word().bits())
    }
    if cell.0 >> 48 == 0 { Some(cell.0) } else { bits_of_number(cell) }
}

/// DISO, DINS or DFTR, given its operands from the lowest.
#[inline(always)]
pub(super) fn field(operator: Operator, operand: impl Fn(usize) -> Cell) -> Option<Cell> {
    let word = |index| bits(operand(index)).map(Word::new);
    let up_to =
        |most, index| Some(operand(index).0).filter(|&number| number <= most).map(|number| number as u32);
    Some(match operator {
        Operator::Diso => Cell(word(0)?.field(up_to(47, 1)?, up_to(48, 2)?)),
        Operator::Dins => Cell::raw(word(0)?.with_field(up_to(47, 1)?, up_to(48, 2)?, word(3)?.bits())),
        _ => {
            let length = up_to(48, 4)?;
            Cell::raw(word(0)?.with_field(up_to(47, 2)?, length, word(1)?.field(up_to(47, 3)?, length)))
        }
    })
}

/// The descriptor in a cell, if of the bits `examined` just those `wanted` are set.
#[inline(always)]
fn descriptor(cell: Cell, examined: u64, wanted: u64) -> Option<Descriptor> {
    Descriptor::of(cell).filter(|_| cell.0 & (0xF << 60 | examined) == Descriptor::KIND | wanted)
}

#[inline(always)]
fn whole_row(cell: Cell, also_clear: u64) -> Option<Descriptor> {
    descriptor(cell, Descriptor::INDEXED | u64::from(u32::MAX) | also_clear, 0)
}

#[inline(always)]
fn read(rows: &Rows, array: Descriptor, index: u64) -> Option<Cell> {
    let (row, index) = (array.row(), index as usize);
    if let Some(&cell) = rows.plain(row).get(index) {
        return Some(cell);
    }
    if let Some(&byte) = rows.tiny(row).get(index) {
        return Some(Cell(byte.into()));
    }
    rows.packed(row).as_chunks().0.get(index).map(|&bytes| Cell::raw(Word::from_bytes(bytes)))
}

#[inline(always)]
fn write(rows: &mut Rows, array: Descriptor, index: u64, value: Cell) -> Option<()> {
    #[inline(never)]
    fn write_packed(rows: &mut Rows, array: Descriptor, index: u64, value: Cell) -> Option<()> {
        (index < rows.entry(array.row()).packed.into())
            .then(|| rows.set(array.row(), index as u32, value))?
            .ok()
    }
    if !value.is_single() {
        return None;
    }
    if let Some(cell) = rows.plain_mut(array.row()).get_mut(index as usize) {
        *cell = value;
    } else if let Some(byte) = rows.tiny_mut(array.row()).get_mut(index as usize) {
        *byte = value.0.try_into().ok()?;
    } else {
        write_packed(rows, array, index, value)?;
    }
    Some(())
}

#[inline(always)]
pub(super) fn fetch(rows: &Rows, index: u64, array: Cell) -> Option<Cell> {
    read(rows, whole_row(array, SIZE)?, index)
}

#[inline(always)]
pub(super) fn store(rows: &mut Rows, index: u64, array: Cell, value: Cell) -> Option<()> {
    write(rows, whole_row(array, SIZE | Descriptor::READ_ONLY)?, index, value)
}

/// The operand that an indexed descriptor names.
#[inline(always)]
pub(super) fn take(rows: &Rows, reference: Cell) -> Option<Cell> {
    let element = descriptor(reference, Descriptor::INDEXED | SIZE, Descriptor::INDEXED)?;
    read(rows, element, element.index().into())
}

#[inline(always)]
pub(super) fn put(rows: &mut Rows, reference: Cell, value: Cell) -> Option<()> {
    let element =
        descriptor(reference, Descriptor::INDEXED | Descriptor::READ_ONLY | SIZE, Descriptor::INDEXED)?;
    write(rows, element, element.index().into(), value)
}

#[inline(always)]
pub(super) fn element(rows: &Rows, index: u64, array: Cell) -> Option<Cell> {
    let descriptor = whole_row(array, 0)?;
    let entry = rows.entry(descriptor.row());
    let length = match descriptor.size() {
        Size::Single => entry.plain | entry.packed | entry.tiny,
        Size::Byte => entry.characters,
        _ => 0,
    };
    (index < length.into()).then(|| descriptor.indexed(index as u32).cell())
}

#[inline(always)]
pub(super) fn inner_row(rows: &Rows, index: u64, array: Cell) -> Option<Cell> {
    let row = *rows.cells(whole_row(array, SIZE)?.row()).get(index as usize)?;
    Some(descriptor(row, Descriptor::INDEXED, 0)?.with_copy(true).cell())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cell::number::tests::word;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, ..ProptestConfig::default() })]

        #[test]
        fn arithmetic_gives_what_a_step_would(left in word(), right in word()) {
            let (left, right) = (Cell::from_word(left), Cell::from_word(right));
            for operator in [Operator::Add, Operator::Subt, Operator::Mult] {
                for arithmetic in [Arithmetic::Exact, Arithmetic::Native] {
                    let defined = arithmetic.combine(operator, left.into(), right.into());
                    for cell in [reals(arithmetic, operator, left, right), integers(operator, left, right)].into_iter().flatten() {
                        prop_assert_eq!(Ok(Item::One(cell)), defined, "{}", operator);
                    }
                }
            }
        }
    }
}
