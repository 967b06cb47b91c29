//! Pointers and strings.

use saguaro_ir::code_file::Size;
use saguaro_ir::service::Text;
use saguaro_ir::service::text::LONGEST_STRING;
use saguaro_ir::{Operand, Word, arithmetic, charset};

use super::Arguments;
use crate::cell::{Cell, Descriptor, Item};
use crate::text::characters::{Reader, capacity, mask};
use crate::text::heap::{Chars, Heap};
use crate::text::scan::{Passing, Test};
use crate::text::transfer::Translation;
use crate::text::{numeral, operands};
use crate::{Machine, Trap};

#[cold]
fn string_error(detail: impl Into<String>) -> Trap {
    Trap::error("STRING ERROR", detail)
}

fn checked_length(length: usize) -> Result<usize, Trap> {
    if length <= LONGEST_STRING {
        Ok(length)
    } else {
        Err(string_error(format!("{length} characters are more than {LONGEST_STRING}")))
    }
}

fn count_in(arguments: Arguments, index: usize, function: &str, most: usize) -> Result<usize, Trap> {
    let count = arguments.integer(index)?;
    let fitting = usize::try_from(count).ok().filter(|&count| count <= most);
    fitting
        .ok_or_else(|| string_error(format!("the count of {function} is {count}, which is outside 0:{most}")))
}

fn size_in(arguments: Arguments, index: usize) -> Result<Size, Trap> {
    arguments.coded(index, |code| Size::from_code(code as u64).filter(|size| size.is_character()))
}

#[inline]
pub(super) fn characters(strings: &Heap, cell: Cell) -> Result<Chars<'_>, Trap> {
    strings.get(cell).ok_or_else(|| Trap::invalid("the word is not a string"))
}

/// A pointer to characters of `size`. A word pointer takes that size.
fn pointer_to(pointer: Descriptor, size: Size) -> Result<Descriptor, Trap> {
    let pointer = if pointer.size().is_character() { pointer } else { pointer.with_size(size) };
    operands::require_equal(pointer.size(), size).map(|()| pointer)
}

/// As [`pointer_to`], but 4-bit and 8-bit characters can be read as each other.
fn seen_as(pointer: Descriptor, size: Size) -> Result<Descriptor, Trap> {
    match (pointer.size(), size) {
        (Size::Hex, Size::Byte) if pointer.index() % 2 == 1 => {
            Err(string_error("STRING was given a pointer to the middle of an 8-bit character"))
        }
        (Size::Hex, Size::Byte) | (Size::Byte, Size::Hex) => resized(pointer, size.bits() as i64),
        _ => pointer_to(pointer, size),
    }
}

impl Machine {
    pub(super) fn text_service(&mut self, service: Text, arguments: Arguments) -> Result<Item, Trap> {
        let integer = |value: usize| Ok(Cell::integer(value as i64).into());
        match service {
            Text::Offset => integer(operands::as_characters(arguments.descriptor(0)?).index() as usize),
            Text::Remaining => integer(self.remaining(arguments.descriptor(0)?)),
            Text::CharacterBits => integer(match Descriptor::of(arguments.cell(0)?).map(Descriptor::size) {
                None | Some(Size::Single) => 0,
                Some(Size::Double) => 2,
                Some(size) => size.bits() as usize,
            }),
            Text::Resize => resized(arguments.descriptor(0)?, arguments.integer(1)?).map(Item::from),
            Text::SamePlace => {
                let place = |index| {
                    let pointer = Descriptor::of(arguments.cell(index)?);
                    Ok::<_, Trap>(pointer.map(|pointer| (pointer.row(), pointer.size(), pointer.index())))
                };
                Ok(Cell::boolean(place(0)? == place(1)?).into())
            }
            Text::DigitCount => {
                let magnitude =
                    arithmetic::round_to_i128(self.arithmetic.widest(arguments.item(0)?)?)?.unsigned_abs();
                integer(magnitude.checked_ilog10().map_or(1, |digits| digits as usize + 1))
            }
            Text::Put => {
                let to = pointer_to(operands::destination(arguments.item(0)?)?, size_in(arguments, 2)?)?;
                let text = characters(&self.services.strings, arguments.cell(1)?)?;
                operands::write(&mut self.rows, to, |writer| writer.put_all(&text)).map(Item::from)
            }
            Text::Decimal => {
                let text = charset::to_text(&characters(&self.services.strings, arguments.cell(0)?)?);
                let value = numeral::parse(text.as_bytes());
                Ok(value
                    .ok_or_else(|| {
                        string_error(format!("DECIMAL was given {text:?}, which is not a number"))
                    })??
                    .into())
            }
            Text::Length => integer(characters(&self.services.strings, arguments.cell(0)?)?.len()),
            Text::First => {
                let first = characters(&self.services.strings, arguments.cell(0)?)?.first().copied();
                integer(first.ok_or_else(|| string_error("FIRST was given the empty string"))?.into())
            }
            Text::Compare => {
                let strings = &self.services.strings;
                let (left, right) =
                    (characters(strings, arguments.cell(0)?)?, characters(strings, arguments.cell(1)?)?);
                Ok(Cell::integer(left[..].cmp(&right[..]) as i64).into())
            }
            _ => {
                self.make_room_for_strings()?;
                self.make_string(service, arguments).map(Item::from)
            }
        }
    }

    /// The characters from a pointer to the end of its row's last word.
    pub(super) fn remaining(&self, pointer: Descriptor) -> usize {
        let pointer = operands::as_characters(pointer);
        capacity(6 * self.rows.words(pointer.row()) as usize, pointer.size())
            .saturating_sub(pointer.index() as usize)
    }

    fn make_string(&mut self, service: Text, arguments: Arguments) -> Result<Cell, Trap> {
        let made = match service {
            Text::FromCharacters => {
                let from = seen_as(arguments.descriptor(0)?, size_in(arguments, 2)?)?;
                let count = count_in(arguments, 1, "STRING", LONGEST_STRING)?;
                Reader::row(self.rows.bytes(from.row())?, from.size(), from.index() as usize)
                    .take(count)?
                    .collect()
            }
            Text::FromNumber | Text::FromDigits => self.spelled(service, arguments)?,
            _ => return self.derive_string(service, arguments),
        };
        Ok(self.services.strings.add(&made))
    }

    fn spelled(&self, service: Text, arguments: Arguments) -> Result<Vec<u8>, Trap> {
        let (item, width) = (arguments.item(0)?, count_in(arguments, 1, "STRING", LONGEST_STRING)?);
        let value = item.operand().ok_or_else(|| Trap::invalid("STRING was not given a number"))?;
        let (mut text, filler) = if service == Text::FromNumber {
            let text = numeral::tightest(value, width).map_or(vec![b'*'; width], |numeral| numeral.to_vec());
            (text.into_iter().map(charset::ebcdic).collect::<Vec<_>>(), charset::ebcdic(b' '))
        } else {
            let whole =
                arithmetic::integer_divide(Operand::Double(value.extended()), Operand::Single(Word::new(1)))?;
            let digits = arithmetic::round_to_i128(whole)?.unsigned_abs().to_string();
            (digits.bytes().skip(digits.len().saturating_sub(width)).map(|digit| digit - b'0').collect(), 0)
        };
        if arguments.truth(2)? {
            text.splice(0..0, std::iter::repeat_n(filler, width - text.len()));
        }
        Ok(text)
    }

    /// The services whose first argument is a string.
    fn derive_string(&mut self, service: Text, arguments: Arguments) -> Result<Cell, Trap> {
        let (strings, string) = (&mut self.services.strings, arguments.cell(0)?);
        let text = characters(strings, string)?;
        let length = text.len();
        let part = match service {
            Text::Concatenate => {
                checked_length(length + characters(strings, arguments.cell(1)?)?.len())?;
                return Ok(strings.join(string, arguments.cell(1)?));
            }
            Text::Take => 0..count_in(arguments, 1, "TAKE", length)?,
            Text::Drop => count_in(arguments, 1, "DROP", length)?..length,
            Text::Head | Text::Tail => {
                let set = Passing::new(operands::table(&self.rows, arguments.item(1)?)?, arguments.truth(2)?);
                let head = Test::Set(set).span(&text);
                if service == Text::Head { 0..head } else { head..length }
            }
            Text::Repeat => {
                let times = count_in(arguments, 1, "REPEAT", u32::MAX as usize)?;
                checked_length(length * times)?;
                let repeated = text.repeat(times);
                return Ok(strings.add(&repeated));
            }
            _ => {
                let (table, mask) = (
                    Translation::new(operands::table(&self.rows, arguments.item(1)?)?),
                    mask(size_in(arguments, 2)?),
                );
                let translated: Result<Vec<_>, _> =
                    text.iter().map(|&old| table.apply(old).map(|new| new & mask)).collect();
                return Ok(strings.add(&translated?));
            }
        };
        Ok(strings.part(string, part))
    }

    /// Collects the heap of strings, if it is full. Every string in use must be in a cell.
    fn make_room_for_strings(&mut self) -> Result<(), Trap> {
        if !self.services.strings.is_full() {
            return Ok(());
        }
        let stacks = self.live_extents().into_iter().flat_map(|extent| extent.start..extent.end);
        let rows = self.rows.live().flat_map(|row| self.rows.cells(row).iter().copied());
        let collected =
            self.services.strings.collected(stacks.map(|address| self.arena.get(address)).chain(rows));
        let growth = collected.reserved() as i64 - self.services.strings.reserved() as i64;
        self.services.strings = collected;
        self.rows.account(growth)
    }

    pub(super) fn new_string(&mut self, text: &[u8]) -> Result<Cell, Trap> {
        self.make_room_for_strings()?;
        Ok(self.services.strings.add(&text[..text.len().min(LONGEST_STRING)]))
    }
}

/// The same place, among characters of so many bits. Part of a wider character counts as all of it.
fn resized(pointer: Descriptor, bits: i64) -> Result<Descriptor, Trap> {
    let size = match bits {
        0 if !pointer.size().is_character() => pointer.size(),
        0 => Size::Single,
        2 => Size::Double,
        4 => Size::Hex,
        6 => Size::Bcl,
        7 | 8 => Size::Byte,
        _ => return Err(Trap::invalid(format!("there are no characters of {bits} bits"))),
    };
    let unit = |size: Size| size.bits().min(48);
    let index = (u64::from(pointer.index()) * unit(pointer.size())).div_ceil(unit(size));
    Ok(pointer.unindexed(None).with_size(size).indexed(index.min(u32::MAX.into()) as u32))
}
