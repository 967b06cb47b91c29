//! Segments in a form that can be moved to another level and another code file.
//!
//! A couple's length depends on the level that it runs at, so moving code means assembling it again.

use std::collections::BTreeSet;

use saguaro_ir::code_file::{DICTIONARY_LEVEL, FIRST_CELL, Segment};
use saguaro_ir::instruction::{Couple, Inline, Instruction, ProgramWord};
use saguaro_ir::operator::Operator;

use crate::codegen::record::Cell;
use crate::codegen::{Assembler, Item, Target};

#[derive(Clone)]
pub enum Piece {
    /// What is the same wherever it lies. A target is the syllable that it had.
    Fixed(Item),
    /// VALC or NAMC.
    Access(Operator, Cell),
    /// MPCW for the start of this segment.
    Procedure(u32),
}

pub struct Movable {
    /// Its level, its code and the syllables of its lines are those that it had.
    pub heading: Segment,
    pub pieces: Vec<Piece>,
}

/// A segment and those round it, innermost first.
fn enclosing(segments: &[Segment], index: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(index), |&inner| segments[inner as usize].parent)
}

fn plain(piece: &Piece) -> Option<Instruction> {
    if let Piece::Fixed(Item::Plain(instruction)) = piece { Some(*instruction) } else { None }
}

impl Movable {
    /// Takes apart one segment of a verified file.
    pub fn new(segments: &[Segment], index: u32) -> Self {
        let segment = &segments[index as usize];
        let decoded = segment.instructions().filter_map(|(at, decoded)| Some((at, decoded.ok()?)));
        let lifted: Vec<_> = decoded.map(|(at, one)| (at, lift(segments, index, one))).collect();
        let targets = lifted.iter().filter_map(|(_, piece)| match piece {
            Piece::Fixed(Item::Branch(_, target) | Item::LabelWord(target)) => Some(target.0),
            _ => None,
        });
        let marks: BTreeSet<_> = targets.chain(segment.lines.iter().map(|mark| mark.syllable)).collect();
        let (mut pieces, mut rest) = (Vec::new(), lifted.into_iter().peekable());
        while let Some((at, piece)) = rest.next() {
            pieces.extend(marks.contains(&at).then_some(Piece::Fixed(Item::Mark(Target(at)))));
            let table = (at + 1).next_multiple_of(3);
            let is_dispatch = plain(&piece).is_some_and(|last| last.operator == Operator::Dbun);
            let Some(opening) = dispatch_opening(&pieces, table).filter(|_| is_dispatch) else {
                pieces.push(piece);
                continue;
            };
            let mut entries = Vec::new();
            while let Some((at, piece)) = rest.peek().filter(|(at, _)| !marks.contains(at)) {
                match piece {
                    Piece::Fixed(Item::Branch(Operator::Brun, target)) if *at >= table => {
                        entries.push(*target)
                    }
                    _ if plain(piece).is_some_and(|filler| filler.operator == Operator::Nvld) => {}
                    _ => break,
                }
                rest.next();
            }
            pieces.truncate(pieces.len() - opening);
            // No operator starts at the syllable after the segment's last, so those numbers are free.
            let name = Target(segment.code.len() as u32 + at + 1);
            pieces.push(Piece::Fixed(Item::Dispatch(name, entries.into())));
        }
        Self { heading: segment.clone(), pieces }
    }

    /// The pieces that push the frame's cells, each with the offset of its cell and its own index.
    pub fn prologue(&self) -> impl Iterator<Item = (u32, (usize, &Piece))> {
        let pieces = self.pieces.iter().enumerate();
        let pushes = pieces.filter(|(_, piece)| !matches!(piece, Piece::Fixed(Item::Mark(_))));
        (FIRST_CELL + self.heading.parameters..self.heading.cells).zip(pushes)
    }

    /// Adds a cell to the frame, and gives its offset.
    pub fn add_cell(&mut self, push: Piece) -> u32 {
        let end = self.prologue().last().map_or(0, |(_, (index, _))| index + 1);
        self.pieces.insert(end, push);
        self.heading.cells += 1;
        self.heading.cells - 1
    }

    /// Drops the code and the cells of a segment that is never entered.
    pub fn empty(&mut self) {
        self.pieces = vec![Piece::Fixed(Item::Plain(Operator::Nvld.into()))];
        let Segment { name, kind, parent, .. } = std::mem::take(&mut self.heading);
        self.heading = Segment { name, kind, parent, cells: FIRST_CELL, ..Segment::default() };
    }

    /// Assembles the segment as number `index`. `levels` has those of all segments.
    pub fn assemble(self, index: u32, levels: &[u8], resolve: impl Fn(Cell) -> Cell) -> Segment {
        let Self { mut heading, pieces } = self;
        let items = pieces.into_iter().map(|piece| match piece {
            Piece::Fixed(item) => item,
            Piece::Access(operator, cell) => {
                let Cell { owner, offset } = resolve(cell);
                let level = owner.map_or(DICTIONARY_LEVEL, |owner| levels[owner as usize]);
                Item::Plain(Instruction { operator, inline: Inline::Couple(Couple { level, offset }) })
            }
            Piece::Procedure(segment) => {
                let word = ProgramWord { segment, syllable: 0, level: levels[segment as usize] }.to_word();
                Item::Plain(Instruction { operator: Operator::Mpcw, inline: Inline::Word(word) })
            }
        });
        let end = heading.code.len() as u32;
        let mut assembler = Assembler::new(2 * end + 1);
        heading.level = levels[index as usize];
        heading.code = assembler.assemble(&items.collect::<Vec<_>>(), index, heading.level).0;
        heading.lines.retain(|mark| mark.syllable < end);
        heading.lines.iter_mut().for_each(|mark| mark.syllable = assembler.address(Target(mark.syllable)));
        heading
    }
}

fn lift(segments: &[Segment], index: u32, instruction: Instruction) -> Piece {
    let operator = match instruction.operator {
        Operator::Lvlc => Operator::Valc,
        Operator::Lnmc => Operator::Namc,
        Operator::Lbrf => Operator::Brfl,
        Operator::Lbrt => Operator::Brtr,
        Operator::Lbru => Operator::Brun,
        Operator::Lstb => Operator::Stbr,
        other => other,
    };
    match instruction.inline {
        Inline::Couple(Couple { level, offset }) => {
            let owner = enclosing(segments, index).find(|&outer| segments[outer as usize].level == level);
            if owner.is_some() || level == DICTIONARY_LEVEL {
                return Piece::Access(operator, Cell { owner, offset });
            }
            Piece::Fixed(Item::Plain(Instruction { operator, ..instruction }))
        }
        Inline::Target(target) => Piece::Fixed(Item::Branch(operator, Target(target))),
        Inline::Word(word) if operator == Operator::Mpcw => match ProgramWord::from_word(word) {
            ProgramWord { segment, syllable, .. } if segment == index => {
                Piece::Fixed(Item::LabelWord(Target(syllable)))
            }
            ProgramWord { segment, .. } => Piece::Procedure(segment),
        },
        _ => Piece::Fixed(Item::Plain(instruction)),
    }
}

/// How many of the last pieces add the address of a branch table at `table` to an index, if any do.
fn dispatch_opening(pieces: &[Piece], table: u32) -> Option<usize> {
    let [.., literal, add] = pieces else { return None };
    plain(add).filter(|add| add.operator == Operator::Add)?;
    let (half_words, length) = match plain(literal)? {
        Instruction { operator: Operator::Lt16, inline: Inline::Bytes([high, low, _]) } => {
            (i64::from(u16::from_be_bytes([high, low])), 2)
        }
        Instruction { operator: Operator::Lt48, inline: Inline::Word(word) } => (word.to_integer()?, 4),
        _ => return None,
    };
    (half_words == i64::from(table / 3) && length <= pieces.len()).then_some(length)
}
