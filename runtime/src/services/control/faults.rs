//! Arming fault handlers, and what a handler can ask for.

use saguaro_ir::code_file::Size;
use saguaro_ir::instruction::CodeAddress;
use saguaro_ir::{Fault, charset};

use super::changeable;
use crate::cell::{Cell, Descriptor};
use crate::machine::Possession;
use crate::{Machine, Trap};

impl Machine {
    pub(super) fn arm(&mut self, faults: i64, action: Cell) -> Result<(), Trap> {
        let first = self.owned.partition_point(|owned| owned.frame < self.at.frame);
        for index in (first..self.owned.len()).rev() {
            if let Possession::Handler { faults: armed, .. } = &mut self.owned[index].what {
                *armed &= !faults;
                if *armed == 0 {
                    self.owned.remove(index);
                }
            }
        }
        if !action.is_single() {
            let (action, _) = self.follow(action)?;
            self.own(Possession::Handler { faults, action });
        }
        Ok(())
    }

    /// Writes as many whole entries as fit, each as `segment:word:syllable (sequence number)`.
    pub(super) fn write_history(&mut self, to: Descriptor) -> Result<(), Trap> {
        let to = changeable(to)?.with_size(Size::Byte);
        let room = (6 * self.rows.words(to.row()) as usize).saturating_sub(to.index() as usize);
        let mut history = String::new();
        for &step in &self.caught.1 {
            let (found, position) = (self.code.steps[step as usize], self.code.position(step));
            let (segment, address) = (self.code.procedure_at(step).segment, CodeAddress(found.syllable));
            let number = if position.sequence.is_empty() {
                format!("{:08}", position.line)
            } else {
                position.sequence
            };
            let entry =
                format!("{}{segment:03X}:{address} ({number})", if history.is_empty() { "" } else { ", " });
            if history.len() + entry.len() >= room {
                break;
            }
            history += &entry;
        }
        self.rows.write_bytes(to.row(), to.index() as usize, &charset::from_text(&(history + "."))).map(drop)
    }

    /// Lets the fault that is being handled stand. An underflow that is declined needs an older handler for that.
    pub(super) fn reraise(&mut self, is_declined: bool) -> Result<(), Trap> {
        let found = self.owned.iter().rev().find_map(|owned| match &owned.what {
            Possession::Handling { trap, failure, .. } => Some((trap.clone(), failure.as_ref().clone())),
            _ => None,
        });
        let (trap, failure) = found.ok_or_else(|| Trap::invalid("no fault is being handled"))?;
        let is_underflow = *trap.cause() == crate::Cause::Fault(Fault::ExponentUnderflow);
        if is_declined && is_underflow {
            if !self.would_catch(Fault::ExponentUnderflow) {
                return Ok(());
            }
            // The older handler may come back too.
            self.drop_call()?;
        }
        self.standing = Some(failure);
        Err(trap)
    }
}
