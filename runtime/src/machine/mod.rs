//! The machine's state, and the primitives that operators and services are made of.

mod absolute;
mod cleanup;
mod deadlock;
mod frames;
mod image;
mod load;
mod process;
mod raise;
mod reference;
mod report;
mod resume;
mod schedule;
mod seams;
mod stack;
mod tick;
pub(crate) mod tier;
mod timer;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use saguaro_ir::code_file::CodeFile;

pub(crate) use self::cleanup::{Held, Owned, Possession};
pub use self::frames::Activation;
pub(crate) use self::load::no_room;
pub(crate) use self::process::{MAIN, MAIN_TASK, ProcessId, Role, TaskId};
pub(crate) use self::reference::Location;
pub use self::report::{Failure, Position};
pub(crate) use self::schedule::{Awaited, Deadline, Resumption, Spot, Wait};
pub(crate) use self::seams::{ShortCuts, Supervisor};
pub(crate) use self::stack::not_an_operand;
pub use self::tick::{Observer, Remote, Request};
use crate::cell::{Arithmetic, Flags};
use crate::code::{Code, FINISH};
use crate::file::{Equation, Files};
use crate::host::Host;
use crate::memory::{Arena, Extent, Rows, Stacks};

/// Makes a verified code file of the contents of a source or a code file, or says what is wrong with them.
pub type Compiler = Arc<dyn Fn(&Path, &[u8]) -> Result<CodeFile, String> + Send + Sync>;

/// How a run is to be made.
#[derive(Clone)]
pub struct Settings {
    pub arithmetic: Arithmetic,
    /// The parameter of a program that is a procedure.
    pub parameter: String,
    pub equations: Vec<Equation>,
    /// The cells of the program's stack.
    pub stack_cells: u32,
    /// The most that arrays and strings may take.
    pub memory_bytes: u64,
    /// For the message only: whoever sets it also sends [`Request::Clock`].
    pub processor_time: Option<Duration>,
    /// A failure carries the frames with their variables.
    pub dump_on_fault: bool,
    /// For libraries and external procedures.
    pub compiler: Option<Compiler>,
    /// Where those are looked for after the root.
    pub library_path: Vec<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            arithmetic: Arithmetic::Exact,
            parameter: String::new(),
            equations: Vec::new(),
            stack_cells: 1 << 24,
            memory_bytes: 4 << 30,
            processor_time: None,
            dump_on_fault: false,
            compiler: None,
            library_path: Vec::new(),
        }
    }
}

/// Where the processor stands. All but `step` are addresses of cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Processor {
    /// The next step to run.
    pub step: u32,
    /// The mark of the running procedure.
    pub frame: u32,
    /// The newest mark, entered or not.
    pub(crate) mark: u32,
    /// The first free cell.
    pub top: u32,
    /// The lowest cell that an operator may pop: above the frame's own cells, and above the newest mark.
    pub(crate) floor: u32,
}

pub struct Machine {
    pub at: Processor,
    pub flags: Flags,
    pub arithmetic: Arithmetic,
    pub code: Code,
    pub arena: Arena,
    pub rows: Rows,
    /// The running stack.
    pub(crate) stack: Extent,
    pub(crate) stacks: Stacks,
    /// What the frames of the running stack own, oldest first.
    pub(crate) owned: Vec<Owned>,
    pub(crate) processes: process::Processes,
    pace: tick::Pace,
    absolute: absolute::Absolute,
    pub(crate) system: timer::System,
    pub(crate) host: Box<dyn Host>,
    pub(crate) files: Files,
    pub(crate) services: <Self as Supervisor>::State,
    pub(crate) quickened: <Self as ShortCuts>::State,
    pub(crate) native: tier::Native,
    pub(crate) settings: Settings,
    pub(crate) observer: Option<Box<dyn Observer>>,
    /// The step being carried out, which a fault is blamed on.
    pub(crate) current: u32,
    /// How many more steps to watch closely, for their profiles.
    pub(crate) careful: u32,
    /// Native code and nested interpreters must all return before the next step.
    pub(crate) unwinding: bool,
    /// The fault that is ending the running process, while clean-up procedures run.
    pub(crate) failure: Option<Failure>,
    /// The number of the fault last caught, and the steps that led to it.
    pub(crate) caught: (i64, Vec<u32>),
    /// The first report of a fault that a handler has let stand.
    pub(crate) standing: Option<Failure>,
    /// The running process is ending early, and nothing is wrong.
    pub(crate) is_quitting: bool,
    /// A limit or the user has stopped the program once. A second time, clean-up procedures are skipped.
    pub(crate) was_stopped: bool,
    pub(crate) has_ended: bool,
}

impl Machine {
    pub fn new(mut settings: Settings, host: Box<dyn Host>) -> std::io::Result<Self> {
        let arena = Arena::new(u64::from(settings.stack_cells) + 2 * u64::from(Stacks::FIXED))?;
        Ok(Self {
            at: Default::default(),
            flags: Default::default(),
            arithmetic: settings.arithmetic,
            code: Default::default(),
            rows: Rows::new(arena.clone(), settings.memory_bytes),
            stack: Extent::default(),
            stacks: Stacks::new(arena.mask()),
            arena,
            owned: Vec::new(),
            processes: Default::default(),
            pace: Default::default(),
            absolute: Default::default(),
            system: Default::default(),
            host,
            files: Files::new(std::mem::take(&mut settings.equations)),
            services: Default::default(),
            quickened: Default::default(),
            native: Default::default(),
            settings,
            observer: None,
            caught: Default::default(),
            standing: None,
            current: FINISH,
            careful: 0,
            unwinding: false,
            failure: None,
            is_quitting: false,
            was_stopped: false,
            has_ended: false,
        })
    }
}
