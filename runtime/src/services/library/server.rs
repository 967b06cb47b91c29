//! The library's side: exporting, freezing and thawing.

use std::collections::{BTreeMap, VecDeque};

use saguaro_ir::service::library::{CONTROL, TEMPORARY};
use saguaro_ir::task::{self, Attribute};

use super::super::{Arguments, Reply};
use super::ClientId;
use super::notice::Notice;
use super::search::NotFound;
use crate::cell::Cell;
use crate::machine::{Awaited, Location, ProcessId, Resumption, Role, Wait};
use crate::{Machine, Trap};

/// How many libraries may each be started by the code of the one before.
const LONGEST_CHAIN: u32 = 256;

#[derive(Clone)]
pub(crate) struct Export {
    pub signature: String,
    pub reference: Cell,
    /// The reference leads to a procedure that picks another library.
    pub is_dynamic: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Phase {
    #[default]
    Running,
    Frozen,
    /// It takes no new clients.
    GoingAway,
    Thawed,
}

/// What a process is as a library.
#[derive(Default)]
pub(crate) struct Server {
    pub(super) phase: Phase,
    exports: BTreeMap<String, Export>,
    pub users: u64,
    is_temporary: bool,
    pub(super) can_be_cancelled: bool,
    /// Its place in such a chain.
    depth: u32,
    /// Where its program was found.
    pub(super) place: String,
    /// Its connection libraries that take linkages.
    pub(super) ready: Vec<ClientId>,
    /// The clients and imports that selection procedures are running for in this process.
    pub(super) selecting: Vec<(ClientId, usize)>,
    pub(super) change: Option<Location>,
    /// The notices that this process has still to give, and the one that it gave last.
    pub(super) notices: VecDeque<Notice>,
    pub(super) notice: Option<Notice>,
}

impl Server {
    pub fn export(&self, name: &str) -> Option<&Export> {
        self.exports.get(name).filter(|_| self.is_frozen())
    }

    /// Whether it waits for clients, of either kind.
    fn is_open(&self) -> bool {
        self.is_frozen() || !self.ready.is_empty()
    }

    pub fn is_frozen(&self) -> bool {
        matches!(self.phase, Phase::Frozen | Phase::GoingAway)
    }
}

impl Machine {
    pub(super) fn export(&mut self, arguments: Arguments) -> Result<Reply, Trap> {
        let (name, signature) =
            (self.text_of(arguments.descriptor(0)?), self.text_of(arguments.descriptor(1)?));
        let export = Export {
            signature,
            reference: self.locate(arguments.cell(2)?)?.reference(),
            is_dynamic: arguments.truth(3)?,
        };
        match arguments.0.get(4).map(|connection| self.client_id(connection.first().0)).transpose()? {
            Some(connection) => self.client(connection).connection.exports.insert(name, export),
            None => self.processes.current().kept.server.exports.insert(name, export),
        };
        Ok(Reply::Nothing)
    }

    /// The instance of the library with this title that a new client is to use. It may not have frozen yet.
    pub(super) fn instance_of(
        &mut self,
        title: &str,
        may_start: bool,
    ) -> Result<Option<ProcessId>, Result<NotFound, Trap>> {
        let (place, file) = self.find_program(title).map_err(Ok)?;
        if let Some(&id) = self.services.libraries.shared.get(&place) {
            return Ok(Some(id).filter(|&id| may_start || self.processes[id].kept.server.is_open()));
        }
        let Some(sharing) = file.property("sharing").map(str::to_owned) else {
            return Err(Ok(NotFound::Unusable(format!(
                "{place} has no FREEZE or READYCL, so it is not a library"
            ))));
        };
        if !file.parameters.is_empty() {
            return Err(Ok(NotFound::Unusable(format!(
                "{place} takes parameters, so a linkage cannot start it"
            ))));
        }
        if !may_start {
            return Ok(None);
        }
        let outer = self.code.program_of(self.code.steps[self.current as usize].procedure).outer;
        let depth = self.processes.with_stack(outer).map_or(0, |starter| starter.kept.server.depth) + 1;
        if depth > LONGEST_CHAIN {
            return Err(Ok(NotFound::Unusable(format!(
                "{LONGEST_CHAIN} libraries have each started the next; a PRIVATE one may link to itself"
            ))));
        }
        let stack = self.new_stack(0).map_err(Err)?;
        let entry = self.load_entry(file, stack).map_err(Err)?;
        let initiator = self.processes.current().task;
        let task = self.services.tasks.own(title, initiator);
        let id = self.start_process(stack, entry, &[], task, Role::Library).map_err(Err)?;
        if sharing != "PRIVATE" {
            self.services.libraries.shared.insert(place.clone(), id);
        }
        let server = &mut self.processes[id].kept.server;
        server.depth = depth;
        (server.place, server.can_be_cancelled) = (place, matches!(&*sharing, "PRIVATE" | "SHAREDBYRUNUNIT"));
        Ok(Some(id))
    }

    pub(super) fn freeze(&mut self, duration: i64) -> Result<Reply, Trap> {
        let (id, process) = (self.processes.running, self.processes.current());
        let task = process.task;
        if process.kept.server.phase != Phase::Running {
            return Err(Trap::error("FREEZE FAILED", "a program can freeze only once"));
        }
        (process.kept.server.phase, process.kept.server.is_temporary) =
            (Phase::Frozen, duration == TEMPORARY);
        self.change_status(task, task::FROZEN);
        self.wake_all(Awaited::Freeze(id));
        if duration == CONTROL {
            self.start_slicing();
        }
        if self.processes.watched == Some(id) {
            if duration == CONTROL {
                self.finish_call(None)?;
                self.stand_by();
            } else {
                self.rest(Wait::on(Awaited::Thaw(id)));
            }
            self.has_ended = true;
            return Ok(Reply::Moved);
        }
        if duration == CONTROL {
            return Ok(Reply::Nothing);
        }
        self.block(Wait::on(Awaited::Thaw(id))).map(|()| Reply::Moved)
    }

    pub(super) fn leave_control(&mut self) -> Result<Reply, Trap> {
        let (id, server) = (self.processes.running, &mut self.processes.current().kept.server);
        server.is_temporary = true;
        if server.users > 0 {
            return self.block(Wait::on(Awaited::Thaw(id))).map(|()| Reply::Moved);
        }
        self.thaw(id);
        Ok(Reply::Nothing)
    }

    /// Delinks every client, and lets a frozen library go on as a program.
    pub(crate) fn thaw(&mut self, id: ProcessId) {
        let was_frozen = self.processes[id].kept.server.is_frozen();
        self.withdraw_library(id);
        if was_frozen {
            self.services.tasks.get_mut(self.processes[id].task).set_integer(Attribute::Status, task::ACTIVE);
        }
        if self.first_waiting(Awaited::Thaw(id)).is_some() {
            self.services.libraries.thawed.push(id);
            self.resume_thawed();
            self.start_slicing();
        }
    }

    /// Tells another process to end. A frozen library first lets the calls into it finish.
    pub(in crate::services) fn terminate(&mut self, id: ProcessId) {
        if self.first_waiting(Awaited::Thaw(id)).is_none()
            || !self.is_visited(id, |frame| self.lasting_as(frame))
        {
            return self.doom(id);
        }
        self.suspend(id, false);
        self.processes[id].is_doomed = true;
        self.thaw(id);
    }

    /// Lets each thawed library go on, once no call into it is under way. Its frames must outlast those calls.
    #[inline]
    pub(in crate::services) fn resume_thawed(&mut self) {
        if self.services.libraries.thawed.is_empty() {
            return;
        }
        for id in std::mem::take(&mut self.services.libraries.thawed) {
            if self.first_waiting(Awaited::Thaw(id)).is_none() || self.processes[id].kept.server.is_frozen() {
                continue;
            }
            if self.is_visited(id, |frame| self.lasting_as(frame)) {
                self.services.libraries.thawed.push(id);
            } else {
                self.wake(id, Resumption::Return(None));
            }
        }
    }

    /// A process is no library any more, nor will it become one.
    pub(in crate::services) fn withdraw_library(&mut self, id: ProcessId) {
        let server = &mut self.processes[id].kept.server;
        (server.phase, server.exports) = (Phase::Thawed, BTreeMap::new());
        if server.users > 0 {
            self.delink_clients_of(id);
        }
        self.processes[id].kept.server.ready.clone().into_iter().for_each(|group| self.unready(group));
        self.stop_sharing(id);
        self.wake_all(Awaited::Freeze(id));
    }

    fn stop_sharing(&mut self, id: ProcessId) {
        let (shared, place) = (&mut self.services.libraries.shared, &self.processes[id].kept.server.place);
        if shared.get(place) == Some(&id) {
            shared.remove(place);
        }
    }

    pub(crate) fn send_library_away(&mut self, id: ProcessId) {
        self.stop_sharing(id);
        let process = &mut self.processes[id];
        (process.kept.server.phase, process.kept.server.is_temporary) = (Phase::GoingAway, true);
        let task = process.task;
        self.change_status(task, task::GOINGAWAY);
        self.thaw_if_unused(id);
    }

    fn thaw_if_unused(&mut self, id: ProcessId) {
        let server = &self.processes[id].kept.server;
        if server.users == 0 && server.is_temporary && self.first_waiting(Awaited::Thaw(id)).is_some() {
            self.thaw(id);
        }
    }

    /// A library has one client more, or one fewer.
    pub(super) fn count_user(&mut self, id: ProcessId, change: i64) {
        let process = &mut self.processes[id];
        process.kept.server.users = process.kept.server.users.saturating_add_signed(change);
        if process.kept.server.is_frozen() {
            let task = process.task;
            self.cause_exception_event(task);
            self.thaw_if_unused(id);
            if !self.processes.has_programs() {
                self.retire(id, false);
            }
        }
    }

    /// No program is left. Ends the libraries that are still frozen: those without clients, or all.
    pub(in crate::services) fn retire_libraries(&mut self, all: bool) {
        self.processes.ids().into_iter().for_each(|id| self.retire(id, all));
    }

    fn retire(&mut self, id: ProcessId, even_if_used: bool) {
        let process = &self.processes[id];
        let is_unused = process.kept.server.users == 0 && process.kept.server.phase == Phase::Frozen;
        if process.role == Role::Library && (is_unused || even_if_used && process.kept.server.is_open()) {
            self.withdraw_library(id);
            self.doom(id);
        }
    }
}
