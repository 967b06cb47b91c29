//! Libraries: programs that freeze, so that others can call their procedures and reach their data.
//!
//! An export is a reference into the library's stack, so a call of one is an ordinary call on the client's.

mod client;
mod connection;
mod linkage;
mod notice;
mod search;
mod server;
mod signature;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use saguaro_ir::code_file::CodeFile;
use saguaro_ir::service::Library as Service;

use self::client::Client;
pub(crate) use self::server::Server;
pub(crate) use self::signature::Heading;
use super::{Arguments, Reply};
use crate::machine::ProcessId;
use crate::{Machine, Trap};

/// A serial number, from 1.
pub(crate) type ClientId = u64;

#[derive(Default)]
pub(crate) struct Libraries {
    clients: BTreeMap<ClientId, Client>,
    declared: ClientId,
    /// Whether the run has had a CHANGE procedure.
    has_notices: bool,
    /// By the place where it was found: each program that has been compiled, and each shared library.
    programs: FxHashMap<String, Arc<CodeFile>>,
    shared: FxHashMap<String, ProcessId>,
    /// The libraries that have thawed, but have calls under way.
    thawed: Vec<ProcessId>,
}

impl Machine {
    pub(super) fn library_service(&mut self, service: Service, arguments: Arguments) -> Result<Reply, Trap> {
        match service {
            Service::Declare => self.declare_client(self.text_of(arguments.descriptor(0)?)),
            Service::Export => self.export(arguments),
            Service::Join | Service::Group | Service::Ready => self.connection_service(service, arguments),
            Service::Freeze => self.freeze(arguments.integer(0)?),
            Service::RenamePassed => self.rename_passed(arguments),
            Service::Thaw => self.leave_control(),
            Service::Parameter | Service::Choose => self.selection_service(service, arguments),
            Service::OnChange | Service::Notice | Service::Notify => self.notice_service(service, arguments),
            _ => self.client_service(service, self.client_id(arguments.cell(0)?.0)?, arguments),
        }
    }
}
