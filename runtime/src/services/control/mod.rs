//! The services that act on what frames own: handlers, clean-up procedures, rows and structure blocks.

mod faults;
mod instances;

use saguaro_ir::Fault;
use saguaro_ir::code_file::FIRST_CELL;
use saguaro_ir::service::Control as Service;

pub(super) use self::instances::Instance;
use super::{Arguments, Reply};
use crate::cell::{Cell, Control, Descriptor};
use crate::machine::{Location, Owned, Possession};
use crate::memory::Extent;
use crate::{Machine, Trap};

impl Machine {
    pub(super) fn control_service(&mut self, service: Service, arguments: Arguments) -> Result<Reply, Trap> {
        match service {
            Service::Epilog | Service::Exception => {
                let (procedure, _) = self.follow(arguments.cell(0)?)?;
                self.own(Possession::CleanUp { procedure, only_abnormal: service == Service::Exception });
            }
            Service::Arm => self.arm(arguments.integer(0)?, arguments.cell(1)?)?,
            Service::Reraise | Service::Decline => self.reraise(service == Service::Decline)?,
            Service::UnderflowedDouble => return Ok(Cell::boolean(self.services.underflowed_double).into()),
            Service::Bequeath => {
                let (heir, frame) = (self.frame_of(arguments.cell(0)?)?, self.at.frame);
                let kept = self.owned.split_off(self.owned.partition_point(|owned| owned.frame < frame));
                // A frame of another stack is not this task's to end, so what it would own lasts for the run.
                if (self.stack.start..frame).contains(&heir) {
                    let index = self.owned.partition_point(|owned| owned.frame <= heir);
                    self.owned
                        .splice(index..index, kept.into_iter().map(|owned| Owned { frame: heir, ..owned }));
                }
            }
            Service::FaultNumber => return Ok(Cell::integer(self.caught.0).into()),
            Service::FaultHistory => self.write_history(arguments.descriptor(0)?)?,
            Service::Resize => {
                let (row, length) = (changeable(arguments.descriptor(0)?)?, arguments.integer(1)?);
                let negative = || {
                    Trap::fault(Fault::InvalidIndex, format!("a row cannot be resized to {length} elements"))
                };
                self.rows.resize(
                    row.row(),
                    row.size(),
                    u64::try_from(length).map_err(|_| negative())?,
                    arguments.truth(2)?,
                )?;
            }
            Service::Enlarge => {
                let (row, length) = (changeable(arguments.descriptor(0)?)?, arguments.integer(1)?);
                let old = self.rows.length(row);
                if length < old.into() {
                    let warning =
                        format!("warning: ATTEMPTED DOWNWARD RESIZE IGNORED: from {old} to {length}\n");
                    self.remark(&warning)?;
                } else {
                    self.rows.resize(row.row(), row.size(), length as u64, true)?;
                }
            }
            Service::Reaches => {
                let reaches = Descriptor::of(arguments.cell(0)?).is_some_and(|found| {
                    let bits = if found.size().is_character() { found.size().bits() } else { 48 };
                    !found.is_indexed()
                        || u64::from(found.index()) * bits <= 48 * u64::from(self.rows.words(found.row()))
                });
                return Ok(Cell(reaches.into()).into());
            }
            Service::Deallocate => self.rows.deallocate(changeable(arguments.descriptor(0)?)?.row()),
            Service::Instantiate => return Ok(Cell(self.instantiate(arguments)?.into()).into()),
            Service::Keep => {
                let (instance, frame) = (self.instance(arguments)?, self.at.frame);
                let kept = self.owned.split_off(self.owned.partition_point(|owned| owned.frame < frame));
                kept.into_iter().for_each(|owned| self.give(instance, owned.what));
            }
            Service::Member => {
                let (Extent { start, end }, offset) =
                    (self.instance(arguments)?.extent, arguments.integer(1)?);
                if !(FIRST_CELL.into()..(end - start).into()).contains(&offset) {
                    return Err(Trap::invalid("the structure block has no such item"));
                }
                return Ok(Control::Stuffed { frame: start, offset: offset as u32 }.cell().into());
            }
            Service::This => return Ok(Cell(self.frame_of(arguments.cell(0)?)?.into()).into()),
            Service::Dump => {
                let dump = format!("PROGRAMDUMP\n{}", self.dump());
                self.remark(&dump)?;
            }
        }
        Ok(Reply::Nothing)
    }

    pub(super) fn frame_of(&mut self, reference: Cell) -> Result<u32, Trap> {
        match self.locate(reference)? {
            Location::Stack { frame, .. } => Ok(frame),
            Location::Element(_) => Err(Trap::invalid("the reference does not lead into a frame")),
        }
    }
}

fn changeable(row: Descriptor) -> Result<Descriptor, Trap> {
    if row.is_read_only() {
        Err(Trap::fault(Fault::MemoryProtect, "the array is read-only"))
    } else {
        Ok(row)
    }
}
