//! Fault handlers, clean-up procedures, resizing, and the frames of structure blocks.

use saguaro_ir::code_file::{FIRST_CELL, Size};
use saguaro_ir::instruction::CodeAddress;
use saguaro_ir::service::Control as Service;
use saguaro_ir::{Fault, charset};

use super::{Arguments, Reply};
use crate::cell::control::Resume;
use crate::cell::{Cell, Control, Descriptor};
use crate::code::{FINISH, Sharing};
use crate::machine::{Held, Location, Owned, Possession};
use crate::memory::Extent;
use crate::{Machine, Trap};

/// A frame that lies on no stack.
#[derive(Clone, Copy)]
pub(super) struct Instance {
    extent: Extent,
    /// The stack frame that it lasts as long as.
    owner: u32,
    /// Its place among that frame's instances: that of its declaration, then its index.
    rank: (u32, i64),
}

impl Machine {
    pub(super) fn control_service(&mut self, service: Service, arguments: Arguments) -> Result<Reply, Trap> {
        match service {
            Service::Epilog | Service::Exception => {
                let (procedure, _) = self.follow(arguments.cell(0)?)?;
                self.own(Possession::CleanUp { procedure, only_abnormal: service == Service::Exception });
            }
            Service::Arm => self.arm(arguments.integer(0)?, arguments.cell(1)?)?,
            Service::Reraise | Service::Decline => {
                let found = self.owned.iter().rev().find_map(|owned| match &owned.what {
                    Possession::Handling { trap, failure, .. } => {
                        Some((trap.clone(), failure.as_ref().clone()))
                    }
                    _ => None,
                });
                let (trap, failure) = found.ok_or_else(|| Trap::invalid("no fault is being handled"))?;
                let is_underflow = *trap.cause() == crate::Cause::Fault(Fault::ExponentUnderflow);
                if service == Service::Decline && is_underflow {
                    if !self.would_catch(Fault::ExponentUnderflow) {
                        return Ok(Reply::Nothing);
                    }
                    // The older handler may come back too.
                    self.drop_call()?;
                }
                self.standing = Some(failure);
                return Err(trap);
            }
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
                    self.files.show_output(&mut *self.host)?;
                    self.host.write_error(warning.as_bytes());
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
                self.files.show_output(&mut *self.host)?;
                self.host.write_error(dump.as_bytes());
            }
        }
        Ok(Reply::Nothing)
    }

    fn arm(&mut self, faults: i64, action: Cell) -> Result<(), Trap> {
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
    fn write_history(&mut self, to: Descriptor) -> Result<(), Trap> {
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

    pub(super) fn frame_of(&mut self, reference: Cell) -> Result<u32, Trap> {
        match self.locate(reference)? {
            Location::Stack { frame, .. } => Ok(frame),
            Location::Element(_) => Err(Trap::invalid("the reference does not lead into a frame")),
        }
    }

    fn instance(&self, arguments: Arguments) -> Result<Instance, Trap> {
        let found = u32::try_from(arguments.integer(0)?)
            .ok()
            .and_then(|address| self.services.instances.get(&address));
        found
            .copied()
            .ok_or_else(|| Trap::invalid("the structure block reference is NULL, or its block has ended"))
    }

    /// Gives something to an instance's owner, whichever task has touched the instance first. If that frame is
    /// on no stack, the running task's oldest takes its place.
    fn give(&mut self, Instance { owner, rank, .. }: Instance, what: Possession) {
        if (self.stack.start..=self.at.frame).contains(&owner) {
            self.give_to_frame(owner, rank, what);
        } else if let Some(holder) = self.resting_process_of(owner) {
            self.swap_possessions(holder);
            self.give_to_frame(owner, rank, what);
            self.swap_possessions(holder);
        } else {
            self.give_to_frame(self.stack.start, rank, what);
        }
    }

    fn give_to_frame(&mut self, frame: u32, rank: (u32, i64), what: Possession) {
        let own = self.owned.partition_point(|owned| owned.frame < frame)
            ..self.owned.partition_point(|owned| owned.frame <= frame);
        // Clean-up runs from the top: the frame's own procedure, then those of its instances by falling rank.
        let runs_sooner = |owned: &Owned| match owned.what {
            Possession::CleanUp { procedure: Location::Stack { frame: home, .. }, .. } => {
                home == frame || self.services.instances.get(&home).is_some_and(|other| other.rank > rank)
            }
            _ => false,
        };
        let index =
            self.owned[own.clone()].iter().position(runs_sooner).map_or(own.end, |index| own.start + index);
        self.owned.insert(index, Owned { frame, what });
    }

    fn instantiate(&mut self, arguments: Arguments) -> Result<u32, Trap> {
        let (place, word) = self.follow(arguments.cell(0)?)?;
        let (Some(Control::Program { procedure, .. }), Location::Stack { frame: link, .. }) =
            (Control::of(word), place)
        else {
            return Err(Trap::invalid("a structure block's type is not a procedure"));
        };
        let (owner, parent) = (self.frame_of(arguments.cell(1)?)?, self.procedure_of(link));
        let declared = match self.locate(arguments.cell(1)?)? {
            Location::Stack { offset, .. } => offset,
            Location::Element(_) => 0,
        };
        let (owner, rank) = match self.services.instances.get(&owner) {
            Some(outer) => (outer.owner, outer.rank),
            None => (owner, (declared, arguments.integer(2).unwrap_or(0))),
        };
        let kind = &mut self.code.procedures[procedure as usize];
        if kind.parameters != 0 || kind.parent.is_none() || kind.parent != parent {
            return Err(Trap::invalid("the procedure cannot be a structure block's type"));
        }
        kind.usage.iter_mut().for_each(|usage| usage.sharing = Sharing::Escapes);
        let extent = self.stacks.allocate_exactly(kind.cells);
        let extent = extent
            .ok_or_else(|| Trap::stop("MEMORY LIMIT", "there is no room for another structure block"))?;
        let mark = Control::Mark { link, below: 0, entered: true, resume: Resume::Push };
        let control = [mark.cell(), Control::Return { step: FINISH, procedure, flip_flops: 0 }.cell()];
        for (address, &cell) in (extent.start..).zip(control.iter().chain(&kind.template)) {
            self.arena.set(address, cell);
        }
        let instance = Instance { extent, owner, rank };
        self.services.instances.insert(extent.start, instance);
        self.give(instance, Possession::Held(Held::Instance(extent.start)));
        self.rows.account(8 * i64::from(extent.end - extent.start))?;
        Ok(extent.start)
    }

    /// The stack frame that a frame lasts as long as: itself, unless it is an instance's.
    pub(super) fn lasting_as(&self, frame: u32) -> u32 {
        self.services.instances.get(&frame).map_or(frame, |instance| instance.owner)
    }

    pub(super) fn end_instance(&mut self, address: u32) {
        if let Some(Instance { extent, .. }) = self.services.instances.remove(&address) {
            self.rows.account(-8 * i64::from(extent.end - extent.start)).ok();
            self.arena.set(address + 1, Cell::ZERO);
            self.stacks.release_exactly(extent);
        }
    }

    /// The addresses of every cell that is in use, outside rows.
    pub fn live_extents(&self) -> Vec<Extent> {
        let mut extents =
            vec![self.stacks.fixed_extent(), Extent { start: self.stack.start, end: self.at.top }];
        extents.extend(self.services.instances.values().map(|instance| instance.extent));
        extents.extend(self.resting_extents());
        extents.sort_by_key(|extent| extent.start);
        extents
    }
}

fn changeable(row: Descriptor) -> Result<Descriptor, Trap> {
    if row.is_read_only() {
        Err(Trap::fault(Fault::MemoryProtect, "the array is read-only"))
    } else {
        Ok(row)
    }
}
