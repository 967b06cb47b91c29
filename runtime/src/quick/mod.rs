//! The interpreter's short cuts.
//!
//! Once a procedure's steps have run often enough to pay for it, they are translated into three-address
//! operations: `VALC; VALC; ADD; NAMC; STOD` is one. The depth of the stack at each step is known by then, so
//! every operand lies at a fixed address or a fixed distance from the frame, and nothing tracks the top.
//!
//! An operation either does all that its steps would, or changes nothing and leaves them to
//! [`Machine::step`](crate::Machine).

mod calls;
mod flow;
mod fuse;
mod operation;
mod run;
mod translate;
mod values;

use rustc_hash::FxHashMap;

use self::calls::Call;
use self::operation::Operation;
use crate::Machine;
use crate::cell::Cell;
use crate::code::Code;
use crate::machine::ShortCuts;

/// How often a procedure is translated again for the sake of operations that decline.
const RETRIES: u8 = 10;

/// The top of the stack and the newest mark, in cells from the frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Stance {
    top: u32,
    mark: u32,
}

#[derive(Clone, Copy, Default)]
struct Place {
    /// The address of the operation that takes over at the step, or zero.
    operation: usize,
    /// As the step first ran. The top is zero until then.
    stance: Stance,
}

#[derive(Default)]
struct Translation {
    operations: Vec<Operation>,
    /// How many steps have run, in all and when the operations were made.
    seen: u32,
    translated: u32,
    /// The steps that have been repeated singly since then.
    debt: u32,
    retries: u8,
}

#[derive(Default)]
pub(crate) struct Quickened {
    /// By step.
    places: Vec<Place>,
    /// By procedure.
    translations: Vec<Translation>,
    calls: Vec<Call>,
    /// Operations hold the addresses of these.
    constants: FxHashMap<Cell, Box<Cell>>,
    pub is_off: bool,
}

impl ShortCuts for Machine {
    type State = Quickened;
}

impl Quickened {
    pub fn cover(&mut self, code: &Code) {
        self.places.resize(code.steps.len(), Place::default());
        self.translations.resize_with(code.procedures.len(), Translation::default);
    }

    /// The operation that takes over at a step, if it was made for this stance.
    #[inline(always)]
    fn entry(&self, step: u32, stance: Stance) -> Option<*const Operation> {
        let place = self.places.get(step as usize)?;
        (place.operation != 0 && place.stance == stance)
            .then(|| std::ptr::with_exposed_provenance(place.operation))
    }
}

impl Machine {
    #[inline(always)]
    fn stance(&self) -> Stance {
        Stance {
            top: self.at.top.wrapping_sub(self.at.frame),
            mark: self.at.mark.wrapping_sub(self.at.frame),
        }
    }

    /// Notes how the stack stands at a step's first run.
    pub(crate) fn note_stance(&mut self) {
        let (step, stance) = (self.at.step as usize, self.stance());
        if stance.mark < stance.top && stance.top >> crate::cell::control::OFFSET_BITS == 0 {
            self.quickened.places[step].stance = stance;
            self.quickened.translations[self.code.steps[step].procedure as usize].seen += 1;
        }
    }

    /// Counts a step that is repeated singly, and translates its procedure when such steps have cost as much.
    pub(crate) fn charge(&mut self, procedure: u32) {
        let steps = self.code.procedures[procedure as usize].steps.len() as u32;
        let translation = &mut self.quickened.translations[procedure as usize];
        translation.debt = translation.debt.saturating_add(1);
        let price = translation.seen / 2 + steps / 32;
        if translation.seen > translation.translated {
            if translation.debt <= price {
                return;
            }
        } else if translation.retries < RETRIES && translation.debt >> translation.retries > price {
            translation.retries += 1;
        } else {
            return;
        }
        (translation.debt, translation.translated) = (0, translation.seen);
        self.translate(procedure);
    }

    /// Takes no short cut from now on.
    pub fn watch_every_step(&mut self) {
        self.quickened.is_off = true;
    }
}
