//! Reading and assigning the attributes of tasks.

use saguaro_ir::task::{self, Attribute, Type};
use saguaro_ir::{Word, charset};

use super::super::{Arguments, Reply};
use super::variables::{Clocks, JOB};
use crate::cell::Cell;
use crate::file::Equation;
use crate::machine::{Awaited, MAIN_TASK, TaskId};
use crate::math::shown;
use crate::{Machine, Trap};

/// The unit of the times.
const TICK_NANOSECONDS: u128 = 2400;

impl Machine {
    pub(super) fn task_attribute(&mut self, id: TaskId, attribute: Attribute) -> Result<Cell, Trap> {
        let variable = self.services.tasks.get(id);
        Ok(match attribute {
            Attribute::Partner | Attribute::ExceptionTask => Cell(variable.related(attribute)),
            Attribute::PartnerExists => {
                let partner = self.services.tasks.find(variable.related(Attribute::Partner));
                let process = partner.and_then(|partner| partner.process);
                Cell::boolean(process.is_some_and(|id| self.first_waiting(Awaited::Continue(id)).is_some()))
            }
            Attribute::ExceptionEvent => Cell(2 * id),
            Attribute::AcceptEvent => Cell(2 * id + 1),
            Attribute::MixNumber | Attribute::StackNo => Cell(id),
            Attribute::JobNumber => Cell(JOB),
            Attribute::LibraryUsers => {
                Cell(variable.process.map_or(0, |id| self.processes[id].kept.server.users))
            }
            Attribute::ElapsedTime | Attribute::AccumProcTime | Attribute::ProcessTime => {
                let is_running = variable.process.is_some() || id == JOB;
                let until = if is_running { Clocks::read(&mut *self.host) } else { variable.ended };
                let time = match attribute {
                    Attribute::ElapsedTime => until.elapsed.saturating_sub(variable.began.elapsed),
                    _ => until.processor.saturating_sub(variable.began.processor),
                };
                Cell::integer((time.as_nanos() / TICK_NANOSECONDS).min(Word::MAX_INTEGER as u128) as i64)
            }
            _ if attribute.ty() == Type::Text => {
                let text = match attribute {
                    Attribute::Name => self.services.tasks.name(id),
                    _ => variable.text(attribute).unwrap_or_default().to_owned(),
                };
                self.new_string(&charset::from_text(&(text + ".")))?
            }
            _ => variable.number(attribute),
        })
    }

    pub(super) fn set_task_attribute(&mut self, arguments: Arguments) -> Result<Reply, Trap> {
        let (id, attribute) = (self.task(arguments, 0)?, arguments.coded(1, Attribute::from_number)?);
        match attribute.ty() {
            _ if attribute == Attribute::Status => return self.set_status(id, arguments.integer(2)?),
            _ if attribute == Attribute::FileCards => {
                let cards = charset::to_text(&self.text_argument(arguments, 2, 0)?);
                let equations = Equation::of_cards(&cards)
                    .map_err(|cause| Trap::error("TASK ATTRIBUTE ERROR", format!("FILECARDS: {cause}")))?;
                self.services.tasks.get_mut(id).equate(equations, cards);
            }
            Type::Text => {
                let text = self.title_argument(arguments, 2)?;
                self.services.tasks.get_mut(id).set_text(attribute, text);
            }
            _ if !arguments.cell(2)?.is_single() => {
                return Err(Trap::invalid("an attribute's value is one operand"));
            }
            _ => {
                let variable = self.services.tasks.get_mut(id);
                variable.set_number(attribute, arguments.cell(2)?);
                if let Some(process) = variable.process {
                    self.processes[process].urgency = variable.urgency();
                }
            }
        }
        Ok(Reply::Nothing)
    }

    fn set_status(&mut self, id: TaskId, status: i64) -> Result<Reply, Trap> {
        let id = if id == JOB && status == task::TERMINATED { MAIN_TASK } else { id };
        let variable = self.services.tasks.get_mut(id);
        let (running, before) = (self.processes.running, variable.integer(Attribute::Status));
        match (status, variable.process) {
            (task::NEVERUSED, None) if id != JOB => variable.clear(),
            (task::TERMINATED | task::SUSPENDED | task::ACTIVE, None) => {}
            (task::TERMINATED, Some(process)) if process == running && self.is_trying() => {
                return Err(Trap::error("TERMINATED", "the task's STATUS was set to TERMINATED"));
            }
            (task::TERMINATED, Some(process)) if id == MAIN_TASK => {
                let trap = Trap::error("TERMINATED", "the program's STATUS was set to TERMINATED");
                let failure = self.describe(&trap);
                if process == running {
                    self.failure.get_or_insert(failure);
                    return Err(trap);
                }
                self.processes.verdict.get_or_insert(failure);
                self.doom(process);
                self.finish_call(None)?;
                return self.give_way().map(|()| Reply::Moved);
            }
            (task::TERMINATED, Some(process)) if process == running => {
                self.quit_process();
                return Ok(Reply::Moved);
            }
            (task::TERMINATED, Some(process)) => {
                if self.first_waiting(Awaited::Continue(process)).is_some() {
                    self.services.tasks.get_mut(id).visitor = id;
                }
                self.terminate(process);
                self.finish_call(None)?;
                return self.give_way().map(|()| Reply::Moved);
            }
            (task::SUSPENDED, Some(process)) if before == task::ACTIVE => {
                self.suspend(process, true);
                self.change_status(id, status);
                if process == running {
                    self.finish_call(None)?;
                    return self.give_way().map(|()| Reply::Moved);
                }
            }
            (task::ACTIVE, Some(process)) if before == task::SUSPENDED => {
                self.suspend(process, false);
                self.change_status(id, status);
            }
            (task::GOINGAWAY, Some(process)) if before == task::FROZEN => self.send_library_away(process),
            (_, Some(_)) if status == before => {}
            _ => {
                let detail = format!("STATUS cannot be changed from {before} to {status}");
                return Err(Trap::error("TASK ATTRIBUTE ERROR", detail));
            }
        }
        self.reply_and_deliver(None)
    }

    /// The LANGUAGE of the running task, which is empty unless it was assigned.
    pub(in crate::services) fn task_language(&self) -> Vec<u8> {
        let variable = self.services.tasks.find(self.processes[self.processes.running].task);
        charset::from_text(
            variable.and_then(|variable| variable.text(Attribute::Language)).unwrap_or_default(),
        )
    }

    /// Shows the main program's TASKVALUE, unless it is zero.
    pub(crate) fn show_task_value(&mut self) {
        let value = self.services.tasks.find(MAIN_TASK).map(|main| main.number(Attribute::TaskValue));
        if let Some(value) = value.filter(|&value| value != Cell::ZERO) {
            self.host.write_error(format!("TASKVALUE = {}\n", shown(value.into())).as_bytes());
        }
    }
}
