//! The client's side: a library's attributes and imports, and the services on them.

use saguaro_ir::service::Library as Service;
use saguaro_ir::service::library::{ATTRIBUTES, TEXT_ATTRIBUTES};
use saguaro_ir::{charset, task};

use super::super::{Arguments, Reply};
use super::ClientId;
use super::connection::Connection;
use super::notice::End;
use super::server::Export;
use crate::cell::Cell;
use crate::machine::{Held, Location, Possession, ProcessId};
use crate::{Machine, Trap};

/// Among [`ATTRIBUTES`].
const TITLE: usize = 0;
const FUNCTIONNAME: usize = 1;
const INTNAME: usize = 2;
const INTERFACENAME: usize = 3;
pub(super) const LIBPARAMETER: usize = 4;
const LIBACCESS: usize = 5;
const AUTOLINK: usize = 6;
const CONNECTIONS: usize = 7;
const STATE: usize = 8;
const DELINKEVENT: usize = 9;
const APPROVAL: usize = 10;

/// A result of SETACTUALNAME.
const PARAMETER_ERROR: i64 = -3;

/// What a client counts for against the limit on memory.
const BYTES: i64 = 2 * size_of::<Client>() as i64;

pub(super) struct Import {
    pub name: String,
    pub signature: String,
    /// The addresses of the reference and of the flag that let a use go straight to the library.
    pub cells: [u32; 2],
    /// The positions of the value parameters for which the library takes references.
    pub references: Vec<usize>,
    /// The libraries that selection procedures have picked for it, in order.
    pub chosen: Vec<ProcessId>,
    /// A selection procedure has been called, and has picked nothing yet.
    pub is_selecting: bool,
    /// The procedure that passes calls on to it, and its static link.
    entry: Option<(u32, u32)>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Link {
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
    pub name: String,
    texts: [Option<String>; TEXT_ATTRIBUTES],
    access: Option<i64>,
    pub is_autolink: bool,
    pub imports: Vec<Import>,
    pub link: Link,
    pub connection: Connection,
    pub change: Option<Location>,
    /// CHANGE procedures are being told that the linkage is coming, or going.
    pub is_linking: bool,
    pub is_delinking: bool,
    /// The result of a DELINKLIBRARY that is calling them.
    pub was_delinked: bool,
}

impl Client {
    /// Changes the ACTUALNAME of an import, and gives the result of SETACTUALNAME.
    fn rename(&mut self, index: usize, name: String) -> i64 {
        match self.imports.iter().position(|import| import.name == name) {
            _ if self.server().is_some() => -1,
            _ if name.is_empty() || name.contains(' ') => PARAMETER_ERROR,
            Some(found) if found == index => 0,
            Some(_) => -4,
            None => {
                self.imports[index].name = name;
                1
            }
        }
    }

    pub fn is_linked(&self) -> bool {
        matches!(self.link, Link::Made(_)) || self.connection.peer.is_some()
    }

    pub fn other_end(&self) -> Option<End> {
        let server = if let Link::Made(id) = self.link { Some(End::Server(id)) } else { None };
        self.connection.peer.map(End::Client).or(server)
    }

    fn state(&self) -> i64 {
        match self.is_linked() {
            false if matches!(self.link, Link::Pending(_)) => task::LINKING,
            false => task::NOTLINKED,
            true if self.is_delinking => task::DELINKING,
            true if self.is_linking => task::LINKING,
            true => task::LINKED,
        }
    }

    pub fn server(&self) -> Option<ProcessId> {
        if let Link::Pending(id) | Link::Made(id) = self.link { Some(id) } else { None }
    }
}

/// Where a client's imports come from.
#[derive(Clone, Copy)]
pub(super) enum Provider {
    Server(ProcessId),
    Peer(ClientId),
}

impl Machine {
    pub(super) fn declare_client(&mut self, name: String) -> Result<Reply, Trap> {
        self.rows.account(BYTES)?;
        let libraries = &mut self.services.libraries;
        libraries.declared += 1;
        let id = libraries.declared;
        libraries.clients.insert(id, Client { name, is_autolink: true, ..Client::default() });
        self.own(Possession::Held(Held::Library(id)));
        Ok(Cell(id).into())
    }

    pub(in crate::services) fn release_client(&mut self, id: ClientId) {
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
    pub(super) fn lineage(&self, id: ClientId) -> impl DoubleEndedIterator<Item = &Client> {
        let clients = &self.services.libraries.clients;
        let own = clients.get(&id);
        own.into_iter().chain(own.and_then(|own| clients.get(&own.connection.group?)))
    }

    pub(super) fn client_text(&self, id: ClientId, attribute: usize) -> String {
        let given = |attribute: usize| self.lineage(id).find_map(|client| client.texts[attribute].clone());
        let name = || given(INTNAME).or_else(|| Some(self.lineage(id).next_back()?.name.clone()));
        given(attribute).or_else(|| name().filter(|_| attribute != LIBPARAMETER)).unwrap_or_default()
    }

    pub(super) fn access_of(&self, id: ClientId) -> i64 {
        self.lineage(id).find_map(|client| client.access).unwrap_or(task::BYTITLE)
    }

    pub(super) fn title_of(&self, id: ClientId) -> String {
        self.client_text(id, if self.access_of(id) == task::BYFUNCTION { FUNCTIONNAME } else { TITLE })
    }

    pub(super) fn interface_of(&self, id: ClientId) -> String {
        self.client_text(id, INTERFACENAME)
    }

    pub(super) fn export_of(&self, provider: Provider, name: &str) -> Option<&Export> {
        match provider {
            Provider::Server(server) => self.processes[server].kept.server.export(name),
            Provider::Peer(peer) => self.services.libraries.clients.get(&peer)?.connection.exports.get(name),
        }
    }

    pub(super) fn place_of(&self, provider: Provider) -> String {
        match provider {
            Provider::Server(server) if self.processes[server].kept.server.place.is_empty() => {
                format!("the task {}", self.process_name(server))
            }
            Provider::Server(server) => self.processes[server].kept.server.place.clone(),
            Provider::Peer(peer) => format!("the connection library {}", self.interface_of(peer)),
        }
    }

    pub(super) fn client(&mut self, id: ClientId) -> &mut Client {
        self.services.libraries.clients.entry(id).or_default()
    }

    pub(super) fn rename_passed(&mut self, arguments: Arguments) -> Result<Reply, Trap> {
        let (entry, name) = (self.procedure_behind(arguments.cell(0)?)?, self.title_argument(arguments, 1)?);
        let found = self.services.libraries.clients.values_mut().rev().find_map(|client| {
            Some((client.imports.iter().position(|import| import.entry == Some(entry))?, client))
        });
        Ok(Cell::integer(found.map_or(PARAMETER_ERROR, |(index, client)| client.rename(index, name))).into())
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
                STATE => {
                    let only = if let [only] = self.client(id).connection.members[..] { only } else { id };
                    Cell::integer(self.client(only).state()).into()
                }
                DELINKEVENT | APPROVAL => {
                    let event = self.lineage(id).find_map(|client| client.connection.delink_event);
                    event
                        .ok_or_else(|| {
                            Trap::error(
                                "LIBRARY ATTRIBUTE ERROR",
                                "only a connection library has a DELINKEVENT",
                            )
                        })?
                        .into()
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
                    entry: None,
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
                Cell::integer(self.client(id).rename(index, name)).into()
            }
            Service::EntryPoint => {
                let (index, entry) = (below(imports)?, self.procedure_behind(arguments.cell(2)?)?);
                self.client(id).imports[index].entry = Some(entry);
                Reply::Nothing
            }
            Service::IsLinked => Cell::boolean(self.client(id).is_linked()).into(),
            Service::IsBound => {
                let (index, client) = (below(imports)?, &self.services.libraries.clients[&id]);
                let provider = client.other_end().map(|end| match end {
                    End::Server(server) => Provider::Server(server),
                    End::Client(peer) => Provider::Peer(peer),
                });
                let export =
                    provider.and_then(|provider| self.export_of(provider, &client.imports[index].name));
                Cell::boolean(export.is_some()).into()
            }
            Service::Grower => self.grower(id, arguments.integer(1)?)?.into(),
            Service::Link => self.link_library(id, arguments)?,
            Service::Cancel => {
                match self.client(id).server() {
                    Some(_) if let Some(procedure) = self.warn_of_delinking(id, true, false) => {
                        return self.give_notice(procedure);
                    }
                    Some(server) if self.processes[server].kept.server.can_be_cancelled => self.thaw(server),
                    Some(_) => {
                        self.warn_of_client(id, "is shared, so CANCEL only delinks it")?;
                        self.delink(id);
                    }
                    None => drop(self.delink(id)),
                }
                Reply::Nothing
            }
            _ if !arguments.truth(1)? && self.client(id).connection.group.is_none() => {
                Cell::integer(-3).into()
            }
            _ if self.is_in_notice() => Cell::integer(-5).into(),
            _ if let Some(procedure) = self.wind_down(id, true, false) => self.give_notice(procedure)?,
            _ => Cell::boolean(self.delink(id) | std::mem::take(&mut self.client(id).was_delinked)).into(),
        })
    }

    fn warn_of_client(&mut self, id: ClientId, what: &str) -> Result<(), Trap> {
        let name = self.lineage(id).next_back().map(|client| client.name.clone()).unwrap_or_default();
        self.remark(&format!("warning: {name} {what}\n"))
    }

    fn set_client_attribute(
        &mut self,
        id: ClientId,
        attribute: usize,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        if self.client(id).server().is_some() {
            let ignored = format!("is linked, so its {} does not change", ATTRIBUTES[attribute]);
            return self.warn_of_client(id, &ignored).map(|()| Reply::Nothing);
        }
        match attribute {
            LIBACCESS => {
                self.client(id).access =
                    Some(arguments.coded(2, |access| (0..=2).contains(&access).then_some(access))?)
            }
            CONNECTIONS if !arguments.cell(2)?.is_integer() => {
                self.client(id).connection.grower = Some(arguments.cell(2)?)
            }
            CONNECTIONS => return Err(Trap::stop("NEEDS THE MAINFRAME", "changing CONNECTIONS")),
            STATE => return Err(Trap::error("LIBRARY ATTRIBUTE ERROR", "STATE can only be read")),
            DELINKEVENT => self.client(id).connection.delink_event = Some(arguments.cell(2)?),
            APPROVAL => self.client(id).connection.has_approval = true,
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
}
