//! Works out who may change each cell, which tells native code what it can keep across a call.
//!
//! Only NAMC can lead to a store, so it is enough to see what becomes of each name.

use saguaro_ir::code_file::DICTIONARY_LEVEL;
use saguaro_ir::operator::Operator;

use super::{Action, Address, Code};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sharing {
    /// Nothing stores into the cell.
    #[default]
    Constant,
    /// Only its own procedure does.
    Private,
    /// Inner procedures do too.
    Shared,
    /// A reference to it is made, which may get anywhere.
    Escapes,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub sharing: Sharing,
    /// OVRD or OVRN names the cell, so it may come to hold a word of any kind.
    pub is_overwritten: bool,
}

impl Code {
    /// Fills in the sharing of the newest program's cells.
    pub(super) fn find_sharing(&mut self, first_step: usize) {
        use Operator::*;
        for index in first_step..self.steps.len() {
            let step = self.steps[index];
            let Action::Name(couple, address) = step.action else { continue };
            if address == Address::Wild {
                continue;
            }
            let owner = self.owner(step.procedure, couple.level).filter(|_| couple.level != DICTIONARY_LEVEL);
            let following = self.steps[index + 1].operator();
            let sharing = match following {
                Some(Indx | Nxlv | Nxln | Load | Lodt) => Sharing::Constant,
                Some(Stod | Ston | Ovrd | Ovrn) if matches!(owner, Some((_, 0))) => Sharing::Private,
                Some(Stod | Ston | Ovrd | Ovrn) => Sharing::Shared,
                _ => Sharing::Escapes,
            };
            let program = self.procedures[step.procedure as usize].program as usize;
            let cells = match owner {
                Some((owner, _)) => &mut self.procedures[owner as usize].usage,
                None => &mut self.programs[program].usage,
            };
            let usage = &mut cells[couple.offset as usize];
            usage.sharing = usage.sharing.max(sharing);
            usage.is_overwritten |= matches!(following, Some(Ovrd | Ovrn));
        }
    }
}
