//! Processes: their stacks, and their beginnings.
//!
//! All of a process's state is on its machine stack or in its [`Context`], so a switch only swaps contexts.

mod ending;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use super::schedule::{Awaited, Resumption, Wait};
use super::{Failure, Machine, Owned, Processor, Supervisor};
use crate::Trap;
use crate::cell::{Flags, Item};
use crate::memory::Extent;

/// An index among the processes. It is given out again once its process has ended.
pub(crate) type ProcessId = usize;
pub(crate) const MAIN: ProcessId = 0;

/// A serial number, from 1. It is also the task's MIXNUMBER and PROCESSID.
pub(crate) type TaskId = u64;
pub(crate) const MAIN_TASK: TaskId = 2;

/// The cells of a stack: many while there are few processes, and fewer after, so that addresses last.
const ROOMY_STACKS: usize = 64;
const ROOMY_CELLS: u32 = 1 << 20;
const NARROW_CELLS: u32 = 1 << 15;

/// What the machine holds of the running process, and a process holds while another runs.
#[derive(Default)]
pub(super) struct Context {
    pub at: Processor,
    flags: Flags,
    pub stack: Extent,
    owned: Vec<Owned>,
    caught: (i64, Vec<u32>),
    pub failure: Option<Failure>,
    pub is_quitting: bool,
}

/// What a process's life hangs on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Role {
    /// The run lasts as long as any program does.
    #[default]
    Program,
    /// It was started by a linkage.
    Library,
    /// It must end before `critical`, a frame of `parent`, is left.
    Dependent { parent: ProcessId, critical: u32 },
}

#[derive(Default)]
pub(crate) struct Process {
    pub(super) context: Context,
    pub task: TaskId,
    pub role: Role,
    /// How far its priority is above the usual one.
    pub urgency: i64,
    /// How many have passed it since it joined the ready queue.
    pub(super) overtaken: u32,
    /// How many processes it depends on, directly or not.
    depth: usize,
    /// Each with its critical frame.
    dependents: BTreeSet<(u32, ProcessId)>,
    pub wait: Option<Wait>,
    pub(super) resumption: Resumption,
    /// It is to start ending when it next runs.
    pub is_doomed: bool,
    /// Being doomed ends its wait, even in an ISOLATED procedure.
    pub is_dsable: bool,
    /// A wait of its has been broken off, to ask it to end.
    pub was_dismissed: bool,
    pub(super) is_suspended: bool,
    /// It came to the head of the ready queue while suspended.
    pub is_parked: bool,
    /// It is an activity of the 1108.
    pub is_activity: bool,
    pub kept: <Machine as Supervisor>::ProcessState,
}

#[derive(Default)]
pub(crate) struct Processes {
    all: Vec<Option<Box<Process>>>,
    free: Vec<ProcessId>,
    /// By the start of its stack.
    by_stack: BTreeMap<u32, ProcessId>,
    pub running: ProcessId,
    programs: usize,
    pub(super) ready: VecDeque<ProcessId>,
    /// The queue of each thing that is waited for, in the order of the waits' tickets.
    pub(super) waiting: BTreeSet<(Awaited, u64, ProcessId)>,
    pub(super) timers: BTreeSet<(Duration, u64, ProcessId)>,
    pub(super) tickets: u64,
    /// A clock that counts work done and time slept, and so is the same in every run and tier.
    pub(super) now: Duration,
    /// Why the run has failed.
    pub verdict: Option<Failure>,
    /// An activity has started, so a block that is being left waits for its dependents and does not end them.
    pub has_activities: bool,
    /// Every program has been told to end.
    pub is_stopping: bool,
    /// The host has control back when this process ends or freezes.
    pub(crate) watched: Option<ProcessId>,
    /// What the last outermost procedure to return gave, and how the watched process failed.
    pub returned: Option<Item>,
    pub watched_failure: Option<Failure>,
}

impl std::ops::Index<ProcessId> for Processes {
    type Output = Process;

    fn index(&self, id: ProcessId) -> &Process {
        self.all[id].as_ref().expect("an ended process is in no queue or table")
    }
}

impl std::ops::IndexMut<ProcessId> for Processes {
    fn index_mut(&mut self, id: ProcessId) -> &mut Process {
        self.all[id].as_mut().expect("an ended process is in no queue or table")
    }
}

impl Processes {
    pub fn current(&mut self) -> &mut Process {
        let running = self.running;
        &mut self[running]
    }

    pub fn find(&self, id: ProcessId) -> Option<&Process> {
        self.all.get(id)?.as_deref()
    }

    /// The process whose stack starts at this address.
    pub fn with_stack(&self, start: u32) -> Option<&Process> {
        self.find(*self.by_stack.get(&start)?)
    }

    pub fn ids(&self) -> Vec<ProcessId> {
        (0..self.all.len()).filter(|&id| self.all[id].is_some()).collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.by_stack.is_empty()
    }

    pub fn has_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    pub fn has_programs(&self) -> bool {
        self.programs > 0
    }

    pub fn time(&self) -> Duration {
        self.now
    }

    fn add(&mut self, mut process: Process) -> ProcessId {
        let id = self.free.pop().unwrap_or(self.all.len());
        self.all.resize_with(self.all.len().max(id + 1), || None);
        self.by_stack.insert(process.context.stack.start, id);
        match process.role {
            Role::Program => self.programs += 1,
            Role::Dependent { parent, critical } => {
                process.depth = self[parent].depth + 1;
                self[parent].dependents.insert((critical, id));
            }
            Role::Library => {}
        }
        self.all[id] = Some(Box::new(process));
        id
    }

    /// Whether a frame of the running stack from `lowest` up is the critical block of some process.
    #[inline]
    pub(crate) fn is_critical_from(&self, lowest: u32) -> bool {
        self.by_stack.len() > 1 && self[self.running].dependents.last().is_some_and(|last| last.0 >= lowest)
    }
}

impl Machine {
    /// Makes the running stack that of the main program.
    pub(crate) fn adopt_main(&mut self) {
        let context = Context { stack: self.stack, ..Context::default() };
        self.processes.add(Process { context, task: MAIN_TASK, ..Process::default() });
        self.processes[MAIN].context = Context::default();
    }

    pub(super) fn swap_context(&mut self, id: ProcessId) {
        use std::mem::swap;
        let context = &mut self.processes[id].context;
        swap(&mut self.at, &mut context.at);
        swap(&mut self.flags, &mut context.flags);
        swap(&mut self.stack, &mut context.stack);
        swap(&mut self.owned, &mut context.owned);
        swap(&mut self.caught, &mut context.caught);
        swap(&mut self.failure, &mut context.failure);
        swap(&mut self.is_quitting, &mut context.is_quitting);
        self.swap_state(id);
        self.unwinding = true;
    }

    /// Trades what the running process owns for what another does. A second call trades back.
    pub(crate) fn swap_possessions(&mut self, id: ProcessId) {
        std::mem::swap(&mut self.owned, &mut self.processes[id].context.owned);
    }

    /// The process that has this frame on its stack, unless that is the running one.
    pub(crate) fn resting_process_of(&self, frame: u32) -> Option<ProcessId> {
        let has_it = |context: &Context| (context.stack.start..=context.at.frame).contains(&frame);
        self.processes.all.iter().position(|process| process.as_ref().is_some_and(|own| has_it(&own.context)))
    }

    /// Whether a procedure declared in a process is under way in another, which is not one of its own tasks.
    /// `lasting_as` gives the stack frame that a frame lasts as long as.
    pub(crate) fn is_visited(&self, host: ProcessId, lasting_as: impl Fn(u32) -> u32) -> bool {
        let Extent { start, end } = self.processes[host].context.stack;
        let parent = |&id: &ProcessId| match self.processes.find(id)?.role {
            Role::Dependent { parent, .. } => Some(parent),
            _ => None,
        };
        let is_stranger = |&id: &ProcessId| std::iter::successors(Some(id), parent).all(|id| id != host);
        self.processes.ids().into_iter().filter(is_stranger).any(|id| {
            // The context of the running process is empty.
            let context = &self.processes[id].context;
            let newest = if context.at.top == 0 { self.at.frame } else { context.at.frame };
            let mut frames = std::iter::successors(Some(newest), |&frame| Some(self.below(frame)?.1));
            frames.any(|frame| (start..end).contains(&lasting_as(self.link_of(frame))))
        })
    }

    /// The cells in use on the stacks that are not running.
    pub(crate) fn resting_extents(&self) -> impl Iterator<Item = Extent> + '_ {
        let contexts = self.processes.all.iter().flatten().map(|process| &process.context);
        contexts
            .map(|context| Extent { start: context.stack.start, end: context.at.top })
            .filter(|used| used.end > 0)
    }

    /// The process whose stack has this number.
    pub(crate) fn numbered_process(&self, number: i64) -> Result<ProcessId, Trap> {
        let exists = |&id: &ProcessId| self.processes.all.get(id).is_some_and(Option::is_some);
        let id = usize::try_from(number).ok().filter(exists);
        id.ok_or_else(|| Trap::fault(saguaro_ir::Fault::InvalidIndex, format!("there is no stack {number}")))
    }

    pub(crate) fn stack_of(&self, id: ProcessId) -> Extent {
        if id == self.processes.running { self.stack } else { self.processes[id].context.stack }
    }

    /// A stack for a new process, of at least `least` cells.
    pub(crate) fn new_stack(&mut self, least: u32) -> Result<Extent, Trap> {
        let usual = if self.processes.by_stack.len() < ROOMY_STACKS { ROOMY_CELLS } else { NARROW_CELLS };
        self.stacks.allocate(usual.max(least.min(1 << 28).next_power_of_two())).ok_or_else(|| {
            let count = self.processes.by_stack.len();
            Trap::stop(
                "MEMORY LIMIT",
                format!("there is no room for another stack beside those of {count} tasks"),
            )
        })
    }

    /// Makes a process that is ready to enter `procedure`, whose static link is `link`. If it is to run beside
    /// its initiator, the caller must start slicing.
    pub(crate) fn spawn(
        &mut self,
        stack: Extent,
        (procedure, link): (u32, u32),
        arguments: &[Item],
        task: TaskId,
        role: Role,
        urgency: i64,
    ) -> Result<ProcessId, Trap> {
        let Some(at) = self.first_frame(stack.start, (procedure, link), arguments) else {
            self.stacks.release(stack);
            let name = self.code.procedure_name(procedure);
            return Err(Trap::error("PARAMETER MISMATCH", format!("the parameters do not fit {name}")));
        };
        let context = Context { at, stack, ..Context::default() };
        let id = self.processes.add(Process { context, task, role, urgency, ..Process::default() });
        self.processes.make_ready(id);
        Ok(id)
    }

    /// The role of a process that needs these frames: it depends on the one that will be left first.
    pub(crate) fn dependent_on(&self, frames: &[u32]) -> Role {
        let running = self.processes.running;
        let owner = |frame: u32| {
            let (_, &id) = self.processes.by_stack.range(..=frame).next_back()?;
            (frame < self.stack_of(id).end).then_some(id)
        };
        let (parent, critical) = (frames.iter())
            .filter_map(|&frame| Some((owner(frame)?, frame)))
            .max_by_key(|&(id, frame)| (id == running, self.processes[id].depth, frame))
            .unwrap_or((running, self.stack.start));
        Role::Dependent { parent, critical }
    }

    pub(crate) fn process_name(&self, id: ProcessId) -> String {
        self.task_name(self.processes[id].task)
    }
}
