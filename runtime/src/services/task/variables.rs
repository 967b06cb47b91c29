//! Task variables: what is known of a task before, while and after its process runs.

use std::time::Duration;

use rustc_hash::FxHashMap;
use saguaro_ir::task::{self, Attribute};

use super::super::Arguments;
use crate::cell::Cell;
use crate::file::Equation;
use crate::host::Host;
use crate::machine::{Held, MAIN, MAIN_TASK, Owned, Possession, ProcessId, TaskId};
use crate::{Machine, Trap};

pub(super) const JOB: TaskId = 1;

/// What a task variable counts for against the limit on memory.
const BYTES: i64 = 2 * size_of::<Variable>() as i64;

/// That of a task which has been given none.
const USUAL_PRIORITY: i64 = 50;

#[derive(Clone, Default)]
pub(crate) struct Variable {
    pub process: Option<ProcessId>,
    /// The frame that it lasts as long as, if that is known.
    pub(super) home: Option<u32>,
    /// No program can name it once its process has ended.
    is_own: bool,
    numbers: Vec<(Attribute, Cell)>,
    texts: Vec<(Attribute, String)>,
    /// The procedure or program that it ran last.
    ran: String,
    /// The status of its EXCEPTIONEVENT and its ACCEPTEVENT.
    pub(super) events: [u64; 2],
    pub initiator: TaskId,
    /// The coroutine that last passed control to it.
    pub(super) visitor: TaskId,
    pub(super) began: Clocks,
    pub(super) ended: Clocks,
    /// From FILECARDS, for the files that its process declares.
    pub equations: Vec<Equation>,
}

/// The host's clocks at one moment.
#[derive(Clone, Copy, Default)]
pub(crate) struct Clocks {
    pub(super) elapsed: Duration,
    pub(super) processor: Duration,
}

impl Clocks {
    pub fn read(host: &mut dyn Host) -> Self {
        Self { elapsed: host.elapsed(), processor: host.processor_time() }
    }
}

impl Variable {
    pub(super) fn number(&self, attribute: Attribute) -> Cell {
        self.numbers.iter().find(|pair| pair.0 == attribute).map_or(Cell::ZERO, |pair| pair.1)
    }

    pub(super) fn integer(&self, attribute: Attribute) -> i64 {
        self.number(attribute).as_integer().unwrap_or(0)
    }

    /// How far the later of PRIORITY and DECLAREDPRIORITY to be assigned is above the usual priority.
    pub(super) fn urgency(&self) -> i64 {
        let mut assigned = self.numbers.iter().rev();
        let priority =
            assigned.find(|pair| matches!(pair.0, Attribute::Priority | Attribute::DeclaredPriority));
        priority.and_then(|pair| pair.1.as_integer()).map_or(0, |priority| priority - USUAL_PRIORITY)
    }

    pub(super) fn text(&self, attribute: Attribute) -> Option<&str> {
        self.texts.iter().find(|pair| pair.0 == attribute).map(|pair| pair.1.as_str())
    }

    pub(super) fn set_number(&mut self, attribute: Attribute, value: Cell) {
        self.numbers.retain(|pair| pair.0 != attribute);
        self.numbers.push((attribute, value));
    }

    pub(crate) fn set_integer(&mut self, attribute: Attribute, value: i64) {
        self.set_number(attribute, Cell::integer(value));
    }

    pub(super) fn set_text(&mut self, attribute: Attribute, value: String) {
        self.texts.retain(|pair| pair.0 != attribute);
        self.texts.extend((!value.is_empty()).then_some((attribute, value)));
    }

    /// Each equation takes the place of any earlier one for its file. No equation at all takes the place of all.
    pub(super) fn equate(&mut self, equations: Vec<Equation>, cards: String) {
        self.equations
            .retain(|old| !equations.is_empty() && equations.iter().all(|new| !new.has_file_of(old)));
        self.equations.extend(equations);
        self.set_text(Attribute::FileCards, cards);
    }

    /// A task-valued attribute, or what it is until one is assigned.
    pub(super) fn related(&self, attribute: Attribute) -> TaskId {
        match self.number(attribute).0 {
            0 if attribute == Attribute::Partner && self.visitor != 0 => self.visitor,
            0 => self.initiator.max(JOB),
            assigned => assigned,
        }
    }

    /// Forgets every attribute.
    pub(super) fn clear(&mut self) {
        *self = Self { home: self.home, events: self.events, ..Self::default() };
    }

    pub(super) fn initiate(&mut self, name: String, how: i64, initiator: TaskId) {
        (self.ran, self.initiator, self.visitor) = (name, initiator, 0);
        self.set_integer(Attribute::Type, how);
        self.set_integer(Attribute::HistoryType, task::NORMALV);
        self.set_integer(Attribute::HistoryCause, 0);
        self.set_integer(Attribute::HistoryReason, 0);
    }
}

#[derive(Default)]
pub(crate) struct Variables {
    all: FxHashMap<TaskId, Variable>,
    made: TaskId,
}

impl Variables {
    /// Makes the job's variable and the main program's.
    pub fn begin(&mut self, name: &str) {
        for process in [None, Some(MAIN)] {
            let id = self.add(Variable { process, ran: name.to_owned(), ..Variable::default() });
            self.get_mut(id).set_integer(Attribute::Status, task::ACTIVE);
        }
    }

    fn add(&mut self, variable: Variable) -> TaskId {
        self.made += 1;
        self.all.insert(self.made, variable);
        self.made
    }

    /// A variable for a process that the program did not give one.
    pub fn own(&mut self, name: &str, initiator: TaskId) -> TaskId {
        let mut variable = Variable { is_own: true, ..Variable::default() };
        variable.initiate(name.to_owned(), task::RUN, initiator);
        self.add(variable)
    }

    pub(super) fn copy(&mut self, id: TaskId) -> TaskId {
        self.add(Variable { is_own: true, home: None, events: [0; 2], ..self.get(id).clone() })
    }

    pub fn find(&self, id: TaskId) -> Option<&Variable> {
        self.all.get(&id)
    }

    /// The variable of a process, or one that [`Machine::task`] has given.
    pub fn get(&self, id: TaskId) -> &Variable {
        &self.all[&id]
    }

    pub fn get_mut(&mut self, id: TaskId) -> &mut Variable {
        self.all.entry(id).or_default()
    }

    pub fn name(&self, id: TaskId) -> String {
        self.find(id)
            .map_or("", |variable| variable.text(Attribute::Name).unwrap_or(&variable.ran))
            .to_owned()
    }

    pub fn started(&mut self, id: TaskId, process: ProcessId, now: Clocks) {
        let variable = self.get_mut(id);
        (variable.process, variable.began) = (Some(process), now);
        variable.set_integer(Attribute::Status, task::ACTIVE);
    }
}

impl Machine {
    /// The task that an argument names.
    pub(crate) fn task(&self, arguments: Arguments, index: usize) -> Result<TaskId, Trap> {
        let id = arguments.cell(index)?.0;
        self.services
            .tasks
            .find(id)
            .map(|_| id)
            .ok_or_else(|| Trap::invalid("the task variable no longer exists"))
    }

    pub(super) fn task_in(&mut self, reference: Cell) -> Result<Cell, Trap> {
        let (place, task) = self.follow(reference)?;
        if task != Cell::ZERO {
            return Ok(task);
        }
        self.rows.account(BYTES)?;
        let home = self.frame_behind(place.reference());
        let id = self.services.tasks.add(Variable { home, ..Variable::default() });
        if let Some(frame) = home.filter(|frame| (self.stack.start..=self.at.frame).contains(frame)) {
            let index = self.owned.partition_point(|owned| owned.frame <= frame);
            self.owned.insert(index, Owned { frame, what: Possession::Held(Held::Task(id)) });
        }
        self.write(place, Cell(id).into()).map(|()| Cell(id))
    }

    /// The block of a task variable has ended.
    pub(in crate::services) fn release_task(&mut self, id: TaskId) {
        self.rows.account(-BYTES).ok();
        match self.services.tasks.get_mut(id) {
            variable if variable.process.is_some() => variable.is_own = true,
            _ => drop(self.services.tasks.all.remove(&id)),
        }
    }

    /// Changes the STATUS, and tells the EXCEPTIONTASK.
    pub(crate) fn change_status(&mut self, id: TaskId, status: i64) {
        let variable = self.services.tasks.get_mut(id);
        variable.set_integer(Attribute::Status, status);
        let told = variable.related(Attribute::ExceptionTask);
        self.cause_exception_event(told);
    }

    /// A task's process has ended: normally, or for a HISTORYCAUSE and a HISTORYREASON.
    pub(in crate::services) fn task_ended(&mut self, id: TaskId, cause: Option<(i64, i64)>) {
        let now = if id == MAIN_TASK { Clocks::default() } else { Clocks::read(&mut *self.host) };
        let variable = self.services.tasks.get_mut(id);
        (variable.process, variable.ended) = (None, now);
        variable.set_integer(Attribute::HistoryType, cause.map_or(task::NORMALEOTV, |_| task::DSEDV));
        let (cause, reason) = cause.unwrap_or_default();
        variable.set_integer(Attribute::HistoryCause, cause);
        variable.set_integer(Attribute::HistoryReason, reason);
        let Variable { is_own, initiator, visitor, .. } = *variable;
        // A coroutine that another has ended holds no control to give back.
        if variable.integer(Attribute::Type) == task::CALL && visitor != id && !self.resume_coroutine(visitor)
        {
            self.resume_coroutine(initiator);
        }
        self.change_status(id, task::TERMINATED);
        if is_own {
            self.services.tasks.all.remove(&id);
        }
    }
}
