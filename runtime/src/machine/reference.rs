//! Following references: to fetch a value, to find a variable, and to store into one.

use saguaro_ir::code_file::{DICTIONARY_LEVEL, FIRST_CELL, Size};
use saguaro_ir::instruction::Couple;
use saguaro_ir::operator::Operator;
use saguaro_ir::{Fault, Tag};

use super::Machine;
use crate::Trap;
use crate::cell::control::Resume;
use crate::cell::{Cell, Control, Descriptor, Item};
use crate::code::{Address, Paths};
use crate::memory::Storage;

/// The longest chain of references. Only one that leads back to itself comes near it.
const LONGEST_CHAIN: u32 = 1 << 24;

/// Where a reference leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Location {
    Stack { frame: u32, offset: u32 },
    Element(Descriptor),
}

impl Location {
    /// A reference that is good in any frame.
    pub fn reference(self) -> Cell {
        match self {
            Self::Stack { frame, offset } => Control::Stuffed { frame, offset }.cell(),
            Self::Element(descriptor) => descriptor.cell(),
        }
    }

    /// The word after.
    fn next(self) -> Self {
        match self {
            Self::Stack { frame, offset } => Self::Stack { frame, offset: offset + 1 },
            Self::Element(descriptor) => {
                Self::Element(descriptor.indexed(descriptor.index().saturating_add(1)))
            }
        }
    }
}

#[cold]
fn endless() -> Trap {
    Trap::fault(Fault::Loop, "a chain of references has no end")
}

impl Machine {
    #[inline]
    pub(crate) fn note(&mut self, path: Paths) {
        self.code.profiles[self.current as usize].paths |= path;
    }

    /// The cell that a couple names, in the running frame.
    #[inline]
    pub(crate) fn resolve(&mut self, couple: Couple, address: Address) -> Result<Location, Trap> {
        let frame = match address {
            Address::Local(_) => self.at.frame,
            Address::Fixed { frame, .. } => frame,
            Address::Outer { hops, .. } => self.outer_frame(hops),
            Address::Wild => self.wild_frame(couple)?,
        };
        Ok(Location::Stack { frame, offset: couple.offset })
    }

    #[inline]
    fn outer_frame(&self, hops: u8) -> u32 {
        (0..hops).fold(self.at.frame, |frame, _| self.link_of(frame))
    }

    #[cold]
    fn wild_frame(&mut self, couple: Couple) -> Result<u32, Trap> {
        let procedure = self.code.steps[self.current as usize].procedure;
        self.unwinding = true;
        match self.code.owner(procedure, couple.level) {
            _ if couple.level == DICTIONARY_LEVEL => Ok(self.code.program_of(procedure).dictionary),
            Some((_, hops)) => Ok(self.outer_frame(hops)),
            None => Err(Trap::fault(Fault::InvalidAddress, format!("there is no cell {couple}"))),
        }
    }

    /// Where a reference leads, if the cell is one.
    #[inline]
    pub(crate) fn target(&mut self, reference: Cell) -> Result<Option<Location>, Trap> {
        Ok(match (Control::of(reference), Descriptor::of(reference)) {
            (Some(Control::Stuffed { frame, offset }), _) => Some(Location::Stack { frame, offset }),
            (Some(Control::Name(couple)), _) => {
                let procedure = self.code.steps[self.current as usize].procedure;
                Some(self.resolve(couple, self.code.address(procedure, couple))?)
            }
            (_, Some(descriptor)) if descriptor.is_indexed() => {
                Some(match self.rows.window(descriptor.row()) {
                    Some(first) => self.through_window(descriptor, first)?,
                    None => Location::Element(descriptor),
                })
            }
            _ => None,
        })
    }

    #[inline]
    pub(crate) fn locate(&mut self, reference: Cell) -> Result<Location, Trap> {
        self.target(reference)?.ok_or_else(|| {
            Trap::invalid(if reference.is_single() || reference.is_half() {
                "an expression stands where a variable is needed"
            } else {
                "the word is not a reference"
            })
        })
    }

    /// Notes the storage of a row that is about to be used.
    #[inline]
    pub(crate) fn note_row(&mut self, descriptor: Descriptor) -> Result<(), Trap> {
        let row = descriptor.row();
        let is_new = self.rows.storage(row) == Storage::Absent;
        // A step that meets other rows too has its tiny ones widened, so that native code need know only one kind.
        let seen = self.code.profiles[self.current as usize].paths;
        if descriptor.size() == Size::Single && !seen.meets(Paths::PLAIN | Paths::PACKED) {
            self.rows.touch_lightly(row)?;
        } else {
            self.rows.touch(row)?;
        }
        let storage = match self.rows.storage(row) {
            Storage::Tiny => Paths::TINY,
            Storage::Absent => Paths::NONE,
            Storage::Plain if descriptor.size().is_character() => Paths::TOUCHED | Paths::PACKED,
            Storage::Plain => Paths::PLAIN,
            Storage::Packed => Paths::PACKED,
            Storage::Tagged => Paths::TAGGED,
        };
        let size = match descriptor.size() {
            Size::Single => Paths::NONE,
            Size::Double => Paths::DOUBLES,
            Size::Byte => Paths::BYTES,
            Size::Hex | Size::Bcl => Paths::NARROW,
        };
        let new = if is_new { Paths::TOUCHED } else { Paths::NONE };
        let read_only = if descriptor.is_read_only() { Paths::READ_ONLY } else { Paths::NONE };
        self.note(storage | size | new | read_only);
        Ok(())
    }

    /// The word at a place, exactly as it is stored.
    #[inline]
    pub(crate) fn read(&mut self, place: Location) -> Result<Cell, Trap> {
        match place {
            Location::Stack { frame, offset } => Ok(self.arena.get(frame.wrapping_add(offset))),
            Location::Element(descriptor) => {
                self.note_row(descriptor)?;
                self.rows.get(descriptor.row(), descriptor.word_and_character().0)
            }
        }
    }

    /// The item that starts with `first`, the word at `place`.
    #[inline]
    pub(crate) fn item_at(&mut self, place: Location, first: Cell) -> Result<Item, Trap> {
        let is_double = match place {
            Location::Element(descriptor) if descriptor.size() == Size::Double => {
                first.is_single() || first.is_half()
            }
            Location::Element(_) if first.is_half() => return Ok(Cell::from_word(first.word()).into()),
            _ => first.is_half(),
        };
        if !is_double {
            return Ok(first.into());
        }
        let second = self.read(place.next())?;
        Ok(Item::pair(first, Cell::raw(self.image(second))))
    }

    /// Overwrites a place, whatever it holds.
    #[inline]
    pub(crate) fn write(&mut self, place: Location, item: Item) -> Result<(), Trap> {
        match (place, item) {
            (Location::Element(descriptor), _) if descriptor.is_read_only() => {
                Err(Trap::fault(Fault::MemoryProtect, "the array is read-only"))
            }
            (Location::Element(descriptor), Item::One(cell)) => {
                self.note_row(descriptor)?;
                self.rows.set(descriptor.row(), descriptor.word_and_character().0, cell)
            }
            (Location::Element(_), Item::Double(double)) => {
                self.write(place.next(), Cell::raw(double.low).into())?;
                self.write(place, Cell::raw(double.high).into())
            }
            (Location::Stack { frame, offset }, Item::One(cell)) => {
                let address = frame.wrapping_add(offset);
                let old = self.arena.get(address);
                if !old.is_single() {
                    self.before_overwriting(address, old);
                }
                self.arena.set(address, cell);
                Ok(())
            }
            (Location::Stack { .. }, Item::Double(double)) => {
                let second = place.next();
                if !self.read(second)?.is_half() {
                    // The cell is another variable's, and native code does not know that it can change so.
                    self.distrust_constants();
                }
                self.write(place, Cell::tagged(Tag::Double, double.high).into())?;
                self.write(second, Cell::tagged(Tag::Double, double.low).into())
            }
        }
    }

    /// Native code takes control words, program words and constant rows to stay as they are.
    fn before_overwriting(&mut self, address: u32, old: Cell) {
        let is_constant_row = address < self.stacks.fixed_extent().end
            && Descriptor::of(old).is_some_and(|descriptor| self.rows.origin(descriptor.row()).0 == 0);
        match Control::of(old) {
            Some(Control::Mark { .. } | Control::Return { .. }) => self.unwinding = true,
            Some(Control::Program { .. } | Control::Service(_)) => self.distrust_constants(),
            Some(Control::Stuffed { .. }) => {
                let before = self.code.steps[self.current.saturating_sub(1) as usize].action;
                self.unwinding |= !matches!(before, crate::code::Action::Name(..));
            }
            _ if is_constant_row => self.distrust_constants(),
            _ => {}
        }
    }

    /// The next place in a chain, if `word` is a reference to a word.
    #[inline]
    fn onward(&mut self, word: Cell, turn: u32) -> Result<Option<Location>, Trap> {
        if word.is_single() || Descriptor::of(word).is_some_and(|pointer| pointer.size().is_character()) {
            return Ok(None);
        }
        let onward = self.target(word)?;
        match onward {
            Some(_) if turn >= LONGEST_CHAIN => return Err(endless()),
            Some(_) if turn > 0 => self.note(Paths::CHAIN),
            Some(Location::Stack { .. }) => self.note(Paths::STUFFED),
            Some(Location::Element(_)) => self.note(Paths::ELEMENT),
            None => {}
        }
        Ok(onward)
    }

    /// The last place of the chain that starts at `place`, and the word there.
    #[inline]
    pub(crate) fn chase(&mut self, mut place: Location) -> Result<(Location, Cell), Trap> {
        let mut turn = 0;
        loop {
            let word = self.read(place)?;
            let Some(next) = self.onward(word, turn)? else {
                if turn == 0 {
                    self.note(Paths::DIRECT);
                }
                return Ok((place, word));
            };
            (place, turn) = (next, turn + 1);
        }
    }

    #[inline]
    pub(crate) fn follow(&mut self, reference: Cell) -> Result<(Location, Cell), Trap> {
        let place = self.locate(reference)?;
        self.chase(place)
    }

    /// Accidental entry, if `word` is a program control word.
    #[inline]
    fn enter_thunk(&mut self, place: Location, word: Cell, resume: Resume, back: u32) -> Result<bool, Trap> {
        if !matches!(Control::of(word), Some(Control::Program { .. })) {
            return Ok(false);
        }
        self.note(Paths::THUNK);
        self.call(place, &[], resume, back).map(|()| true)
    }

    /// VALC: pushes the operand that a place leads to, or enters the thunk that will give it.
    #[inline]
    pub(crate) fn value_at(&mut self, place: Location) -> Result<(), Trap> {
        let (place, word) = self.chase(place)?;
        if word.is_single() || word.is_half() {
            let item = self.item_at(place, word)?;
            self.push(item);
        } else if word.tag() == Tag::StepIndex {
            self.note(Paths::STEP_INDEX);
            self.push_cell(Cell(word.word().field(15, 16)));
        } else if !self.enter_thunk(place, word, Resume::Value, self.at.step)? {
            return Err(match word.tag() {
                Tag::Uninitialized => Trap::invalid("the variable has not been given a value"),
                _ => super::stack::not_an_operand(word.into()),
            });
        }
        Ok(())
    }

    /// EVAL: pushes the last reference of a chain. What is not a reference stays as it is.
    pub(crate) fn evaluate(&mut self, reference: Cell) -> Result<(), Trap> {
        let Some(first) = self.target(reference)? else {
            self.push_cell(reference);
            return Ok(());
        };
        let (place, word) = self.chase(first)?;
        if !self.enter_thunk(place, word, Resume::Evaluate, self.at.step)? {
            self.push_cell(if place == first { reference } else { place.reference() });
        }
        Ok(())
    }

    /// STOD or STON. If a thunk is in the way, the operator runs again on what it returns.
    #[inline]
    pub(crate) fn store(&mut self, reference: Cell, value: Item, keep: bool) -> Result<(), Trap> {
        let (place, old) = self.follow(reference)?;
        if matches!(Control::of(old), Some(Control::Program { .. })) {
            self.push(value);
            return self.enter_thunk(place, old, Resume::Push, self.current).map(drop);
        }
        self.store_at(place, old, value)?;
        if keep {
            self.push(value);
        }
        Ok(())
    }

    /// Stores over `old`, the word at the end of a chain, in its precision.
    #[inline]
    pub(crate) fn store_at(&mut self, place: Location, old: Cell, value: Item) -> Result<(), Trap> {
        if !old.is_single() && old.tag().is_protected() {
            return Err(Trap::fault(
                Fault::MemoryProtect,
                format!("the variable holds a word with tag {}", old.tag() as u8),
            ));
        }
        if !value.is_operand() || !(old.is_single() || old.is_half()) {
            // Native code takes a variable that only STOD reaches to hold an operand.
            self.distrust_constants();
        }
        let wants_double = match place {
            Location::Element(descriptor) => descriptor.size() == Size::Double,
            Location::Stack { .. } => old.is_half(),
        };
        let value = match value {
            Item::One(cell) if wants_double && cell.is_single() => {
                self.arithmetic.convert(Operator::Xtnd, value)?
            }
            Item::Double(_) if !wants_double => self.arithmetic.convert(Operator::Sngl, value)?,
            _ => value,
        };
        self.write(place, value)
    }

    /// The name that the program gives to a stack cell, if it has one.
    pub(crate) fn name_of(&self, frame: u32, offset: u32) -> Option<&saguaro_ir::code_file::Variable> {
        let procedure = self.procedure_of(frame).filter(|_| offset >= FIRST_CELL)?;
        self.code.segment(procedure).variable(offset)
    }
}
