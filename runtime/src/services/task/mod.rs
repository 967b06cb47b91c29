//! Tasks, and the events, interlocks and interrupts that they work together by.

mod attributes;
mod events;
mod interrupts;
mod runners;
mod variables;

use saguaro_ir::service::Task;
use saguaro_ir::task::{self, Attribute};

pub(crate) use self::interrupts::{Interrupts, Queue};
use self::variables::Clocks;
pub(crate) use self::variables::Variables;
use super::{Arguments, Reply};
use crate::cell::{Cell, Control, Descriptor, Item};
use crate::machine::{Awaited, Location, Possession, ProcessId, Resumption, Role, TaskId, Wait};
use crate::memory::Extent;
use crate::{Machine, Trap};

impl Machine {
    pub(super) fn task_service(&mut self, service: Task, arguments: Arguments) -> Result<Reply, Trap> {
        Ok(match service {
            Task::Myself => Cell(self.processes.current().task).into(),
            Task::MyJob => Cell(variables::JOB).into(),
            Task::Variable => self.task_in(arguments.cell(0)?)?.into(),
            Task::Get => self
                .task_attribute(self.task(arguments, 0)?, arguments.coded(1, Attribute::from_number)?)?
                .into(),
            Task::Set => self.set_task_attribute(arguments)?,
            Task::Start | Task::StartExternal => {
                self.start_task(service == Task::StartExternal, arguments)?
            }
            Task::Unbound => {
                let name = self.text_of(arguments.descriptor(0)?);
                let detail =
                    format!("{name} is EXTERNAL, and nothing is bound to it: give its unit with --bind");
                return Err(Trap::error("UNBOUND PROCEDURE", detail));
            }
            Task::Isolate => {
                self.own(Possession::Isolation);
                Reply::Nothing
            }
            Task::Rejoin if self.meet_doom() => Reply::Moved,
            Task::Rejoin => Reply::Nothing,
            Task::Dsable => {
                self.processes.current().is_dsable = arguments.truth(0)?;
                Reply::Nothing
            }
            Task::Continue => self.continue_task(self.task(arguments, 0)?)?,
        })
    }

    /// The frame that a reference or a descriptor needs, if it can be told.
    pub(super) fn frame_behind(&self, cell: Cell) -> Option<u32> {
        if let Some(Control::Stuffed { frame, .. }) = Control::of(cell) {
            return Some(frame);
        }
        let row = Descriptor::of(cell)?.row();
        let owner = self.owned.iter().find(|owned| matches!(owned.what, Possession::Row(own) if own == row));
        owner.map(|owned| owned.frame)
    }

    fn start_task(&mut self, is_external: bool, arguments: Arguments) -> Result<Reply, Trap> {
        let (how, last) = (arguments.integer(0)?, arguments.0.len() - 1);
        let mut task = self.task(arguments, last)?;
        let passed = arguments.0.get(2 + usize::from(is_external)..last).unwrap_or_default();
        let variable = self.services.tasks.get(task);
        if variable.process.is_some() || task == variables::JOB {
            let detail = format!("the task variable is in use by {}", self.services.tasks.name(task));
            return Err(Trap::error("INITIATE ACTIVE TASK", detail));
        }
        let least = [Attribute::StackSize, Attribute::StackLimit].map(|size| variable.integer(size));
        let least = least[0].max(least[1]).clamp(0, u32::MAX.into()) as u32;
        let mut needed: Vec<_> = passed.iter().filter_map(|item| self.frame_behind(item.first())).collect();
        needed.extend(variable.home);
        let (stack, entry, name) = if is_external && Descriptor::of(arguments.cell(1)?).is_some() {
            let name = variable.text(Attribute::Name).map(str::to_owned);
            let name = name.unwrap_or(self.text_of(arguments.descriptor(1)?));
            let file = self.external_program(&name, &self.text_of(arguments.descriptor(2)?))?;
            let stack = self.new_stack(least)?;
            (stack, self.load_entry(file, stack)?, name)
        } else {
            let (procedure, link) = self.procedure_behind(arguments.cell(1)?)?;
            needed.push(link);
            (self.new_stack(least)?, (procedure, link), self.code.procedure_name(procedure).to_owned())
        };
        let role = if how == task::RUN { Role::Program } else { self.dependent_on(&needed) };
        if how == task::RUN {
            task = self.services.tasks.copy(task);
        }
        let initiator = self.processes.current().task;
        self.services.tasks.get_mut(task).initiate(name, how, initiator);
        self.start_process(stack, entry, passed, task, role)?;
        self.start_slicing();
        if how != task::CALL {
            return Ok(Reply::Nothing);
        }
        self.block(Wait::on(Awaited::Continue(self.processes.running))).map(|()| Reply::Moved)
    }

    /// The procedure that a reference leads to, and its static link.
    pub(crate) fn procedure_behind(&mut self, reference: Cell) -> Result<(u32, u32), Trap> {
        if let (Location::Stack { frame, .. }, word) = self.follow(reference)?
            && let Some(Control::Program { step, procedure }) = Control::of(word)
            && let callee = &self.code.procedures[procedure as usize]
            && callee.steps.start == step
            && callee.parent.is_some()
            && callee.parent == self.procedure_of(frame)
        {
            return Ok((procedure, frame));
        }
        Err(Trap::invalid("what is started is not a procedure"))
    }

    /// Resumes a task, if it waits for a CONTINUE.
    fn resume_coroutine(&mut self, task: TaskId) -> bool {
        let process = self.services.tasks.find(task).and_then(|variable| variable.process);
        let waiting = process.and_then(|id| self.first_waiting(Awaited::Continue(id)));
        waiting.map(|id| self.wake(id, Resumption::Return(None))).is_some()
    }

    fn continue_task(&mut self, task: TaskId) -> Result<Reply, Trap> {
        if !self.resume_coroutine(task) {
            return Err(Trap::error(
                "ILLEGAL VISIT",
                "the task is not a coroutine that waits for a CONTINUE",
            ));
        }
        self.services.tasks.get_mut(task).visitor = self.processes.current().task;
        self.block(Wait::on(Awaited::Continue(self.processes.running))).map(|()| Reply::Moved)
    }

    /// Ends a service after which an interrupt of the running process may be due.
    fn reply_and_deliver(&mut self, result: Option<Cell>) -> Result<Reply, Trap> {
        if self.processes.current().kept.interrupts.is_empty() {
            return Ok(result.map_or(Reply::Nothing, |cell| Item::One(cell).into()));
        }
        self.finish_call(result)?;
        self.deliver_interrupt().map(|_| Reply::Moved)
    }

    /// Spawns the process of a task, and starts its clocks.
    pub(crate) fn start_process(
        &mut self,
        stack: Extent,
        entry: (u32, u32),
        arguments: &[Item],
        task: TaskId,
        role: Role,
    ) -> Result<ProcessId, Trap> {
        let urgency = self.services.tasks.find(task).map_or(0, |variable| variable.urgency());
        let id = self.spawn(stack, entry, arguments, task, role, urgency)?;
        self.services.tasks.started(task, id, Clocks::read(&mut *self.host));
        Ok(id)
    }
}
