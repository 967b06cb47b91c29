//! The bulk routines against a model that moves one character at a time, as the hardware does.

use proptest::prelude::*;
use saguaro_ir::code_file::Size;
use saguaro_ir::{Double, Operand, Word};

use super::characters::{Circle, Origin, Overrun, Reader, Writer};
use super::scan::{Passing, Relation, Test};
use super::transfer::{Transfer, Translation};

const ROW_BYTES: usize = 36;

fn unpacked(bytes: &[u8], size: Size) -> Vec<u8> {
    let bits: Vec<u8> = bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1)).collect();
    bits.chunks(size.bits() as usize).map(|bits| bits.iter().fold(0, |value, bit| value << 1 | bit)).collect()
}

fn sizes() -> impl Strategy<Value = Size> {
    prop_oneof![3 => Just(Size::Byte), 1 => Just(Size::Bcl), 1 => Just(Size::Hex)]
}

/// Few different bytes, so that conditions hold for long runs.
fn rows() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(prop_oneof![12 => Just(0x11), 2 => Just(0x12), 1 => any::<u8>()], ROW_BYTES)
}

fn model_passes(code: u8, set: &[u32; 8], delimiter: u8, character: u8) -> bool {
    let member = set[usize::from(character) / 32] >> (31 - character % 32) & 1 == 1;
    let (left, right) = (character, delimiter);
    [
        left < right,
        left >= right,
        left > right,
        left <= right,
        left == right,
        left != right,
        !member,
        member,
        true,
    ][usize::from(code)]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(4000))]

    /// `kind` picks the source: the destination's own row, another row, or an operand. `code` picks a
    /// relation, a truth set test, or no test; `translated` applies only without a test.
    #[test]
    fn transfers_match_the_model(
        (mut row, other, size) in (rows(), rows(), sizes()),
        (to, from, count) in (0..40usize, 0..40usize, 0..45usize),
        (kind, code, translated) in (0..3, 0..9u8, any::<bool>()),
        (set, delimiter) in (any::<[u32; 8]>(), prop_oneof![Just(0x11u8), Just(0x12), any::<u8>()]),
    ) {
        let word = |at: usize| Word::from_bytes(other[at..at + 6].try_into().unwrap());
        let circle = Circle::new(Operand::Double(Double { high: word(0), low: word(6) }));
        let mask = ((1u32 << size.bits()) - 1) as u8;
        let change = |character: u8| if translated && code == 8 { character.wrapping_mul(7) ^ 5 } else { character };

        let (mut expected, separate, round) = (unpacked(&row, size), unpacked(&other, size), unpacked(&other[..12], size));
        let outcome = (|| {
            for step in 0..count {
                let source = [&expected, &separate, &round][kind as usize];
                let index = if kind == 2 { (from + step) % round.len() } else { from + step };
                let character = *source.get(index).ok_or(Overrun::Source)?;
                if !model_passes(code, &set, delimiter & mask, character) {
                    return Ok(step);
                }
                *expected.get_mut(to + step).ok_or(Overrun::Destination)? = change(character) & mask;
            }
            Ok(count)
        })();

        let origin = [None, Some(Origin::Row(&other)), Some(Origin::Circle(&circle))][kind as usize];
        let mut transfer = Transfer { to: Writer { bytes: &mut row, size, at: to }, origin, source_size: size, from };
        let table = set.iter().map(|&bits| Word::new(bits.into()));
        let entries = (0..64).map(|word| u32::from_be_bytes([0, 1, 2, 3].map(|entry| change(4 * word + entry))));
        let result = match code {
            0..6 => {
                let test = Test::Relation(Relation::from_code(code), delimiter).sized_for(&transfer.reader());
                transfer.copy_while(count, &test)
            }
            6 | 7 => transfer.copy_while(count, &Test::Set(Passing::new(table, code == 7))),
            _ if translated => {
                transfer.translate(count, &Translation::new(entries.map(|bits| Word::new(bits.into())))).map(|()| count)
            }
            _ => transfer.copy(count).map(|()| count),
        };
        prop_assert_eq!(result, outcome);
        if let Ok(moved) = result {
            prop_assert_eq!((transfer.to.at, transfer.from), (to + moved, from + moved));
        }
        prop_assert_eq!(unpacked(&row, size), expected);
    }

    #[test]
    fn comparisons_match_the_model(
        (left, right, size) in (rows(), rows(), sizes()),
        (first, second, count) in (0..40usize, 0..40usize, 0..20usize),
    ) {
        let (these, those) = (unpacked(&left, size), unpacked(&right, size));
        let steps = (0..count).map(|step| these.get(first + step).zip(those.get(second + step)));
        let mut orders = steps.map(|pair| pair.map(|(this, that)| this.cmp(that)).ok_or(Overrun::Source));
        let expected = orders.find(|order| *order != Ok(std::cmp::Ordering::Equal));
        let order = Reader::row(&left, size, first).compare(&Reader::row(&right, size, second), count);
        prop_assert_eq!(order, expected.unwrap_or(Ok(std::cmp::Ordering::Equal)));
    }
}

#[test]
fn an_endless_source_is_looked_at_once() {
    let blanks = Circle::new(Operand::Single(Word::new(0x4040_4040_4040)));
    let reader = Reader { origin: Origin::Circle(&blanks), size: Size::Byte, at: 0 };
    let count = Word::MAX_INTEGER as usize;
    assert_eq!(reader.span(count, &Test::Relation(Relation::Equal, 0x40)), (count, Ok(())));
    assert_eq!(reader.compare(&reader, count), Ok(std::cmp::Ordering::Equal));
}

#[test]
fn a_short_table_faults_only_where_it_is_read() {
    let test = Test::Set(Passing::new([Word::new(u64::MAX)].into_iter(), true));
    let reader = Reader::row(&[1, 31, 32], Size::Byte, 0);
    assert_eq!(reader.span(2, &test), (2, Ok(())));
    assert_eq!(reader.span(3, &test), (2, Err(Overrun::Table(32))));
}

#[test]
fn an_operand_comes_back_rotated() {
    let circle = Circle::new(Operand::Single(Word::new(0x1234_5678_9ABC)));
    assert_eq!(circle.rotated(Size::Byte, 8), Operand::Single(Word::new(0x5678_9ABC_1234)));
    assert_eq!(circle.rotated(Size::Hex, 1), Operand::Single(Word::new(0x2345_6789_ABC1)));
}

#[test]
fn packing_right_justifies_and_finds_the_sign() {
    let packed = |bytes, size, count| Reader::row(bytes, size, 0).pack(count);
    assert_eq!(packed(&[0xF1, 0xF2, 0xD3], Size::Byte, 3), Ok((Operand::Single(Word::new(0x123)), true)));
    assert_eq!(packed(&[0xC4, 0x56], Size::Hex, 3), Ok((Operand::Single(Word::new(0x456)), false)));
    let thirteen = Operand::Double(Double { high: Word::new(7), low: Word::new(0x7777_7777_7777) });
    assert_eq!(packed(&[0xF7; 13], Size::Byte, 13), Ok((thirteen, false)));
}
