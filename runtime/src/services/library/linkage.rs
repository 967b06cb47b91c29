//! Making and breaking a client's linkage, and finding each entry point.

use saguaro_ir::service::Library as Service;
use saguaro_ir::{charset, task};

use super::super::{Arguments, Reply};
use super::ClientId;
use super::client::{Client, Import, LIBPARAMETER, Link, Provider};
use super::notice::End;
use super::search::{BUILT_IN_PLACE, NotFound};
use super::server::Phase;
use super::signature::fit;
use crate::cell::Cell;
use crate::cell::control::Resume;
use crate::machine::{Awaited, ProcessId, Wait};
use crate::{Machine, Trap};

/// Why a linkage has not been made.
enum Unlinked {
    Waiting(ProcessId),
    /// With the result of LINKLIBRARY.
    Refused(i64, String),
    Trapped(Trap),
}

impl Machine {
    pub(super) fn link_library(&mut self, id: ClientId, arguments: Arguments) -> Result<Reply, Trap> {
        if self.connection_count(id) > 1 {
            self.need_no_approval(id)?;
        }
        let outcome = match (self.free_connection(id), arguments.integer(2)?) {
            (Some(id), _) if !self.may_link(id) => return Ok(Cell::integer(-18).into()),
            (Some(id), other @ ..0) => {
                let other = self.client_id(other.unsigned_abs())?;
                self.pair(id, other).map(|provider| (id, provider))
            }
            (Some(id), task) => {
                let task = Some(task.unsigned_abs()).filter(|&task| task != 0);
                self.link(id, arguments.truth(1)?, task).map(|provider| (id, provider))
            }
            (None, _) => return Ok(Cell::ZERO.into()),
        };
        let result = match outcome {
            Ok((id, provider)) => {
                self.announce_link(id, true);
                let mut imports = self.lineage(id).flat_map(|client| &client.imports);
                1 + i64::from(imports.any(|import| self.export_of(provider, &import.name).is_none()))
            }
            Err(Unlinked::Waiting(server)) => return self.await_freeze(server),
            Err(Unlinked::Refused(result, _)) => result,
            Err(Unlinked::Trapped(trap)) => return Err(trap),
        };
        Ok(Cell::integer(result).into())
    }

    fn connection_count(&mut self, id: ClientId) -> usize {
        self.client(id).connection.members.len()
    }

    /// What an APPROVAL procedure is given and gives back is in the operating system's manual alone.
    fn need_no_approval(&self, id: ClientId) -> Result<(), Trap> {
        if self.lineage(id).any(|client| client.connection.has_approval) {
            let feature = format!("the APPROVAL procedure of {}", self.interface_of(id));
            return Err(Trap::stop("NEEDS THE MAINFRAME", feature));
        }
        Ok(())
    }

    /// A CHANGE procedure can link only to the system's libraries.
    fn may_link(&self, id: ClientId) -> bool {
        !self.is_in_notice() || self.access_of(id) == task::BYFUNCTION
    }

    fn announce_link(&mut self, id: ClientId, is_asked: bool) {
        if let Some(other) = self.client(id).other_end() {
            for state in [task::LINKING, task::LINKED] {
                self.announce([End::Client(id), other], state, is_asked, false);
            }
        }
    }

    /// Links a client both ways with a connection, or with the first free one of a connection library.
    fn pair(&mut self, id: ClientId, other: ClientId) -> Result<Provider, Unlinked> {
        self.need_no_approval(other).map_err(Unlinked::Trapped)?;
        let free = self.free_connection(other).filter(|&peer| peer != id && !self.client(peer).is_linked());
        let Some(peer) = free else {
            self.delink(id);
            return Err(Unlinked::Refused(-20, "it has no free connection".into()));
        };
        (self.client(id).connection.peer, self.client(peer).connection.peer) = (Some(peer), Some(id));
        self.bind_all(id, Provider::Peer(peer))?;
        self.bind_all(peer, Provider::Peer(id))?;
        Ok(Provider::Peer(peer))
    }

    fn bind_all(&mut self, id: ClientId, provider: Provider) -> Result<(), Unlinked> {
        let bound = (0..self.client(id).imports.len()).try_for_each(|index| self.bind(id, index, provider));
        bound.map_err(|why| {
            self.delink(id);
            Unlinked::Refused(-5, why)
        })
    }

    fn await_freeze(&mut self, server: ProcessId) -> Result<Reply, Trap> {
        self.block(Wait::on(Awaited::Freeze(server))).map(|()| Reply::Moved)
    }

    /// The frozen library that a task stands for.
    fn frozen_task(&self, task: u64) -> Option<ProcessId> {
        let process = self.services.tasks.find(task)?.process;
        process.filter(|&id| self.processes[id].kept.server.phase == Phase::Frozen)
    }

    fn find_server(
        &mut self,
        id: ClientId,
        may_start: bool,
        task: Option<u64>,
    ) -> Result<ProcessId, Unlinked> {
        let refused = |result, why: &str| Unlinked::Refused(result, why.to_owned());
        if let Some(task) = task {
            return self.frozen_task(task).ok_or_else(|| refused(-15, "the task is not a frozen library"));
        }
        if self.access_of(id) == task::BYINITIATOR {
            let own = self.processes.current().task;
            let initiator = self.services.tasks.get(own).initiator;
            return self.frozen_task(initiator).ok_or_else(|| refused(-4, "the initiator is not a library"));
        }
        let title = self.title_of(id);
        match self.instance_of(&title, may_start) {
            Ok(found) => found.ok_or_else(|| refused(-15, "it is not frozen")),
            Err(Ok(NotFound::Missing(why))) => Err(Unlinked::Refused(-1, why)),
            Err(Ok(NotFound::Unusable(why))) => Err(Unlinked::Refused(-15, why)),
            Err(Err(trap)) => Err(Unlinked::Trapped(trap)),
        }
    }

    /// Takes the linkage as far as it can go without waiting.
    fn link(&mut self, id: ClientId, may_start: bool, task: Option<u64>) -> Result<Provider, Unlinked> {
        if let Some(peer) = self.client(id).connection.peer {
            return Ok(Provider::Peer(peer));
        }
        let server = match self.client(id).link {
            Link::Made(server) => return Ok(Provider::Server(server)),
            Link::Pending(server) => server,
            Link::Failed => {
                self.client(id).link = Link::None;
                return Err(Unlinked::Refused(-6, "it ended before it froze".into()));
            }
            Link::None => {
                let server = self.find_server(id, may_start, task)?;
                self.client(id).link = Link::Pending(server);
                self.count_user(server, 1);
                server
            }
        };
        let provider = match self.ready_group(server, &self.interface_of(id)) {
            Some(group) => self.pair(id, group)?,
            None if !self.processes[server].kept.server.is_frozen() => return Err(Unlinked::Waiting(server)),
            None => self.bind_all(id, Provider::Server(server)).map(|()| Provider::Server(server))?,
        };
        self.client(id).link = Link::Made(server);
        Ok(provider)
    }

    /// Checks an import against the export of its name, if there is one, and opens the short way to that.
    fn bind(&mut self, id: ClientId, index: usize, provider: Provider) -> Result<(), String> {
        let Import { name, signature, cells, .. } = &self.services.libraries.clients[&id].imports[index];
        let Some(export) = self.export_of(provider, name) else { return Ok(()) };
        let references = fit(signature, &export.signature).ok_or_else(|| {
            format!(
                "{name} is declared {signature}, but {} exports {}",
                self.place_of(provider),
                export.signature
            )
        })?;
        if references.is_empty() && !export.is_dynamic {
            let ([cell, flag], reference) = (*cells, export.reference);
            self.arena.set(cell, reference);
            self.arena.set(flag, Cell::boolean(true));
            self.unwinding = true;
        }
        self.client(id).imports[index].references = references;
        Ok(())
    }

    pub(super) fn resolve_import(&mut self, id: ClientId, index: usize) -> Result<Reply, Trap> {
        let name = self.client(id).imports[index].name.clone();
        let (library, is_autolink) =
            self.lineage(id).next_back().map(|client| (&client.name, client.is_autolink)).unzip();
        let subject =
            format!("{name} of the library {} ({})", library.map_or("", String::as_str), self.title_of(id));
        let error = |fault: &'static str, why: &str| Trap::error(fault, format!("{subject}: {why}"));
        let client = self.client(id);
        if client.link == Link::None && !client.is_linked() && is_autolink == Some(false) {
            return Err(error("LIBRARY NOT LINKED", "AUTOLINK is FALSE"));
        }
        let is_new = !client.is_linked();
        if is_new && !self.may_link(id) {
            return Err(error("LIBRARY NOT LINKED", "a CHANGE procedure cannot make a linkage"));
        }
        let first = match self.link(id, true, None) {
            Ok(server) => server,
            Err(Unlinked::Waiting(server)) => return self.await_freeze(server),
            Err(Unlinked::Refused(-1, why)) => return Err(error("MISSING LIBRARY", &why)),
            Err(Unlinked::Refused(-5, why)) => return Err(error("LIBRARY PARAMETER MISMATCH", &why)),
            Err(Unlinked::Refused(_, why)) => return Err(error("LIBRARY WAS NOT INITIATED", &why)),
            Err(Unlinked::Trapped(trap)) => return Err(trap),
        };
        if is_new {
            self.announce_link(id, false);
        }
        if let Some(procedure) = self.next_notice() {
            return self.give_notice(procedure);
        }
        let provider = self.client(id).imports[index].chosen.last().copied().map_or(first, Provider::Server);
        self.processes.current().kept.server.selecting.retain(|&selection| selection != (id, index));
        self.bind(id, index, provider).map_err(|why| error("LIBRARY PARAMETER MISMATCH", &why))?;
        let Some(export) = self.export_of(provider, &name).cloned() else {
            let place = self.place_of(provider);
            return Err(match place.strip_prefix(BUILT_IN_PLACE) {
                Some(library) => Trap::stop("NEEDS THE MAINFRAME", format!("{name} of {library}")),
                None => error("MISSING ENTRY POINT", &format!("{place} does not export it")),
            });
        };
        if !export.is_dynamic {
            return Ok(export.reference.into());
        }
        let import = &mut self.client(id).imports[index];
        import.is_selecting = !import.is_selecting;
        if !import.is_selecting {
            return Err(error("LIBRARY WAS NOT INITIATED", "the selection procedure picked no library"));
        }
        self.processes.current().kept.server.selecting.push((id, index));
        let selector = self.locate(export.reference)?;
        self.call(selector, &[], Resume::Discard, self.current).map(|()| Reply::Moved)
    }

    pub(super) fn selection_service(
        &mut self,
        service: Service,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        let selection = self.processes.current().kept.server.selecting.last().copied();
        let (id, index) = selection.ok_or_else(|| Trap::invalid("no library is being selected"))?;
        let id = self.client_id(id)?;
        if service == Service::Parameter {
            let text = charset::from_text(&self.client_text(id, LIBPARAMETER));
            return Ok(self.new_string(&text)?.into());
        }
        let task = self.task(arguments, 0)?;
        // A library that has only just been started is waited for.
        if let Some(server) = self.services.tasks.find(task).and_then(|found| found.process)
            && server != self.processes.running
            && self.processes[server].kept.server.phase == Phase::Running
        {
            return self.await_freeze(server);
        }
        let chosen = self.frozen_task(task);
        let client = self.client(id);
        let (first, import) = (client.server(), &mut client.imports[index]);
        let Some(chosen) =
            chosen.filter(|&new| first.is_some_and(|old| old != new) && !import.chosen.contains(&new))
        else {
            return Err(Trap::error(
                "LIBRARY WAS NOT INITIATED",
                "the task selected is not another frozen library",
            ));
        };
        import.chosen.push(chosen);
        import.is_selecting = false;
        self.count_user(chosen, 1);
        Ok(Reply::Nothing)
    }

    /// Says whether the library was linked.
    pub(super) fn delink(&mut self, id: ClientId) -> bool {
        let client = self.services.libraries.clients.entry(id).or_default();
        let (server, mut used) = (client.server(), Vec::new());
        let (was_linked, peer) = (client.is_linked(), client.connection.peer.take());
        (client.link, client.is_linking, client.is_delinking) = (Link::None, false, false);
        for import in client.imports.iter_mut().filter(|_| server.is_some() || peer.is_some()) {
            used.extend(import.chosen.drain(..).rev());
            import.is_selecting = false;
            import.cells.iter().for_each(|&cell| self.arena.set(cell, Cell::ZERO));
            self.unwinding = true;
        }
        if let Some(peer) = peer.filter(|peer| self.services.libraries.clients.contains_key(peer)) {
            self.delink(peer);
        }
        let event = self.lineage(id).find_map(|own| own.connection.delink_event.filter(|_| was_linked));
        if let Some(event) = event {
            self.cause_if_there(event);
        }
        used.into_iter().chain(server).for_each(|server| self.count_user(server, -1));
        was_linked
    }

    pub(super) fn delink_clients_of(&mut self, server: ProcessId) {
        let uses = |client: &Client| {
            client.server() == Some(server)
                || client.imports.iter().any(|import| import.chosen.contains(&server))
        };
        let clients = self.services.libraries.clients.iter().filter(|(_, client)| uses(client));
        for id in clients.map(|(&id, _)| id).collect::<Vec<_>>() {
            if self.client(id).server().is_some() && !self.delink(id) {
                self.client(id).link = Link::Failed;
            }
        }
    }
}
