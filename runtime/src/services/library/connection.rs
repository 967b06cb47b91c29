//! Connection libraries: clients that export too, and are linked in pairs.

use std::collections::BTreeMap;

use saguaro_ir::service::Library as Service;
use saguaro_ir::service::library::MOST_CONNECTIONS;

use super::super::{Arguments, Reply};
use super::ClientId;
use super::server::Export;
use crate::cell::Cell;
use crate::machine::{Awaited, ProcessId};
use crate::{Machine, Trap};

/// The results of READYCL and UNREADYCL.
const NOT_READY: i64 = 3;
const NAME_IN_USE: i64 = 5;

/// What a client has if it is a connection, or holds the attributes of a connection library.
#[derive(Default)]
pub(super) struct Connection {
    pub group: Option<ClientId>,
    pub members: Vec<ClientId>,
    pub exports: BTreeMap<String, Export>,
    /// The other end.
    pub peer: Option<ClientId>,
    /// The process in which the connection library takes linkages.
    readied_in: Option<ProcessId>,
    /// A reference to the connection library's DELINKEVENT.
    pub delink_event: Option<Cell>,
    /// The procedure that adds connections, unless the library is SINGLE.
    pub grower: Option<Cell>,
    pub has_approval: bool,
}

impl Machine {
    pub(super) fn connection_service(
        &mut self,
        service: Service,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        let id = self.client_id(arguments.cell(0)?.0)?;
        if service == Service::Group {
            return Ok(Cell(self.client(id).connection.group.unwrap_or(id)).into());
        }
        if service == Service::Join {
            let group = self.client_id(arguments.cell(1)?.0)?;
            self.client(group).connection.members.push(id);
            self.client(id).connection.group = Some(group);
            return Ok(Reply::Nothing);
        }
        let (running, interface) = (self.processes.running, self.interface_of(id));
        let result = match (arguments.truth(1)?, self.client(id).connection.readied_in) {
            (true, Some(_)) => 0,
            (true, None) if self.ready_group(running, &interface).is_some() => NAME_IN_USE,
            (true, None) => {
                self.client(id).connection.readied_in = Some(running);
                self.processes.current().kept.server.ready.push(id);
                self.start_slicing();
                self.wake_all(Awaited::Freeze(running));
                0
            }
            (false, None) => NOT_READY,
            (false, Some(_)) => {
                self.unready(id);
                0
            }
        };
        Ok(Cell::integer(result).into())
    }

    pub(super) fn grower(&mut self, id: ClientId, wanted: i64) -> Result<Cell, Trap> {
        let group = self.client(id).connection.group.unwrap_or(id);
        let Connection { grower, members, .. } = &self.client(group).connection;
        let refusal = |why: String| Err(Trap::error("LIBRARY ATTRIBUTE ERROR", why));
        match *grower {
            _ if wanted == members.len().max(1) as i64 => Ok(Cell::ZERO),
            None => refusal(format!("this library has one connection, so CONNECTIONS cannot be {wanted}")),
            _ if !(1..=MOST_CONNECTIONS).contains(&wanted) => {
                refusal(format!("CONNECTIONS must be from 1 to {MOST_CONNECTIONS}, not {wanted}"))
            }
            _ if wanted < members.len() as i64 => {
                Err(Trap::stop("NEEDS THE MAINFRAME", "lowering CONNECTIONS"))
            }
            Some(grower) => Ok(grower),
        }
    }

    pub(super) fn unready(&mut self, group: ClientId) {
        if let Some(process) = self.client(group).connection.readied_in.take() {
            self.processes[process].kept.server.ready.retain(|&ready| ready != group);
        }
    }

    /// The connection library of a process that takes linkages under this INTERFACENAME.
    pub(super) fn ready_group(&self, process: ProcessId, interface: &str) -> Option<ClientId> {
        self.processes[process]
            .kept
            .server
            .ready
            .iter()
            .copied()
            .find(|&group| self.interface_of(group) == interface)
    }

    /// The first connection of a connection library that is not linked; or any other client, as it is.
    pub(super) fn free_connection(&self, id: ClientId) -> Option<ClientId> {
        let clients = &self.services.libraries.clients;
        match &clients.get(&id)?.connection.members[..] {
            [] => Some(id),
            members => members
                .iter()
                .copied()
                .find(|member| clients.get(member).is_some_and(|member| !member.is_linked())),
        }
    }
}
