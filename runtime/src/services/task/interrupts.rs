//! Software interrupts: procedures that a process runs, wherever it stands, when an event is caused.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;
use saguaro_ir::service::Event as Service;

use super::super::{Arguments, Reply};
use crate::cell::control::Resume;
use crate::code::FINISH;
use crate::machine::{Awaited, Held, Location, Possession, ProcessId, Resumption, Spot, Wait};
use crate::{Machine, Trap};

/// The most runs of interrupts that a process can have queued.
const LONGEST_QUEUE: usize = 1 << 20;

/// The frame and the offset of its procedure's program word.
type InterruptId = (u32, u32);

struct Interrupt {
    process: ProcessId,
    event: Option<Spot>,
    is_enabled: bool,
}

#[derive(Default)]
pub(crate) struct Interrupts {
    all: FxHashMap<InterruptId, Interrupt>,
    attached: BTreeSet<(Spot, InterruptId)>,
}

/// The runs of interrupts that one process owes.
#[derive(Default)]
pub(crate) struct Queue {
    pending: VecDeque<InterruptId>,
    is_disabled: bool,
    is_running: bool,
    /// Whether those of outer blocks run first, and not those that were caused first.
    pub(super) is_by_block: bool,
}

impl Queue {
    pub fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }
}

impl Interrupts {
    fn attached_to(&self, spot: Spot) -> impl Iterator<Item = InterruptId> + '_ {
        self.attached.range((spot, (0, 0))..).take_while(move |pair| pair.0 == spot).map(|pair| pair.1)
    }

    pub(super) fn is_attached(&self, spot: Spot) -> bool {
        self.attached_to(spot).next().is_some()
    }

    /// The place in a queue of the first interrupt that may run now.
    fn first_due(&self, queue: &Queue) -> Option<usize> {
        if queue.is_disabled || queue.is_running {
            return None;
        }
        let is_enabled = |id| self.all.get(id).is_some_and(|interrupt| interrupt.is_enabled);
        let mut due = queue.pending.iter().enumerate().filter(|&(_, id)| is_enabled(id));
        if queue.is_by_block { due.min_by_key(|(_, id)| id.0) } else { due.next() }.map(|(index, _)| index)
    }
}

impl Machine {
    pub(super) fn interrupt_service(
        &mut self,
        service: Service,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        match service {
            Service::Interrupt => {
                let (id, process) = (self.interrupt_id(arguments, 0)?, self.processes.running);
                self.release_interrupt(id);
                self.services.interrupts.all.insert(id, Interrupt { process, event: None, is_enabled: true });
                self.own(Possession::Held(Held::Interrupt(id)));
                self.start_slicing();
            }
            Service::Attach => {
                let id = self.interrupt_id(arguments, 0)?;
                let event = arguments.0.get(1).map(|event| self.find_event(event.first())).transpose()?;
                let spot = event.map(|event| event.spot);
                if let Some(Spot::Cell { frame, .. }) = spot
                    && self.stack.start <= id.0
                    && (id.0 + 1..self.stack.end).contains(&frame)
                {
                    return Err(Trap::error(
                        "UP LEVEL ATTACH",
                        "the event's block can end before the interrupt's",
                    ));
                }
                self.attach_interrupt(id, spot);
            }
            Service::Enable if arguments.0.len() == 1 => {
                self.processes.current().kept.interrupts.is_disabled = !arguments.truth(0)?;
            }
            Service::Enable => {
                let id = self.interrupt_id(arguments, 1)?;
                if let Some(interrupt) = self.services.interrupts.all.get_mut(&id) {
                    interrupt.is_enabled = arguments.truth(0)?;
                    let process = interrupt.process;
                    self.rouse(process);
                }
            }
            Service::Dismiss => {
                let frame = self.at.frame;
                let mark = self.owned.pop_if(|owned| {
                    owned.frame == frame && matches!(owned.what, Possession::Held(Held::Interrupted))
                });
                mark.ok_or_else(|| Trap::invalid("no interrupt is running"))?;
                self.processes.current().kept.interrupts.is_running = false;
                self.unwinding = true;
                self.leave(None)?;
                return self.deliver_interrupt().map(|_| Reply::Moved);
            }
            _ => {
                return self
                    .block(Wait::on(Awaited::Interrupt(self.processes.running)))
                    .map(|()| Reply::Moved);
            }
        }
        self.reply_and_deliver(None)
    }

    fn interrupt_id(&mut self, arguments: Arguments, index: usize) -> Result<InterruptId, Trap> {
        match self.follow(arguments.cell(index)?)? {
            (Location::Stack { frame, offset }, _) => Ok((frame, offset)),
            _ => Err(Trap::invalid("this is not an interrupt")),
        }
    }

    fn attach_interrupt(&mut self, id: InterruptId, event: Option<Spot>) {
        let Interrupts { all, attached } = &mut self.services.interrupts;
        let Some(interrupt) = all.get_mut(&id) else { return };
        if let Some(old) = std::mem::replace(&mut interrupt.event, event) {
            attached.remove(&(old, id));
        }
        attached.extend(event.map(|spot| (spot, id)));
        self.processes[interrupt.process].kept.interrupts.pending.retain(|&pending| pending != id);
    }

    pub(in crate::services) fn release_interrupt(&mut self, id: InterruptId) {
        self.attach_interrupt(id, None);
        self.services.interrupts.all.remove(&id);
    }

    /// A jump or a fault has left an interrupt, so the next may run at the first chance.
    pub(in crate::services) fn abandon_interrupt(&mut self) {
        self.processes.current().kept.interrupts.is_running = false;
        self.end_slice();
    }

    pub(super) fn queue_interrupts(&mut self, event: Spot) -> Result<(), Trap> {
        for id in self.services.interrupts.attached_to(event).collect::<Vec<_>>() {
            let process = self.services.interrupts.all[&id].process;
            let pending = &mut self.processes[process].kept.interrupts.pending;
            if pending.len() >= LONGEST_QUEUE {
                return Err(Trap::stop(
                    "MEMORY LIMIT",
                    format!("a task has {LONGEST_QUEUE} interrupts queued"),
                ));
            }
            pending.push_back(id);
            self.rouse(process);
        }
        Ok(())
    }

    /// Breaks into the wait of a process that has an interrupt to run.
    fn rouse(&mut self, id: ProcessId) {
        let process = &self.processes[id];
        if let Some(wait) = process.wait.as_ref().filter(|wait| wait.takes_interrupts())
            && self.services.interrupts.first_due(&process.kept.interrupts).is_some()
        {
            let is_pause = wait.awaited.first() == Some(&Awaited::Interrupt(id));
            self.wake(id, if is_pause { Resumption::Return(None) } else { Resumption::Again });
        }
    }

    /// Enters the running process's next interrupt, to come back to where it stands. Says whether it has.
    pub(in crate::services) fn deliver_interrupt(&mut self) -> Result<bool, Trap> {
        let queue = &mut self.processes.current().kept.interrupts;
        if queue.is_empty() || self.at.step == FINISH || self.is_quitting || self.failure.is_some() {
            return Ok(false);
        }
        let due = self.services.interrupts.first_due(&self.processes.current().kept.interrupts);
        let Some((frame, offset)) =
            due.and_then(|index| self.processes.current().kept.interrupts.pending.remove(index))
        else {
            return Ok(false);
        };
        self.unwinding = true;
        self.call(Location::Stack { frame, offset }, &[], Resume::Discard, self.at.step)?;
        self.processes.current().kept.interrupts.is_running = true;
        self.own(Possession::Held(Held::Interrupted));
        Ok(true)
    }
}
