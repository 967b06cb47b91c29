//! The frames of structure blocks.

use crate::cell::control::Resume;
use crate::cell::{Cell, Control};
use crate::code::{FINISH, Sharing};
use crate::machine::{Held, Location, Owned, Possession};
use crate::memory::Extent;
use crate::services::Arguments;
use crate::{Machine, Trap};

/// A frame that lies on no stack.
#[derive(Clone, Copy)]
pub(in crate::services) struct Instance {
    pub extent: Extent,
    /// The stack frame that it lasts as long as.
    owner: u32,
    /// Its place among that frame's instances: that of its declaration, then its index.
    rank: (u32, i64),
}

impl Machine {
    pub(super) fn instance(&self, arguments: Arguments) -> Result<Instance, Trap> {
        let found = u32::try_from(arguments.integer(0)?)
            .ok()
            .and_then(|address| self.services.instances.get(&address));
        found
            .copied()
            .ok_or_else(|| Trap::invalid("the structure block reference is NULL, or its block has ended"))
    }

    /// Gives something to an instance's owner, whichever task has touched the instance first. If that frame is
    /// on no stack, the running task's oldest takes its place.
    pub(super) fn give(&mut self, Instance { owner, rank, .. }: Instance, what: Possession) {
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

    pub(super) fn instantiate(&mut self, arguments: Arguments) -> Result<u32, Trap> {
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
    pub(in crate::services) fn lasting_as(&self, frame: u32) -> u32 {
        self.services.instances.get(&frame).map_or(frame, |instance| instance.owner)
    }

    pub(in crate::services) fn end_instance(&mut self, address: u32) {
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
