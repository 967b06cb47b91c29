//! Activities, each of which is a process; and tasks, which are groups of them.

use std::collections::{BTreeMap, VecDeque};

use saguaro_ir::task::{self, Attribute};

use crate::cell::{Cell, Item};
use crate::machine::{Awaited, ProcessId, Spot, TaskId, Wait};
use crate::services::{Arguments, Reply};
use crate::{Machine, Trap};

/// How many activities that belong to tasks can run at once.
const IDENTITIES: usize = 36;

#[derive(Default)]
pub(super) struct Activities {
    /// By the task variable of its own that each has: its process, and the task that it belongs to or zero.
    all: BTreeMap<TaskId, (ProcessId, TaskId)>,
    /// How many belong to tasks.
    named: usize,
    /// Those of them that wait for an identity.
    queued: VecDeque<ProcessId>,
}

impl Machine {
    fn activities(&mut self) -> &mut Activities {
        &mut self.services.univac.activities
    }

    pub(super) fn execute(&mut self, arguments: Arguments) -> Result<(), Trap> {
        let (entry, last) = (self.procedure_behind(arguments.cell(0)?)?, arguments.0.len() - 1);
        let (passed, group) = (arguments.0.get(1..last).unwrap_or_default(), arguments.cell(last)?.0);
        let mut needed: Vec<_> = passed.iter().filter_map(|item| self.frame_behind(item.first())).collect();
        needed.push(entry.1);
        let (stack, role) = (self.new_stack(0)?, self.dependent_on(&needed));
        let initiator = self.processes.current().task;
        let own = self.services.tasks.own(self.code.procedure_name(entry.0), initiator);
        self.services.tasks.get_mut(own).set_integer(Attribute::Type, task::PROCESS);
        let process = self.start_process(stack, entry, passed, own, role)?;
        (self.processes[process].is_activity, self.processes.has_activities) = (true, true);
        let activities = self.activities();
        activities.all.insert(own, (process, group));
        activities.named += usize::from(group != 0);
        if group != 0 && activities.named - activities.queued.len() > IDENTITIES {
            activities.queued.push_back(process);
            self.suspend(process, true);
        }
        self.start_slicing();
        Ok(())
    }

    /// Notes the end of a process, which may have been an activity.
    pub(in crate::services) fn activity_ended(&mut self, own: TaskId) {
        let activities = self.activities();
        let Some((process, group @ 1..)) = activities.all.remove(&own) else { return };
        activities.named -= 1;
        activities.queued.retain(|&queued| queued != process);
        if activities.named - activities.queued.len() < IDENTITIES
            && let Some(next) = activities.queued.pop_front()
        {
            self.suspend(next, false);
        }
        self.cause_exception_event(group);
    }

    /// The processes of the activities whose task is `wanted`.
    fn members(&mut self, wanted: impl Fn(TaskId) -> bool) -> impl Iterator<Item = ProcessId> {
        self.activities().all.values().filter(move |(_, group)| wanted(*group)).map(|&(process, _)| process)
    }

    pub(super) fn join(&mut self, arguments: Arguments) -> Result<Reply, Trap> {
        let mut groups = arguments.0.iter().map(|task| task.first().0);
        let Some(busy) = groups.find(|&task| self.members(|group| group == task).next().is_some()) else {
            return Ok(Cell::ZERO.into());
        };
        self.block(Wait { first_result: 1, ..Wait::on(Awaited::Event(Spot::Attribute(busy, 0))) })?;
        Ok(Reply::Moved)
    }

    pub(super) fn delete(&mut self, arguments: Arguments) -> Reply {
        let doomed = self.members(|group| arguments.0.contains(&Item::One(Cell(group)))).collect();
        self.end_activities(doomed)
    }

    pub(super) fn delete_all(&mut self, which: i64) -> Result<Reply, Trap> {
        let running = self.processes.running;
        let doomed = match which {
            0 => self.processes.ids().into_iter().filter(|&process| process != running).collect(),
            1 => self.members(|group| group == 0).collect(),
            _ => {
                return Err(Trap::error(
                    "IMPROPER PARAMETER TO DELETE",
                    format!("{which} is neither 0 nor 1"),
                ));
            }
        };
        Ok(self.end_activities(doomed))
    }

    fn end_activities(&mut self, doomed: Vec<ProcessId>) -> Reply {
        let running = self.processes.running;
        doomed.iter().filter(|&&process| process != running).for_each(|&process| self.doom(process));
        if !doomed.contains(&running) {
            return Reply::Nothing;
        }
        self.quit_process();
        Reply::Moved
    }
}
