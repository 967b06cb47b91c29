//! ESPOL's waits and independent runners.

use std::time::Duration;

use saguaro_ir::Word;
use saguaro_ir::service::Runner;
use saguaro_ir::service::event::{HAPPENED, OWNER_SHIFT, UNAVAILABLE};
use saguaro_ir::task::Attribute;

use super::super::{Arguments, Reply};
use super::events::{LONGEST_WAIT_SECONDS, seconds};
use crate::cell::Cell;
use crate::machine::{Awaited, Deadline, Resumption, Role, Wait};
use crate::{Machine, Trap};

impl Machine {
    pub(in super::super) fn runner_service(
        &mut self,
        service: Runner,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        let first = |machine: &mut Self| machine.find_event(arguments.cell(0)?);
        let result = match service {
            Runner::Cause => {
                let event = first(self)?;
                self.cause(event, !arguments.truth(1)?).map(|()| None)?
            }
            Runner::Claim => {
                let event = first(self)?;
                let was_available = event.state & UNAVAILABLE == 0;
                if !arguments.truth(1)? {
                    self.store_state(event.spot, event.state & HAPPENED)?;
                } else if was_available {
                    let owner = self.processes.current().task << OWNER_SHIFT;
                    self.store_state(event.spot, event.state | UNAVAILABLE | owner)?;
                }
                Some(Cell::boolean(was_available))
            }
            Runner::Liberate => {
                let event = first(self)?;
                let last = self.last_waiting(Awaited::Available(event.spot));
                self.liberate_to(event, last).map(|()| None)?
            }
            Runner::Wait | Runner::WaitAny => return self.runner_wait(arguments, service == Runner::Wait),
            Runner::ByBlock => {
                self.processes.current().kept.interrupts.is_by_block = true;
                return Ok(Reply::Nothing);
            }
            Runner::Fork => self.fork(arguments).map(|()| None)?,
            Runner::Join if self.processes.is_critical_from(self.at.frame) => {
                let wait = Wait { is_join: true, ..Wait::on(Awaited::Dependents(self.processes.running)) };
                return self.block(wait).map(|()| Reply::Moved);
            }
            Runner::Join => None,
        };
        self.reply_and_deliver(result)
    }

    fn runner_wait(&mut self, arguments: Arguments, is_silent: bool) -> Result<Reply, Trap> {
        let (is_timed, mode) = (arguments.item(0)?.is_operand(), arguments.cell(1)?.word());
        let resets = arguments.truth(arguments.0.len() - 1)?;
        let (first_result, is_dismissible) = (1 + i64::from(is_timed), mode.is_negative());
        let mut wait = Wait { first_result, resets, is_silent, is_dismissible, ..Wait::default() };
        for (event, position) in arguments.0.iter().step_by(2).skip(is_timed.into()).zip(first_result..) {
            let event = self.find_event(event.first())?;
            if event.state & HAPPENED != 0 {
                if resets {
                    self.store_state(event.spot, event.state & !HAPPENED)?;
                }
                return Ok(if is_silent { Reply::Nothing } else { Cell::integer(position).into() });
            }
            wait.awaited.push(Awaited::Event(event.spot));
        }
        if is_timed {
            wait.deadline = Some((self.deadline_in_mode(seconds(arguments.item(0)?), mode), 1));
        }
        self.block(wait).map(|()| Reply::Moved)
    }

    /// The time's mode word keeps the deadline above its bit 0, in case an interrupt breaks into the wait.
    fn deadline_in_mode(&mut self, seconds: f64, mode: Word) -> Deadline {
        let time = match mode.field(45, 45) {
            0 => Duration::try_from_secs_f64(seconds.min(LONGEST_WAIT_SECONDS)).unwrap_or_default(),
            due => Duration::from_micros(due).saturating_sub(self.processes.time()),
        };
        let deadline = self.deadline_after(time);
        self.arena.set(self.at.mark + 3, Cell::raw(mode.with_field(45, 45, deadline.due.as_micros() as u64)));
        deadline
    }

    fn fork(&mut self, arguments: Arguments) -> Result<(), Trap> {
        let settings = arguments.0.len().saturating_sub(3).max(1);
        let (size, priority) = (arguments.integer(settings)?, arguments.integer(settings + 1)?);
        let (entry, passed) = (self.procedure_behind(arguments.cell(0)?)?, &arguments.0[1..settings]);
        let mut needed: Vec<_> = passed.iter().filter_map(|item| self.frame_behind(item.first())).collect();
        needed.push(entry.1);
        let (stack, role) =
            (self.new_stack(size.clamp(0, u32::MAX.into()) as u32)?, self.dependent_on(&needed));
        let initiator = self.processes.current().task;
        let task = self.services.tasks.own(self.code.procedure_name(entry.0), initiator);
        self.services.tasks.get_mut(task).set_integer(Attribute::Priority, priority);
        self.start_process(stack, entry, passed, task, role)?;
        self.start_slicing();
        Ok(())
    }

    /// Nothing can run. Asks the runners of an outer block that has ended to end too: first, once each, those
    /// whose wait can be broken off, and then the rest. Says whether any can now run.
    pub(in crate::services) fn dismiss_runners(&mut self) -> bool {
        let processes = &self.processes;
        let is_runner = |&id: &usize| {
            matches!(processes[id].role, Role::Dependent { parent, .. }
                if processes[parent].wait.as_ref().is_some_and(|wait| wait.is_join))
        };
        let runners: Vec<_> = processes.ids().into_iter().filter(is_runner).collect();
        let is_willing = |&id: &usize| {
            !processes[id].was_dismissed
                && processes[id].wait.as_ref().is_some_and(|wait| wait.is_dismissible)
        };
        match runners.iter().copied().find(is_willing) {
            Some(id) => {
                self.processes[id].was_dismissed = true;
                self.wake(id, Resumption::Return(Some(Cell::ZERO)));
            }
            None => runners.iter().for_each(|&id| self.doom(id)),
        }
        runners.iter().any(|&id| self.processes[id].wait.is_none() && !self.processes[id].is_parked)
    }
}
