//! CHANGE procedures: telling each end of a linkage that it is being made or broken.
//!
//! Notices wait in a queue of the process that caused them. Whatever gives one is done again after the
//! procedure has returned, until none is left.

use saguaro_ir::service::Library as Service;
use saguaro_ir::task::{DELINKING, LINKED, LINKING, NOTLINKED};

use super::super::{Arguments, Reply};
use super::ClientId;
use crate::cell::Cell;
use crate::cell::control::Resume;
use crate::machine::{Held, Location, Possession, ProcessId};
use crate::{Machine, Trap};

/// One end of a linkage.
#[derive(Clone, Copy)]
pub(super) enum End {
    Server(ProcessId),
    Client(ClientId),
}

#[derive(Clone, Copy)]
pub(super) struct Notice {
    to: End,
    state: i64,
    /// Bit 0 is on if the other end began it, and bit 1 if no statement asked for it.
    reason: i64,
    is_abnormal: bool,
}

impl Machine {
    pub(super) fn notice_service(&mut self, service: Service, arguments: Arguments) -> Result<Reply, Trap> {
        let notice = self.processes.current().kept.server.notice;
        Ok(match (service, notice) {
            (Service::OnChange, _) => {
                let procedure = Some(self.locate(arguments.cell(0)?)?);
                match arguments.0.get(1).map(|own| self.client_id(own.first().0)).transpose()? {
                    Some(id) => self.client(id).change = procedure,
                    None => self.processes.current().kept.server.change = procedure,
                }
                self.services.libraries.has_notices = true;
                Reply::Nothing
            }
            (Service::Notify, _) => match self.next_notice() {
                Some(procedure) => self.give_notice(procedure)?,
                None => Reply::Nothing,
            },
            (_, None) => return Err(Trap::invalid("no linkage is changing")),
            (_, Some(Notice { to, state, reason, is_abnormal })) => match arguments.integer(0)? {
                0 => {
                    self.own(Possession::Notice);
                    Cell::integer(self.connection_index(to)).into()
                }
                1 => Cell::integer(state).into(),
                2 => Cell::integer(reason).into(),
                3 => Cell(self.processes.current().task).into(),
                _ => Cell::boolean(is_abnormal).into(),
            },
        })
    }

    fn connection_index(&self, end: End) -> i64 {
        let clients = &self.services.libraries.clients;
        let End::Client(id) = end else { return 0 };
        let group = clients.get(&id).and_then(|own| clients.get(&own.connection.group?));
        group.and_then(|group| group.connection.members.iter().position(|&own| own == id)).unwrap_or(0) as i64
    }

    /// Whether the running process is inside a CHANGE procedure.
    pub(super) fn is_in_notice(&self) -> bool {
        self.services.libraries.has_notices
            && self.owned.iter().any(|own| matches!(own.what, Possession::Notice))
    }

    /// Queues a notice for each end. Only connections hear of a linkage that is not there.
    pub(super) fn announce(&mut self, ends: [End; 2], state: i64, is_asked: bool, is_abnormal: bool) {
        if !self.services.libraries.has_notices {
            return;
        }
        for (to, is_far) in ends.into_iter().zip(0..) {
            let clients = &self.services.libraries.clients;
            let is_connection = matches!(to, End::Client(id) if clients.get(&id).is_some_and(|own| own.connection.group.is_some()));
            if is_connection || matches!(state, LINKED | DELINKING) {
                let reason = is_far + 2 * i64::from(!is_asked);
                self.processes.current().kept.server.notices.push_back(Notice {
                    to,
                    state,
                    reason,
                    is_abnormal,
                });
            }
        }
    }

    /// The procedure to call for the next notice that anyone wants.
    pub(super) fn next_notice(&mut self) -> Option<Location> {
        if self.is_in_notice() {
            return None;
        }
        while let Some(notice) = self.processes.current().kept.server.notices.pop_front() {
            let procedure = match notice.to {
                End::Server(id) => self
                    .processes
                    .find(id)
                    .map(|own| &own.kept.server)
                    .filter(|own| own.is_frozen())
                    .and_then(|own| own.change),
                End::Client(id) => self.services.libraries.clients.get_mut(&id).and_then(|client| {
                    client.is_linking = notice.state == LINKING && client.change.is_some();
                    client.change
                }),
            };
            if procedure.is_some() {
                self.processes.current().kept.server.notice = Some(notice);
                return procedure;
            }
        }
        None
    }

    /// Calls a CHANGE procedure, which comes back to the service under way.
    pub(super) fn give_notice(&mut self, procedure: Location) -> Result<Reply, Trap> {
        self.call(procedure, &[], Resume::Discard, self.current).map(|()| Reply::Moved)
    }

    /// Takes the breaking of a linkage as far as the next CHANGE procedure.
    pub(super) fn wind_down(&mut self, id: ClientId, is_asked: bool, is_abnormal: bool) -> Option<Location> {
        loop {
            if let Some(procedure) = self.warn_of_delinking(id, is_asked, is_abnormal) {
                return Some(procedure);
            }
            let ends = [End::Client(id), self.services.libraries.clients.get(&id)?.other_end()?];
            self.client(id).was_delinked = self.delink(id) && is_asked;
            self.announce(ends, NOTLINKED, is_asked, is_abnormal);
        }
    }

    /// The next CHANGE procedure to call while the linkage still holds.
    pub(super) fn warn_of_delinking(
        &mut self,
        id: ClientId,
        is_asked: bool,
        is_abnormal: bool,
    ) -> Option<Location> {
        if let Some(client) = self.services.libraries.clients.get_mut(&id)
            && let Some(other) = client.other_end()
            && !std::mem::replace(&mut client.is_delinking, true)
        {
            if let End::Client(peer) = other {
                self.client(peer).is_delinking = true;
            }
            self.announce([End::Client(id), other], DELINKING, is_asked, is_abnormal);
        }
        self.next_notice()
    }

    /// The next CHANGE procedure to call before the possessions from `first` on can be released.
    pub(in crate::services) fn notice_of_leaving(
        &mut self,
        first: usize,
        is_abnormal: bool,
    ) -> Option<Location> {
        if !self.services.libraries.has_notices || self.was_stopped || self.is_in_notice() {
            return None;
        }
        (first..self.owned.len()).rev().find_map(|index| match self.owned[index].what {
            Possession::Held(Held::Library(id)) => self.wind_down(id, false, is_abnormal),
            _ => None,
        })
    }
}
