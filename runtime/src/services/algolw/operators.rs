//! The operators for selections, records and strings.

use std::cmp::Ordering;

use saguaro_ir::algolw::heap::{INDEX_MASK, KIND_SHIFT, LAST_CLASS, UNDEFINED, address};
use saguaro_ir::algolw::{CLASSES, Selection};
use saguaro_ir::instruction::Instruction;
use saguaro_ir::operator::Operator;

use super::error;
use super::heap::{index, outside};
use crate::cell::{Cell, Descriptor, Item};
use crate::guest;
use crate::{Machine, Trap};

pub(crate) const BLANK: u8 = 0x40;

/// STRD, FELD or CLAS, unless it faults.
#[inline(always)]
pub(crate) fn quickly(operator: Operator, [first, second]: [u8; 2], a: Cell, b: Cell) -> Option<Cell> {
    match operator {
        Operator::Strd => {
            Some(Cell::integer(guest::integer(a)?.wrapping_mul(guest::integer(b)?) & INDEX_MASK))
        }
        Operator::Feld => {
            let start = a.0.wrapping_sub(address(first, 0) as u64);
            (start <= INDEX_MASK as u64).then(|| Cell(start + u64::from(second)))
        }
        _ => {
            let (kind, allowed) =
                (guest::integer(a)? >> KIND_SHIFT, u32::from(u16::from_be_bytes([first, second])));
            ((0..=LAST_CLASS.into()).contains(&kind) && (allowed << 1 | 1) >> kind & 1 == 1).then_some(a)
        }
    }
}

/// RANG, unless it faults.
#[inline(always)]
pub(crate) fn selected(selector: Cell, lower: Cell, length: Cell) -> Option<Cell> {
    let offset = guest::integer(selector)? - guest::integer(lower)?;
    (0..guest::integer(length)?).contains(&offset).then(|| Cell::integer(offset))
}

pub(crate) fn compare_strings(left: &[Cell], right: &[Cell]) -> Ordering {
    let code = |string: &[Cell], place: usize| string.get(place).map_or(BLANK, |cell| cell.0 as u8);
    let orders = (0..left.len().max(right.len())).map(|place| code(left, place).cmp(&code(right, place)));
    orders.into_iter().find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

pub(super) fn integer(cell: Cell) -> Result<i64, Trap> {
    guest::integer(cell).ok_or_else(|| Trap::invalid("an operand is not an integer"))
}

impl Machine {
    /// The last operand, and the one before it if there are two.
    pub(super) fn pop_operands(&mut self, operator: Operator) -> Result<[Cell; 2], Trap> {
        let last = self.pop()?.first();
        Ok([if operator.info().pops == 2 { self.pop()?.first() } else { last }, last])
    }

    pub(crate) fn heap_operator(&mut self, instruction: Instruction) -> Result<(), Trap> {
        let (operator, [first, second, _]) = (instruction.operator, instruction.syllables());
        match operator {
            Operator::Rang => {
                let [selector, lower, length] = self.pop_several()?.map(Item::first);
                let Some(offset) = selected(selector, lower, length) else {
                    let (selector, lower, length) = (integer(selector)?, integer(lower)?, integer(length)?);
                    return Err(out_of_range(first, selector, lower, lower + length - 1));
                };
                self.push_cell(offset);
            }
            Operator::Smov | Operator::Scmp => {
                let [heap, left, right] = self.pop_several()?.map(Item::first);
                let heap = Descriptor::of(heap).filter(|heap| !heap.is_read_only()).ok_or_else(outside)?;
                let cells = self.rows.plain_mut(heap.row());
                let [left, right] = [(left, first), (right, second)]
                    .map(|(string, last)| index(string)..index(string) + usize::from(last) + 1);
                if left.end.max(right.end) > cells.len() {
                    return Err(outside());
                }
                if operator == Operator::Scmp {
                    let order = compare_strings(&cells[left], &cells[right]);
                    self.push_cell(Cell::integer(order as i64));
                } else {
                    let length = left.len().min(right.len());
                    cells.copy_within(right.start..right.start + length, left.start);
                    cells[left][length..].fill(Cell(BLANK.into()));
                }
            }
            _ => {
                let [a, b] = self.pop_operands(operator)?;
                let result = quickly(operator, [first, second], a, b);
                self.push_cell(result.ok_or_else(|| self.wrong_reference(operator, first, a))?);
            }
        }
        Ok(())
    }

    /// The name of a record class of the running program.
    pub(super) fn class_name(&self, class: u64) -> &str {
        let names =
            self.code.program_of(self.code.steps[self.current as usize].procedure).file.property(CLASSES);
        names.and_then(|names| names.split(' ').nth((class as usize).checked_sub(1)?)).unwrap_or("?")
    }

    #[cold]
    fn wrong_reference(&self, operator: Operator, class: u8, reference: Cell) -> Trap {
        let found = match reference {
            Cell::ZERO => "the reference is null".to_owned(),
            _ if reference == Cell::raw(UNDEFINED) => "the reference is undefined".to_owned(),
            _ => format!("the record is of class {}", self.class_name(reference.0 >> KIND_SHIFT)),
        };
        match operator {
            Operator::Feld => {
                let wanted = self.class_name(class.into());
                error(
                    5021,
                    format_args!("incompatible field designator: the field is of {wanted}, and {found}"),
                )
            }
            Operator::Clas => {
                error(5021, format_args!("incompatible reference: {found}, which is not allowed here"))
            }
            _ => Trap::invalid("an operand is not an integer"),
        }
    }
}

#[cold]
fn out_of_range(selection: u8, selector: i64, lower: i64, upper: i64) -> Trap {
    if let Some(trap) = crate::services::univac::out_of_range(selection, selector, lower, upper) {
        return trap;
    }
    let (number, what) = match Selection::from_code(selection) {
        Some(Selection::Case) => (5002, "case selection indexing: index"),
        Some(Selection::Substring) => (5003, "substring indexing: position"),
        _ => (5015, "array subscripting: subscript"),
    };
    error(number, format_args!("{what} {selector} is outside {lower}::{upper}"))
}
