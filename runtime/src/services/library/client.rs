//! The client's side: a library's attributes, linking to it, and finding each entry point.

use saguaro_ir::service::Library as Service;
use saguaro_ir::service::library::{ATTRIBUTES, TEXT_ATTRIBUTES};
use saguaro_ir::{charset, task};

use super::super::{Arguments, Reply};
use super::ClientId;
use super::connection::Connection;
use super::search::{BUILT_IN_PLACE, NotFound};
use super::server::{Export, Phase};
use super::signature::fit;
use crate::cell::Cell;
use crate::cell::control::Resume;
use crate::machine::{Awaited, Location, Possession, ProcessId, Wait};
use crate::{Machine, Trap};

/// Among [`ATTRIBUTES`].
const TITLE: usize = 0;
const FUNCTIONNAME: usize = 1;
const INTNAME: usize = 2;
const INTERFACENAME: usize = 3;
const LIBPARAMETER: usize = 4;
const LIBACCESS: usize = 5;
const AUTOLINK: usize = 6;
const CONNECTIONS: usize = 7;

/// What a client counts for against the limit on memory.
const BYTES: i64 = 2 * size_of::<Client>() as i64;

struct Import {
    name: String,
    signature: String,
    /// The addresses of the reference and of the flag that let a use go straight to the library.
    cells: [u32; 2],
    /// The positions of the value parameters for which the library takes references.
    references: Vec<usize>,
    /// The libraries that selection procedures have picked for it, in order.
    chosen: Vec<ProcessId>,
    /// A selection procedure has been called, and has picked nothing yet.
    is_selecting: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Link {
    #[default]
    None,
    /// It counts as a user of a library that may not have frozen yet.
    Pending(ProcessId),
    /// That library ended first.
    Failed,
    Made(ProcessId),
}

#[derive(Default)]
pub(super) struct Client {
    name: String,
    texts: [Option<String>; TEXT_ATTRIBUTES],
    access: Option<i64>,
    is_autolink: bool,
    imports: Vec<Import>,
    link: Link,
    pub connection: Connection,
}

impl Client {
    pub fn is_linked(&self) -> bool {
        matches!(self.link, Link::Made(_)) || self.connection.peer.is_some()
    }

    fn server(&self) -> Option<ProcessId> {
        if let Link::Pending(id) | Link::Made(id) = self.link { Some(id) } else { None }
    }
}

/// Where a client's imports come from.
#[derive(Clone, Copy)]
enum Provider {
    Server(ProcessId),
    Peer(ClientId),
}

/// Why a linkage has not been made.
enum Unlinked {
    Waiting(ProcessId),
    /// With the result of LINKLIBRARY.
    Refused(i64, String),
    Trapped(Trap),
}

impl Machine {
    pub(super) fn declare_client(&mut self, name: String) -> Result<Reply, Trap> {
        self.rows.account(BYTES)?;
        let libraries = &mut self.services.libraries;
        libraries.declared += 1;
        let id = libraries.declared;
        libraries.clients.insert(id, Client { name, is_autolink: true, ..Client::default() });
        self.own(Possession::Library(id));
        Ok(Cell(id).into())
    }

    pub(crate) fn release_client(&mut self, id: ClientId) {
        self.delink(id);
        self.unready(id);
        self.services.libraries.clients.remove(&id);
        self.rows.account(-BYTES).ok();
    }

    pub(super) fn client_id(&self, id: ClientId) -> Result<ClientId, Trap> {
        let is_known = self.services.libraries.clients.contains_key(&id);
        if is_known { Ok(id) } else { Err(Trap::invalid("the library's block is not under way")) }
    }

    /// A client, and then the connection library whose attributes it has where it lacks its own.
    fn lineage(&self, id: ClientId) -> impl DoubleEndedIterator<Item = &Client> {
        let clients = &self.services.libraries.clients;
        let own = clients.get(&id);
        own.into_iter().chain(own.and_then(|own| clients.get(&own.connection.group?)))
    }

    fn client_text(&self, id: ClientId, attribute: usize) -> String {
        let given = |attribute: usize| self.lineage(id).find_map(|client| client.texts[attribute].clone());
        let name = || given(INTNAME).or_else(|| Some(self.lineage(id).next_back()?.name.clone()));
        given(attribute).or_else(|| name().filter(|_| attribute != LIBPARAMETER)).unwrap_or_default()
    }

    fn access_of(&self, id: ClientId) -> i64 {
        self.lineage(id).find_map(|client| client.access).unwrap_or(task::BYTITLE)
    }

    fn title_of(&self, id: ClientId) -> String {
        self.client_text(id, if self.access_of(id) == task::BYFUNCTION { FUNCTIONNAME } else { TITLE })
    }

    pub(super) fn interface_of(&self, id: ClientId) -> String {
        self.client_text(id, INTERFACENAME)
    }

    fn export_of(&self, provider: Provider, name: &str) -> Option<&Export> {
        match provider {
            Provider::Server(server) => self.processes[server].server.export(name),
            Provider::Peer(peer) => self.services.libraries.clients.get(&peer)?.connection.exports.get(name),
        }
    }

    fn place_of(&self, provider: Provider) -> String {
        match provider {
            Provider::Server(server) if self.processes[server].server.place.is_empty() => {
                format!("the task {}", self.process_name(server))
            }
            Provider::Server(server) => self.processes[server].server.place.clone(),
            Provider::Peer(peer) => format!("the connection library {}", self.interface_of(peer)),
        }
    }

    pub(super) fn client(&mut self, id: ClientId) -> &mut Client {
        self.services.libraries.clients.entry(id).or_default()
    }

    pub(super) fn client_service(
        &mut self,
        service: Service,
        id: ClientId,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        let imports = self.client(id).imports.len();
        let below = |count: usize| {
            arguments.coded(1, |index| usize::try_from(index).ok().filter(|&index| index < count))
        };
        Ok(match service {
            Service::Get => match below(ATTRIBUTES.len())? {
                LIBACCESS => Cell::integer(self.access_of(id)).into(),
                CONNECTIONS => {
                    Cell(self.lineage(id).map(|client| client.connection.members.len() as u64).sum()).into()
                }
                AUTOLINK => Cell::boolean(self.client(id).is_autolink).into(),
                attribute => {
                    let period = if attribute == LIBPARAMETER { "" } else { "." };
                    let text = format!("{}{period}", self.client_text(id, attribute));
                    self.new_string(&charset::from_text(&text))?.into()
                }
            },
            Service::Set => self.set_client_attribute(id, below(ATTRIBUTES.len())?, arguments)?,
            Service::Import => {
                let [name, signature] =
                    [arguments.descriptor(1)?, arguments.descriptor(2)?].map(|row| self.text_of(row));
                let mut address = |index| match self.locate(arguments.cell(index)?)? {
                    Location::Stack { frame, offset } => Ok(frame + offset),
                    Location::Element(_) => Err(Trap::invalid("an import's cell must lie in a frame")),
                };
                let (cells, references, chosen) = ([address(3)?, address(4)?], Vec::new(), Vec::new());
                self.client(id).imports.push(Import {
                    name,
                    signature,
                    cells,
                    references,
                    chosen,
                    is_selecting: false,
                });
                Reply::Nothing
            }
            Service::Resolve => self.resolve_import(id, below(imports)?)?,
            Service::TakesReference => {
                let position = arguments.integer(2)? as usize;
                Cell::boolean(self.client(id).imports[below(imports)?].references.contains(&position)).into()
            }
            Service::Rename => {
                let (index, name) = (below(imports)?, self.title_argument(arguments, 2)?);
                let client = self.client(id);
                Cell::integer(match client.imports.iter().position(|import| import.name == name) {
                    _ if client.server().is_some() => -1,
                    _ if name.is_empty() || name.contains(' ') => -3,
                    Some(found) if found == index => 0,
                    Some(_) => -4,
                    None => {
                        client.imports[index].name = name;
                        1
                    }
                })
                .into()
            }
            Service::IsLinked => Cell::boolean(self.client(id).is_linked()).into(),
            Service::Link => self.link_library(id, arguments)?,
            Service::Cancel => {
                match self.client(id).server() {
                    Some(server) if self.processes[server].server.can_be_cancelled => self.thaw(server),
                    Some(_) => {
                        let name = self.client(id).name.clone();
                        self.files.show_output(&mut *self.host)?;
                        self.host.write_error(
                            format!("warning: {name} is shared, so CANCEL only delinks it\n").as_bytes(),
                        );
                        self.delink(id);
                    }
                    None => drop(self.delink(id)),
                }
                Reply::Nothing
            }
            _ if !arguments.truth(1)? && self.client(id).connection.group.is_none() => {
                Cell::integer(-3).into()
            }
            _ => Cell::boolean(self.delink(id)).into(),
        })
    }

    fn set_client_attribute(
        &mut self,
        id: ClientId,
        attribute: usize,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        if self.client(id).server().is_some() {
            let detail =
                format!("{} is linked, so its {} cannot change", self.client(id).name, ATTRIBUTES[attribute]);
            return Err(Trap::error("LIBRARY ATTRIBUTE ERROR", detail));
        }
        match attribute {
            LIBACCESS => {
                self.client(id).access =
                    Some(arguments.coded(2, |access| (0..=2).contains(&access).then_some(access))?)
            }
            CONNECTIONS => return Err(Trap::stop("NEEDS THE MAINFRAME", "changing CONNECTIONS")),
            AUTOLINK => self.client(id).is_autolink = arguments.truth(2)?,
            LIBPARAMETER => {
                self.client(id).texts[attribute] =
                    Some(charset::to_text(&self.text_argument(arguments, 2, 0)?));
            }
            _ => {
                self.client(id).texts[attribute] = Some(self.title_argument(arguments, 2)?.trim().to_owned())
            }
        }
        Ok(Reply::Nothing)
    }

    fn link_library(&mut self, id: ClientId, arguments: Arguments) -> Result<Reply, Trap> {
        let outcome = match (self.free_connection(id), arguments.integer(2)?) {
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
                let mut imports = self.lineage(id).flat_map(|client| &client.imports);
                1 + i64::from(imports.any(|import| self.export_of(provider, &import.name).is_none()))
            }
            Err(Unlinked::Waiting(server)) => return self.await_freeze(server),
            Err(Unlinked::Refused(result, _)) => result,
            Err(Unlinked::Trapped(trap)) => return Err(trap),
        };
        Ok(Cell::integer(result).into())
    }

    /// Links a client both ways with a connection, or with the first free one of a connection library.
    fn pair(&mut self, id: ClientId, other: ClientId) -> Result<Provider, Unlinked> {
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
        process.filter(|&id| self.processes[id].server.phase == Phase::Frozen)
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
            None if !self.processes[server].server.is_frozen() => return Err(Unlinked::Waiting(server)),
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

    fn resolve_import(&mut self, id: ClientId, index: usize) -> Result<Reply, Trap> {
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
        let first = match self.link(id, true, None) {
            Ok(server) => server,
            Err(Unlinked::Waiting(server)) => return self.await_freeze(server),
            Err(Unlinked::Refused(-1, why)) => return Err(error("MISSING LIBRARY", &why)),
            Err(Unlinked::Refused(-5, why)) => return Err(error("LIBRARY PARAMETER MISMATCH", &why)),
            Err(Unlinked::Refused(_, why)) => return Err(error("LIBRARY WAS NOT INITIATED", &why)),
            Err(Unlinked::Trapped(trap)) => return Err(trap),
        };
        let provider = self.client(id).imports[index].chosen.last().copied().map_or(first, Provider::Server);
        self.processes.current().server.selecting.retain(|&selection| selection != (id, index));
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
        self.processes.current().server.selecting.push((id, index));
        let selector = self.locate(export.reference)?;
        self.call(selector, &[], Resume::Discard, self.current).map(|()| Reply::Moved)
    }

    pub(super) fn selection_service(
        &mut self,
        service: Service,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        let selection = self.processes.current().server.selecting.last().copied();
        let (id, index) = selection.ok_or_else(|| Trap::invalid("no library is being selected"))?;
        let id = self.client_id(id)?;
        if service == Service::Parameter {
            let text = charset::from_text(&self.client_text(id, LIBPARAMETER));
            return Ok(self.new_string(&text)?.into());
        }
        let chosen = self.frozen_task(self.task(arguments, 0)?);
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
    fn delink(&mut self, id: ClientId) -> bool {
        let client = self.services.libraries.clients.entry(id).or_default();
        let (server, mut used) = (client.server(), Vec::new());
        let (was_linked, peer) = (client.is_linked(), client.connection.peer.take());
        client.link = Link::None;
        for import in client.imports.iter_mut().filter(|_| server.is_some() || peer.is_some()) {
            used.extend(import.chosen.drain(..).rev());
            import.is_selecting = false;
            import.cells.iter().for_each(|&cell| self.arena.set(cell, Cell::ZERO));
            self.unwinding = true;
        }
        if let Some(peer) = peer.filter(|peer| self.services.libraries.clients.contains_key(peer)) {
            self.delink(peer);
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
