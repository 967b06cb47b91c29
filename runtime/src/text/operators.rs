//! The string operators, from their stack operands to their results.

use saguaro_ir::code_file::Size;
use saguaro_ir::instruction::Inline;
use saguaro_ir::operator::{EditOperator, Operator};
use saguaro_ir::{Fault, arithmetic};

use super::characters::{Circle, Origin, Reader, capacity, skip};
use super::edit::{BadTable, Edit};
use super::operands::{self, Source, character_size, count, require_equal, sized};
use super::scan::{Passing, Relation, Test};
use super::transfer::{Transfer, Translation};
use super::words;
use crate::Trap;
use crate::cell::{Cell, Descriptor, Flags, Item};
use crate::memory::Rows;

/// The most digits that ICVD reads.
const MOST_CONVERTED: usize = 23;

/// The most digits that a double holds packed.
const MOST_PACKED: usize = 24;

const NOTHING: Item = Item::One(Cell::ZERO);

/// The results of an operator's update form, lowest first. The destructive form pushes fewer.
type Results = Result<[Item; 3], Trap>;

/// What the string operators reach.
pub struct Unit<'a> {
    pub rows: &'a mut Rows,
    pub flags: &'a mut Flags,
}

impl Unit<'_> {
    /// Carries out an operator of the text family on its operands, lowest first.
    #[inline]
    pub fn operate(&mut self, operator: Operator, inline: Inline, [a, b, c, d]: [Item; 4]) -> Results {
        use Operator::*;
        match operator {
            Siso => self.isolate(a, count(b)?),
            Icvd | Icvu => self.convert(a, count(b)?),
            Pacd | Pacu => self.pack(a, count(b)?),
            Uabd | Uabu => self.unpack(a, b, count(c)?, None),
            Usnd | Usnu => self.unpack(a, b, count(c)?, Some(self.flags.external_sign)),
            Tund | Tunu => {
                let count = count(c)?;
                self.transfer(a, b, true, |transfer, _| Ok(transfer.copy(count)?))
            }
            Twsd | Twsu | Twod | Twou => {
                let [to, from] =
                    words::transfer(self.rows, a, b, count(c)?, matches!(operator, Twod | Twou))?;
                Ok([to, from, NOTHING])
            }
            Trns => {
                let (count, table) = (count(c)?, Translation::new(operands::table(self.rows, d)?));
                self.transfer(a, b, false, |transfer, _| Ok(transfer.translate(count, &table)?))
            }
            Teed | Teeu => self.edit_by_table(a, b, c),
            Exsd | Exsu => self.edit(a, b, &[single_edit(inline, c)?]),
            Expu => self.edit_one_pointer(a, single_edit(inline, b)?),
            Twfd | Twfu | Twtd | Twtu => {
                self.transfer_while(a, b, count(c)?, set_test(self.rows, operator, d)?)
            }
            Swfd | Swfu | Swtd | Swtu => self.scan(a, count(b)?, set_test(self.rows, operator, c)?),
            Tlsd | Tged | Tgtd | Tled | Teqd | Tned | Tlsu | Tgeu | Tgtu | Tleu | Tequ | Tneu => {
                self.transfer_while(a, b, count(c)?, relation_test(operator, d)?)
            }
            Slsd | Sged | Sgtd | Sled | Seqd | Sned | Slsu | Sgeu | Sgtu | Sleu | Sequ | Sneu => {
                self.scan(a, count(b)?, relation_test(operator, c)?)
            }
            Clsd | Cged | Cgtd | Cled | Ceqd | Cned | Clsu | Cgeu | Cgtu | Cleu | Cequ | Cneu => {
                self.compare(a, b, count(c)?, Relation::from_code(operator.info().code))
            }
            _ => Err(Trap::invalid(format!("{operator} is not a string operator"))),
        }
    }

    /// Reads from a lone source, and gives the value read and the updated source.
    #[inline]
    fn read<T>(
        &mut self,
        source: Item,
        read: impl FnOnce(&mut Reader) -> Result<T, Trap>,
    ) -> Result<(T, Item), Trap> {
        let source = Source::new(source, None)?;
        source.prepare(self.rows)?;
        let mut reader = source.reader(self.rows);
        Ok((read(&mut reader)?, source.updated(reader.at)))
    }

    fn isolate(&mut self, source: Item, count: usize) -> Results {
        let (bits, _) = self.read(source, |reader| {
            limit(count, capacity(12, reader.size), "characters in two words")?;
            Ok(reader.isolate(count)?)
        })?;
        Ok([as_bits(bits), NOTHING, NOTHING])
    }

    fn convert(&mut self, source: Item, count: usize) -> Results {
        limit(count, MOST_CONVERTED, "digits in a number")?;
        let (value, source) = self.read(source, |reader| Ok(reader.integer(count)?))?;
        let single = i64::try_from(value).ok().and_then(Cell::checked_integer);
        self.flags.true_false = single.is_some();
        let value = match single {
            Some(cell) => cell.into(),
            None => arithmetic::double_integer(value)?.into(),
        };
        Ok([value, source, NOTHING])
    }

    fn pack(&mut self, source: Item, count: usize) -> Results {
        limit(count, MOST_PACKED, "packed digits")?;
        let ((digits, negative), source) = self.read(source, |reader| Ok(reader.pack(count)?))?;
        self.flags.true_false = negative;
        Ok([as_bits(digits), source, NOTHING])
    }

    fn unpack(&mut self, to: Item, digits: Item, count: usize, negative: Option<bool>) -> Results {
        limit(count, MOST_PACKED, "packed digits")?;
        let to = operands::destination(to)?;
        let digits =
            Circle::new(digits.operand().ok_or_else(|| Trap::invalid("the digits are not an operand"))?);
        let mut reader = Reader { origin: Origin::Circle(&digits), size: Size::Hex, at: 0 };
        let to = sized(to, character_size(Some(to), None));
        let to = operands::write(self.rows, to, |writer| writer.unpack(&mut reader, count, negative))?;
        Ok([to.into(), as_bits(digits.rotated(Size::Hex, count)), NOTHING])
    }

    fn scan(&mut self, source: Item, count: usize, test: Test) -> Results {
        let (passed, source) = self.read(source, |reader| {
            let (passed, ending) = reader.span(count, &test.sized_for(reader));
            reader.at += passed;
            Ok(ending.map(|()| passed)?)
        })?;
        Ok([source, self.residue(count - passed), NOTHING])
    }

    /// What is left of a count, noting whether it ran out.
    fn residue(&mut self, left: usize) -> Item {
        self.flags.true_false = left == 0;
        Cell::integer(left as i64).into()
    }

    /// Both pointers are updated by the whole count, or to the end of the row, wherever they first differ.
    fn compare(&mut self, left: Item, right: Item, count: usize, relation: Relation) -> Results {
        let left = Source::new(left, Descriptor::of(right.first()))?;
        let right = Source::new(right, left.descriptor())?;
        require_equal(left.size(), right.size())?;
        left.prepare(self.rows)?;
        right.prepare(self.rows)?;
        let (first, second) = (left.reader(self.rows), right.reader(self.rows));
        self.flags.true_false = count == 0 || relation.holds(first.compare(&second, count)?);
        let past = |reader: Reader| reader.at + count.min(reader.remaining());
        Ok([left.updated(past(first)), right.updated(past(second)), NOTHING])
    }

    /// Runs `work` between a destination and a source, and gives both updated.
    #[inline]
    fn transfer(
        &mut self,
        to: Item,
        from: Item,
        same_size: bool,
        work: impl FnOnce(&mut Transfer, &mut Flags) -> Result<(), Trap>,
    ) -> Results {
        let to = operands::destination(to)?;
        let source = Source::new(from, Some(to))?;
        let to = sized(to, character_size(Some(to), source.descriptor()));
        if same_size {
            require_equal(source.size(), to.size())?;
        }
        let mut transfer = source.transfer(self.rows, to)?;
        work(&mut transfer, self.flags)?;
        Ok([to.indexed(transfer.to.at as u32).into(), source.updated(transfer.from), NOTHING])
    }

    fn transfer_while(&mut self, to: Item, from: Item, count: usize, test: Test) -> Results {
        let mut moved = 0;
        let [to, from, _] = self.transfer(to, from, true, |transfer, _| {
            moved = transfer.copy_while(count, &test.sized_for(&transfer.reader()))?;
            Ok(())
        })?;
        Ok([to, from, self.residue(count - moved)])
    }

    fn edit_by_table(&mut self, to: Item, from: Item, table: Item) -> Results {
        let table = sized(operands::pointer(table)?, Size::Byte);
        let syllables = self.rows.bytes(table.row())?.get(table.index() as usize..).unwrap_or_default();
        let edits = Edit::decode(syllables).map_err(|fault| match fault {
            BadTable::UnknownCode(code) => Trap::invalid(format!("no edit operator has the code {code:02X}")),
            BadTable::Unended => Trap::fault(Fault::StringProtect, "the edit table has no ENDE"),
        })?;
        self.flags.float = false;
        self.edit(to, from, &edits)
    }

    fn edit(&mut self, to: Item, from: Item, edits: &[Edit]) -> Results {
        self.transfer(to, from, true, |transfer, flags| {
            edits.iter().try_for_each(|edit| {
                if transfer.to.size == Size::Hex && edit.needs_zones() {
                    return Err(Trap::invalid(format!(
                        "{} cannot give 4-bit characters a sign",
                        edit.operator
                    )));
                }
                Ok(transfer.edit(edit, flags.external_sign, &mut flags.float)?)
            })
        })
    }

    /// EXPU, whose one pointer is both source and destination. A skip needs no storage behind it.
    #[inline]
    fn edit_one_pointer(&mut self, item: Item, edit: Edit) -> Results {
        let forward = match edit.operator {
            EditOperator::Sfdc | EditOperator::Sfsc => true,
            EditOperator::Srdc | EditOperator::Srsc => false,
            _ => return self.edit(item, item, &[edit]),
        };
        let pointer = operands::as_characters(operands::pointer(item)?);
        let (at, length) =
            (pointer.index() as usize, capacity(6 * self.rows.words(pointer.row()) as usize, pointer.size()));
        let at = skip(at, edit.count, forward, length).ok_or_else(|| {
            let sign = if forward { '+' } else { '-' };
            let detail =
                format!("character {at} {sign} {} is outside a row of {length} characters", edit.count);
            Trap::fault(Fault::StringProtect, detail)
        })?;
        Ok([pointer.indexed(at as u32).into(), NOTHING, NOTHING])
    }
}

/// An operand that holds characters or digits rather than a number.
fn as_bits(operand: saguaro_ir::Operand) -> Item {
    match operand {
        saguaro_ir::Operand::Single(word) => Cell::raw(word).into(),
        double => double.into(),
    }
}

fn limit(count: usize, most: usize, what: &str) -> Result<(), Trap> {
    if count <= most { Ok(()) } else { Err(Trap::invalid(format!("{count} is more than the {most} {what}"))) }
}

pub(crate) fn set_test(rows: &Rows, operator: Operator, table: Item) -> Result<Test, Trap> {
    Ok(Test::Set(Passing::new(operands::table(rows, table)?, operator.info().code & 1 == 1)))
}

pub(crate) fn relation_test(operator: Operator, delimiter: Item) -> Result<Test, Trap> {
    let delimiter = delimiter.operand().ok_or_else(|| Trap::invalid("a delimiter is not an operand"))?;
    Ok(Test::Relation(Relation::from_code(operator.info().code), delimiter.first_word().bits() as u8))
}

fn single_edit(inline: Inline, repeats: Item) -> Result<Edit, Trap> {
    let Inline::Edit(operator, characters) = inline else {
        return Err(Trap::invalid("an edit operator is missing"));
    };
    Ok(Edit { operator, count: count(repeats)?, characters })
}
