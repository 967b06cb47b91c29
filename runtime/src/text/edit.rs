//! The edit operators, which pictures are made of.

use saguaro_ir::code_file::Size;
use saguaro_ir::operator::EditOperator;
use smallvec::SmallVec;

use super::characters::{Origin, Overrun, capacity, get, set, skip};
use super::digits::{digit_character, overpunched};
use super::transfer::Transfer;

/// One edit operator with its repeat count and characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edit {
    pub operator: EditOperator,
    pub count: usize,
    pub characters: [u8; 3],
}

/// Why the syllables of an edit table cannot be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadTable {
    UnknownCode(u8),
    /// The row ends before an ENDE.
    Unended,
}

impl Edit {
    /// The operators of a table, up to its ENDE.
    pub fn decode(table: &[u8]) -> Result<SmallVec<[Self; 16]>, BadTable> {
        let mut syllables = table.iter().copied();
        let mut next = || syllables.next().ok_or(BadTable::Unended);
        let mut edits = SmallVec::new();
        loop {
            let code = next()?;
            let operator = EditOperator::from_code(code).ok_or(BadTable::UnknownCode(code))?;
            if operator == EditOperator::Ende {
                return Ok(edits);
            }
            let count = if operator.repeats() { next()?.into() } else { 1 };
            let mut characters = [0; 3];
            for character in &mut characters[..operator.characters()] {
                *character = next()?;
            }
            edits.push(Self { operator, count, characters });
        }
    }

    /// Whether the operator writes a sign that 4-bit characters cannot hold.
    pub fn needs_zones(&self) -> bool {
        matches!(self.operator, EditOperator::Inop | EditOperator::Insg)
    }
}

impl Transfer<'_> {
    /// Runs one edit operator. `negative` is the external sign flip-flop and `floating` the float flip-flop.
    pub fn edit(&mut self, edit: &Edit, negative: bool, floating: &mut bool) -> Result<(), Overrun> {
        let Edit { operator, count, characters: [first, second, third] } = *edit;
        let size = self.to.size;
        let sign = |minus, plus| if negative { minus } else { plus };
        match operator {
            EditOperator::Mins => self.suppress_zeros(count, first, None, floating)?,
            EditOperator::Mflt => self.suppress_zeros(count, first, Some(sign(second, third)), floating)?,
            EditOperator::Mvnu => self.map(count, |character| Ok(digit_character(size, character)))?,
            EditOperator::Mchr => self.copy(count)?,
            EditOperator::Sfsc | EditOperator::Srsc => {
                self.skip_source(count, operator == EditOperator::Sfsc)?
            }
            EditOperator::Sfdc | EditOperator::Srdc => {
                let length = capacity(self.to.bytes.len(), size);
                let forward = operator == EditOperator::Sfdc;
                self.to.at = skip(self.to.at, count, forward, length).ok_or(Overrun::Destination)?;
            }
            EditOperator::Rstf => *floating = false,
            EditOperator::Endf => {
                if !std::mem::take(floating) {
                    self.to.put(sign(first, second))?;
                }
            }
            EditOperator::Inop => self.overpunch(size, negative)?,
            EditOperator::Insg => self.to.put(sign(first, second))?,
            EditOperator::Insu => (0..count).try_for_each(|_| self.to.put(first))?,
            EditOperator::Insc => {
                (0..count).try_for_each(|_| self.to.put(if *floating { second } else { first }))?
            }
            EditOperator::Ende | EditOperator::Halt | EditOperator::Noop => {}
        }
        Ok(())
    }

    /// Moves digits, writing `zero` for each leading zero and `float` ahead of the first other digit.
    fn suppress_zeros(
        &mut self,
        count: usize,
        zero: u8,
        float: Option<u8>,
        floating: &mut bool,
    ) -> Result<(), Overrun> {
        for _ in 0..count {
            let digit = self.next()? & 0x0F;
            if !*floating && digit != 0 {
                *floating = true;
                float.map_or(Ok(()), |float| self.to.put(float))?;
            }
            self.to.put(if *floating { digit_character(self.to.size, digit) } else { zero })?;
        }
        Ok(())
    }

    fn skip_source(&mut self, count: usize, forward: bool) -> Result<(), Overrun> {
        self.from = match self.reader().origin {
            Origin::Row(bytes) => skip(self.from, count, forward, capacity(bytes.len(), self.source_size))
                .ok_or(Overrun::Source)?,
            Origin::Circle(_) => {
                let round = capacity(12, self.source_size);
                self.from + if forward { count % round } else { round - count % round }
            }
        };
        Ok(())
    }

    fn overpunch(&mut self, size: Size, negative: bool) -> Result<(), Overrun> {
        if self.to.remaining() == 0 {
            return Err(Overrun::Destination);
        }
        if negative {
            let character = overpunched(size, get(self.to.bytes, size, self.to.at), true);
            set(self.to.bytes, size, self.to.at, character);
        }
        self.to.at += 1;
        Ok(())
    }
}
