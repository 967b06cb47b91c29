//! Events and interlocks. Each keeps its state in its own cell; who waits for it is the scheduler's to know.

use std::time::Duration;

use saguaro_ir::Word;
use saguaro_ir::service::Event as Service;
use saguaro_ir::service::event::{HAPPENED, HAS_INTERRUPT, OWNER_SHIFT, UNAVAILABLE};
use smallvec::SmallVec;

use super::super::{Arguments, Reply};
use crate::cell::{Cell, Item};
use crate::machine::{Awaited, Deadline, Location, ProcessId, Resumption, Spot, TaskId, Wait};
use crate::{Machine, Trap};

pub(super) const LONGEST_WAIT_SECONDS: f64 = 164_925.0;

/// The results of LOCK and UNLOCK.
const DONE: i64 = 1;
const GAVE_UP: i64 = 2;
const WAS_BROKEN: i64 = 4;
const WAS_FREE: i64 = 6;
const CONFLICTING_EVENT: i64 = 10;

/// In the state of an interlock, beside its owner.
const BROKEN: u64 = 1 << 38;

/// An event or an interlock, as it was when it was found. An interlock's state is its owner.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub spot: Spot,
    pub state: u64,
}

impl Machine {
    pub(in super::super) fn event_service(
        &mut self,
        service: Service,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        let first = |machine: &mut Self| machine.find_event(arguments.cell(0)?);
        let result = match service {
            Service::Status => {
                let event = first(self)?;
                let usage = if self.services.interrupts.is_attached(event.spot) { HAS_INTERRUPT } else { 0 };
                Some(Cell::raw(Word::new(event.state | usage)))
            }
            Service::Cause => {
                let event = first(self)?;
                self.cause(event, arguments.truth(1)?).map(|()| None)?
            }
            Service::Set => {
                let event = first(self)?;
                self.store_state(event.spot, event.state & !HAPPENED | u64::from(arguments.truth(1)?))?;
                None
            }
            Service::Fix | Service::Procure => {
                let event = first(self)?;
                let is_taken = event.state & UNAVAILABLE != 0;
                if !is_taken {
                    let owner = self.processes.current().task << OWNER_SHIFT;
                    self.store_state(event.spot, event.state | UNAVAILABLE | owner)?;
                } else if service == Service::Procure {
                    return self.block(Wait::on(Awaited::Available(event.spot))).map(|()| Reply::Moved);
                }
                (service == Service::Fix).then_some(Cell::boolean(is_taken))
            }
            Service::Free => {
                let event = first(self)?;
                self.store_state(event.spot, event.state & HAPPENED)?;
                Some(Cell::boolean(event.state & UNAVAILABLE != 0))
            }
            Service::Liberate => {
                // The event goes straight to whoever has waited longest to procure it, so nobody is passed over.
                let event = first(self)?;
                self.liberate_to(event, self.first_waiting(Awaited::Available(event.spot))).map(|()| None)?
            }
            Service::Wait => return self.wait(arguments),
            Service::Lock => return self.lock(arguments),
            Service::Unlock => Some(Cell::integer(first(self).and_then(|interlock| self.unlock(interlock))?)),
            Service::LockStatus => Some(first(self).map(|interlock| self.lock_status(interlock))?),
            Service::Arrogate | Service::Break => {
                let interlock = first(self)?;
                Some(self.seize(interlock, service == Service::Break)?)
            }
            Service::Insist => {
                let detail = match arguments.integer(0)? {
                    DONE => return Ok(Reply::Nothing),
                    GAVE_UP => "LOCK gave up before it had the interlock",
                    WAS_BROKEN => "the interlock is broken",
                    WAS_FREE => "UNLOCK found the interlock free",
                    _ => "the event of a LOCK has an interrupt attached",
                };
                return Err(Trap::error("INTERLOCK ERROR", detail));
            }
            Service::Pause | Service::Interrupt | Service::Attach | Service::Enable | Service::Dismiss => {
                return self.interrupt_service(service, arguments);
            }
        };
        self.reply_and_deliver(result)
    }

    pub(super) fn find_event(&mut self, reference: Cell) -> Result<Found, Trap> {
        if reference.is_integer() {
            let (task, which) = (reference.0 / 2, reference.0 as u8 % 2);
            let variable =
                self.services.tasks.find(task).ok_or_else(|| Trap::invalid("this is not an event"))?;
            return Ok(Found {
                spot: Spot::Attribute(task, which),
                state: variable.events[usize::from(which)],
            });
        }
        let (place, word) = self.follow(reference)?;
        let spot = match place {
            _ if !word.is_integer() => return Err(Trap::invalid("this is not an event or an interlock")),
            Location::Stack { frame, offset } => Spot::Cell { frame, offset },
            Location::Element(element) => Spot::Element(element.row(), element.index()),
        };
        Ok(Found { spot, state: transposed(word.0 & Word::MANTISSA) })
    }

    pub(super) fn store_state(&mut self, spot: Spot, state: u64) -> Result<(), Trap> {
        let cell = Cell(transposed(state & Word::MANTISSA));
        match spot {
            Spot::Cell { frame, offset } => self.write(Location::Stack { frame, offset }, cell.into()),
            Spot::Element(row, index) => self.rows.set(row, index, cell),
            Spot::Attribute(task, which) => {
                self.services.tasks.get_mut(task).events[usize::from(which)] = state;
                Ok(())
            }
        }
    }

    pub(super) fn cause(&mut self, event: Found, mut resets: bool) -> Result<(), Trap> {
        let awaited = Awaited::Event(event.spot);
        while let Some(id) = self.first_waiting(awaited) {
            let Some(wait) = &self.processes[id].wait else { break };
            let position = wait.awaited.iter().position(|&one| one == awaited).unwrap_or(0);
            resets |= wait.resets;
            self.wake(id, Resumption::Return(Some(Cell::integer(wait.first_result + position as i64))));
        }
        self.queue_interrupts(event.spot)?;
        self.store_state(event.spot, event.state & !HAPPENED | u64::from(!resets))
    }

    pub(crate) fn cause_exception_event(&mut self, task: TaskId) {
        self.cause_if_there(Cell(2 * task));
    }

    /// The event's owner may be gone, and then nobody is told.
    pub(crate) fn cause_if_there(&mut self, event: Cell) {
        self.find_event(event).and_then(|event| self.cause(event, false)).ok();
    }

    pub(super) fn liberate_to(&mut self, event: Found, heir: Option<ProcessId>) -> Result<(), Trap> {
        let mut state = 0;
        if let Some(id) = heir {
            state = UNAVAILABLE | self.processes[id].task << OWNER_SHIFT;
            self.wake(id, Resumption::Return(None));
        }
        self.cause(Found { state, ..event }, false)
    }

    /// The deadline of the service under way, which its first argument keeps in case it is called again.
    fn kept_deadline(&mut self, arguments: Arguments, seconds: f64) -> Result<Deadline, Trap> {
        let time = match u64::try_from(arguments.integer(0)?) {
            Ok(due @ 1..) => Duration::from_micros(due).saturating_sub(self.processes.time()),
            _ => Duration::try_from_secs_f64(seconds.min(LONGEST_WAIT_SECONDS)).unwrap_or_default(),
        };
        let deadline = self.deadline_after(time);
        let due = i64::try_from(deadline.due.as_micros()).ok().and_then(Cell::checked_integer);
        self.arena.set(self.at.mark + 2, due.unwrap_or(Cell::ZERO));
        Ok(deadline)
    }

    fn wait(&mut self, arguments: Arguments) -> Result<Reply, Trap> {
        let (resets, is_timed, last) = (arguments.truth(1)?, arguments.truth(2)?, arguments.0.len() - 1);
        let events = arguments.0.get(4..last).unwrap_or_default();
        let first_result = 1 + i64::from(is_timed);
        let start = usize::try_from(arguments.integer(last)? - first_result).ok();
        let start = start.filter(|&start| start < events.len()).unwrap_or(0);
        let mut awaited = SmallVec::new();
        for index in (start..events.len()).chain(0..start) {
            let event = self.find_event(events[index].first())?;
            if event.state & HAPPENED != 0 {
                if resets {
                    self.store_state(event.spot, event.state & !HAPPENED)?;
                }
                return Ok(Cell::integer(first_result + index as i64).into());
            }
            awaited.push(Awaited::Event(event.spot));
        }
        awaited.rotate_right(start);
        let deadline = if is_timed {
            Some((self.kept_deadline(arguments, seconds(arguments.item(3)?))?, 1))
        } else {
            None
        };
        self.block(Wait { awaited, first_result, deadline, resets, ..Wait::default() }).map(|()| Reply::Moved)
    }

    fn lock(&mut self, arguments: Arguments) -> Result<Reply, Trap> {
        let (interlock, limit) = (self.find_event(arguments.cell(1)?)?, seconds(arguments.item(2)?));
        let event = arguments.0.get(3).map(|event| self.find_event(event.first())).transpose()?;
        let result = if event.is_some_and(|event| self.services.interrupts.is_attached(event.spot)) {
            CONFLICTING_EVENT
        } else if interlock.state & BROKEN != 0 {
            WAS_BROKEN
        } else if interlock.state == 0 {
            let owner = self.processes.current().task;
            self.store_state(interlock.spot, owner).map(|()| DONE)?
        } else if limit == 0.0 || event.is_some_and(|event| event.state & HAPPENED != 0) {
            GAVE_UP
        } else {
            let mut wait = Wait { first_result: DONE, ..Wait::on(Awaited::Interlock(interlock.spot)) };
            wait.awaited.extend(event.map(|event| Awaited::Event(event.spot)));
            if limit > 0.0 {
                wait.deadline = Some((self.kept_deadline(arguments, limit)?, GAVE_UP));
            }
            return self.block(wait).map(|()| Reply::Moved);
        };
        Ok(Cell::integer(result).into())
    }

    fn lock_status(&self, Found { spot, state }: Found) -> Cell {
        let (owner, is_contended) = (state & !BROKEN, self.first_waiting(Awaited::Interlock(spot)).is_some());
        let code = if state & BROKEN != 0 { 3 } else { u64::from(owner != 0) + u64::from(is_contended) };
        Cell::from_word(Word::new(code).with_field(47, 24, owner).with_field(22, 15, owner >> 24))
    }

    /// ARROGATE or BREAK.
    fn seize(&mut self, interlock: Found, breaks: bool) -> Result<Cell, Trap> {
        let (status, owner) = (self.lock_status(interlock), self.processes.current().task);
        self.store_state(interlock.spot, if breaks { owner | BROKEN } else { owner })?;
        while let Some(id) = self.first_waiting(Awaited::Interlock(interlock.spot)).filter(|_| breaks) {
            self.wake(id, Resumption::Return(Some(Cell::integer(WAS_BROKEN))));
        }
        Ok(status)
    }

    fn unlock(&mut self, interlock: Found) -> Result<i64, Trap> {
        if interlock.state & BROKEN != 0 {
            return Ok(WAS_BROKEN);
        }
        if interlock.state == 0 {
            return Ok(WAS_FREE);
        }
        let next = self.first_waiting(Awaited::Interlock(interlock.spot));
        self.store_state(interlock.spot, next.map_or(0, |id| self.processes[id].task))?;
        next.into_iter().for_each(|id| self.wake(id, Resumption::Return(Some(Cell::integer(DONE)))));
        Ok(DONE)
    }
}

pub(super) fn seconds(time: Item) -> f64 {
    match time.first() {
        cell if cell.is_single() => cell.to_f64(),
        _ => 0.0,
    }
}

/// Between a state and its word. EVENTSTATUS has the bit for "unavailable" at 1, and ESPOL reads it at 2.
fn transposed(bits: u64) -> u64 {
    bits & !0b110 | (bits & 0b010) << 1 | (bits & 0b100) >> 1
}
