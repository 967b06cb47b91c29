//! Reference and control words, widened to hold whole addresses. `Machine::image` gives the B6700's layouts.

use saguaro_ir::Tag;
use saguaro_ir::instruction::Couple;

use super::Cell;

pub const KIND_SHIFT: u32 = 57;
/// The width of a cell's address. Static links and stuffed references keep theirs in the low bits.
pub const ADDRESS_BITS: u32 = 30;
pub const OFFSET_BITS: u32 = 19;
/// The width of a step number, which return and program words keep in the low bits.
pub const STEP_BITS: u32 = 28;
pub const PROCEDURE_BITS: u32 = 22;
pub(crate) const ENTERED: u64 = 1 << (ADDRESS_BITS + OFFSET_BITS);
pub const FLIP_FLOPS_SHIFT: u32 = STEP_BITS + PROCEDURE_BITS;

/// What becomes of a procedure's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resume {
    Push,
    /// VALC met a thunk, and goes on to evaluate what it returns.
    Value,
    /// The runtime made the call, and wants no result.
    Discard,
    /// EVAL met a thunk, and goes on to follow the reference that it returns.
    Evaluate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// An indirect reference word: it means what the display in force makes of it.
    Name(Couple),
    /// A stuffed indirect reference word.
    Stuffed { frame: u32, offset: u32 },
    /// A mark-stack word. `below` is the distance to the previous one.
    Mark { link: u32, below: u32, entered: bool, resume: Resume },
    /// A return word. It also says whose frame this is.
    Return { step: u32, procedure: u32, flip_flops: u8 },
    /// A program control word: the start of a procedure, or a label in one.
    Program { step: u32, procedure: u32 },
    /// The program control word of a service, by its number in this run.
    Service(u32),
}

#[inline(always)]
const fn field(bits: u64, shift: u32, width: u32) -> u32 {
    (bits >> shift) as u32 & ((1 << width) - 1)
}

impl Control {
    #[inline(always)]
    pub const fn of(Cell(bits): Cell) -> Option<Self> {
        let (address, offset) = (field(bits, 0, ADDRESS_BITS), field(bits, ADDRESS_BITS, OFFSET_BITS));
        let (step, procedure) = (field(bits, 0, STEP_BITS), field(bits, STEP_BITS, PROCEDURE_BITS));
        Some(match bits >> KIND_SHIFT {
            8 => Self::Name(Couple { level: address as u8, offset }),
            9 => Self::Stuffed { frame: address, offset },
            10 => {
                let resume = match field(bits, ADDRESS_BITS + OFFSET_BITS + 1, 2) {
                    0 => Resume::Push,
                    1 => Resume::Value,
                    2 => Resume::Discard,
                    _ => Resume::Evaluate,
                };
                Self::Mark { link: address, below: offset, entered: bits & ENTERED != 0, resume }
            }
            11 => Self::Return { step, procedure, flip_flops: field(bits, FLIP_FLOPS_SHIFT, 4) as u8 },
            12 => Self::Program { step, procedure },
            13 => Self::Service(step),
            _ => return None,
        })
    }

    #[inline(always)]
    pub const fn cell(self) -> Cell {
        #[inline(always)]
        const fn wide(address: u32, offset: u32) -> u64 {
            address as u64 | (offset as u64) << ADDRESS_BITS
        }
        #[inline(always)]
        const fn code(step: u32, procedure: u32) -> u64 {
            step as u64 | (procedure as u64) << STEP_BITS
        }
        let (kind, payload): (u64, _) = match self {
            Self::Name(couple) => (8, wide(couple.level as u32, couple.offset)),
            Self::Stuffed { frame, offset } => (9, wide(frame, offset)),
            Self::Mark { link, below, entered, resume } => {
                (10, wide(link, below) | ((entered as u64 | (resume as u64) << 1) * ENTERED))
            }
            Self::Return { step, procedure, flip_flops } => {
                (11, code(step, procedure) | (flip_flops as u64) << FLIP_FLOPS_SHIFT)
            }
            Self::Program { step, procedure } => (12, code(step, procedure)),
            Self::Service(number) => (13, number as u64),
        };
        Cell(kind << KIND_SHIFT | payload)
    }

    pub(crate) const fn tag(self) -> Tag {
        match self {
            Self::Name(_) | Self::Stuffed { .. } => Tag::Reference,
            Self::Mark { .. } | Self::Return { .. } => Tag::Control,
            Self::Program { .. } | Self::Service(_) => Tag::Program,
        }
    }
}
