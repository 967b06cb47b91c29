//! The helpers on characters. They take host addresses, which native code has checked against their rows.

use std::slice;

use saguaro_ir::Word;
use saguaro_ir::operator::Operator;

use crate::Machine;
use crate::cell::{Cell, Descriptor};
use crate::text::digits::MINUS;
use crate::text::operands::table;
use crate::text::transfer::{self, Translation};
use crate::text::{relation_test, set_test};

/// For each character, whether a conditional scan or transfer passes it. `test` is its last operand.
pub fn passing(machine: &Machine, operator: Operator, test: Cell) -> Option<[u8; 256]> {
    let test = match (Operator::Twfd..=Operator::Swtu).contains(&operator) {
        true => set_test(&machine.rows, operator, test.into()).ok()?,
        false => relation_test(operator, Some(test).filter(|test| test.is_single())?.into()).ok()?,
    };
    (0..=255)
        .map(|character| test.passes(character).ok().map(u8::from))
        .collect::<Option<Vec<_>>>()?
        .try_into()
        .ok()
}

/// A translate table, if it has an entry for every character.
pub fn translation(machine: &Machine, start: Descriptor) -> Option<[u8; 256]> {
    Translation::new(table(&machine.rows, start.into()).ok()?).complete().copied()
}

/// Moves a field that is from one to two `Piece`s long.
///
/// # Safety
/// As for [`copy`].
#[inline(always)]
unsafe fn copy_ends<Piece>(to: *mut u8, from: *const u8, count: usize) {
    let last = count - size_of::<Piece>();
    // SAFETY: the caller's promise. Both pieces are read before either is written.
    unsafe {
        let (head, tail) =
            (from.cast::<Piece>().read_unaligned(), from.add(last).cast::<Piece>().read_unaligned());
        to.cast::<Piece>().write_unaligned(head);
        to.add(last).cast::<Piece>().write_unaligned(tail);
    }
}

/// Moves characters from left to right.
///
/// # Safety
/// For this and those below: each address has `count` bytes of a row, and nothing else borrows them.
pub unsafe extern "C" fn copy(to: *mut u8, from: *const u8, count: usize) -> u64 {
    let distance = to.addr().wrapping_sub(from.addr());
    // SAFETY: the caller's promise. Fields that overlap lie in one row.
    unsafe {
        if distance >= count || distance == 0 {
            match count {
                0 => {}
                1..4 => {
                    let bytes = [0, count / 2, count - 1].map(|place| (place, from.add(place).read()));
                    bytes.into_iter().for_each(|(place, byte)| to.add(place).write(byte));
                }
                4..8 => copy_ends::<u32>(to, from, count),
                8..=16 => copy_ends::<u64>(to, from, count),
                _ => std::ptr::copy(from, to, count),
            }
        } else {
            transfer::copy_forward(
                slice::from_raw_parts_mut(from.cast_mut(), distance + count),
                distance,
                0,
                count,
            );
        }
    }
    0
}

/// Repeats the six bytes of `pattern`, which has the leftmost lowest.
///
/// # Safety
/// As for [`copy`].
pub unsafe extern "C" fn fill(to: *mut u8, pattern: u64, count: usize) -> u64 {
    // SAFETY: the caller's promise.
    let (field, bytes) = (unsafe { slice::from_raw_parts_mut(to, count) }, pattern.to_le_bytes());
    if pattern >> 8 == pattern & Word::MASK >> 8 {
        field.fill(bytes[0])
    } else {
        transfer::fill(field, &std::array::from_fn(|index| bytes[index % 6]))
    }
    0
}

/// # Safety
/// As for [`copy`].
pub unsafe extern "C" fn translate(to: *mut u8, from: *const u8, count: usize, table: &[u8; 256]) -> u64 {
    // SAFETY: the caller's promise. The fields may overlap, so no slice is made.
    (0..count).for_each(|index| unsafe { to.add(index).write(table[usize::from(from.add(index).read())]) });
    0
}

/// Gives 0, 1 or 2 as the left is less, equal or greater.
///
/// # Safety
/// As for [`copy`].
pub unsafe extern "C" fn compare(left: *const u8, right: *const u8, count: usize) -> u64 {
    // SAFETY: the caller's promise.
    let order = unsafe { slice::from_raw_parts(left, count).cmp(slice::from_raw_parts(right, count)) };
    (order as i64 + 1) as u64
}

/// How many characters come before a delimiter.
///
/// # Safety
/// As for [`copy`].
pub unsafe extern "C" fn span_to(from: *const u8, count: usize, delimiter: u8) -> usize {
    // SAFETY: the caller's promise.
    memchr::memchr(delimiter, unsafe { slice::from_raw_parts(from, count) }).unwrap_or(count)
}

/// The last `places` digits of an integer, four bits each, at the left of a word.
pub extern "C" fn low_digits(number: i64, places: u32) -> u64 {
    let magnitude = number.unsigned_abs();
    // Each step splits every lane at once, dividing by multiplication.
    let four = |lanes: u64| {
        let hundreds = (lanes * 5243) >> 19 & 0x7F_0000_007F;
        let pairs = lanes + hundreds * (0x1_0000 - 100);
        let tens = (pairs * 103) >> 10 & 0x000F_000F_000F_000F;
        let pairs = pairs + 6 * tens;
        (pairs | pairs >> 8) & 0xFFFF_0000_FFFF
    };
    let (high, low) = (magnitude / 100_000_000, magnitude % 100_000_000);
    let eight = four((low / 10_000) << 32 | (low % 10_000));
    let top = if places > 8 { four(high) << 32 } else { 0 };
    (top | eight >> 32 << 16 | eight & 0xFFFF) << (4 * (12 - places)) & Word::MASK
}

/// Writes the first `count` of such digits as characters.
///
/// # Safety
/// As for [`copy`].
pub unsafe extern "C" fn unpack(to: *mut u8, digits: u64, count: usize) -> u64 {
    // Eight digits from one place on, each in a byte under its zone.
    let characters = |start: usize| {
        let eight = digits << (16 + 4 * start) >> 32;
        let halves = (eight | eight << 16) & 0x0000_FFFF_0000_FFFF;
        let pairs = (halves | halves << 8) & 0x00FF_00FF_00FF_00FF;
        (pairs | pairs << 4 | 0xF0F0_F0F0_F0F0_F0F0).to_be_bytes()
    };
    // SAFETY: the caller's promise.
    let field = unsafe { slice::from_raw_parts_mut(to, count) };
    let mut put =
        |start: usize, length: usize| field[start..][..length].copy_from_slice(&characters(start)[..length]);
    match count {
        ..4 => (0..count).for_each(|start| put(start, 1)),
        4..8 => [0, count - 4].into_iter().for_each(|start| put(start, 4)),
        _ => [0, count - 8].into_iter().for_each(|start| put(start, 8)),
    }
    0
}

/// The value of a number of one to eleven digits.
///
/// # Safety
/// As for [`copy`].
pub unsafe extern "C" fn number(from: *const u8, count: usize) -> i64 {
    // SAFETY: the caller's promise.
    let field = unsafe { slice::from_raw_parts(from, count) };
    let magnitude =
        field.iter().fold(0, |value, &character| 10 * value + i64::from((character & 0x0F).min(9)));
    if field.last().is_some_and(|last| last >> 4 == MINUS) { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, ..ProptestConfig::default() })]

        #[test]
        fn digits_are_those_that_rust_prints(number in 0..=Word::MAX_INTEGER, cut in 0u32..39, places in 0usize..=12) {
            let (number, mut field) = (number >> cut, vec![0; places]);
            // SAFETY: the field has that many bytes.
            unsafe { unpack(field.as_mut_ptr(), low_digits(-number, places as u32), places) };
            let printed: Vec<_> = format!("{number:012}").bytes().skip(12 - places).map(|digit| digit | 0xF0).collect();
            prop_assert_eq!(field, printed);
        }
    }
}
