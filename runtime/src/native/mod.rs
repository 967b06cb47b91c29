//! What native code calls. The contract that it keeps is in `machine/tier`.

pub mod guest;
pub mod helpers;

use crate::cell::Cell;
use crate::code::{Action, Forms};
use crate::machine::tier::machine;
pub use crate::machine::tier::{
    DOUBLE, EXITED, Entry, HOST_BYTES_PER_CELL, HOST_STACK_BYTES, NOTHING, Site, Tier,
};
use crate::memory::Registers;
use crate::{Machine, Trap};

impl Machine {
    /// Sets the processor as a site describes, and gives the site with its addresses made whole.
    #[inline]
    fn stand_at_site(&mut self, frame: *mut Cell, site: u32) -> Site {
        let (base, site) = (self.address_of(frame), self.native.sites[site as usize]);
        let (frame, mark, top, top_after) =
            (base + site.frame, base + site.mark, base + site.top, base + site.top_after);
        self.stand(site.step, frame, mark, top);
        Site { frame, mark, top, top_after, ..site }
    }

    /// Finishes whatever a site's step has begun. Gives the top cell, if native code can go on after it.
    #[inline]
    fn rejoin(&mut self, site: Site, outcome: Result<(), Trap>) -> u64 {
        if let Err(trap) = outcome {
            self.raise(trap);
        }
        if self.at.frame > site.frame {
            self.run_above(site.frame + 1);
        }
        if self.unwinding || self.at.frame != site.frame || self.at.step != site.step + 1 {
            return EXITED;
        }
        let top = self.arena.get(self.at.top.wrapping_sub(1));
        if self.at.top != site.top_after {
            let forms = if self.at.top < site.top_after && !top.is_single() {
                Forms::NOTHING
            } else {
                Forms::of(top)
            };
            self.code.profiles[site.step as usize].result |= forms;
            self.tell_tier(|tier, machine| tier.exited(machine, site.reason));
            return EXITED;
        }
        self.leave_interpreter();
        if top.0 == EXITED { 0 } else { top.0 }
    }
}

/// Leaves native code at a site whose state has been written back. Gives [`EXITED`].
///
/// # Safety
/// As for [`machine`].
pub unsafe extern "C" fn exit(registers: *const Registers, frame: *mut Cell, site: u32) -> u64 {
    // SAFETY: the caller's promise.
    let machine = unsafe { machine(registers) };
    let site = machine.stand_at_site(frame, site);
    if matches!(machine.code.steps[site.step as usize].action, Action::Prologue | Action::Loop) {
        let must_free_host = site.frame + HOST_BYTES_PER_CELL as u32 >= machine.native.limit;
        machine.unwinding |= must_free_host && machine.native.limit < machine.stack.end;
        machine.native.refused = Some(site.step);
    }
    machine.for_native_code(|machine| {
        machine.tell_tier(|tier, machine| tier.exited(machine, site.reason));
        EXITED
    })
}

/// Has the interpreter carry out a site's step, and any procedure that it enters. Gives the top cell, or
/// [`EXITED`] if the machine does not then stand where native code expects.
///
/// # Safety
/// As for [`machine`].
pub unsafe extern "C" fn step(registers: *const Registers, frame: *mut Cell, site: u32) -> u64 {
    // SAFETY: the caller's promise.
    let machine = unsafe { machine(registers) };
    machine.for_native_code(|machine| {
        let site = machine.stand_at_site(frame, site);
        let outcome = machine.step();
        machine.rejoin(site, outcome)
    })
}

/// As [`step`], for an ENTR that is known to call this service.
///
/// # Safety
/// As for [`machine`].
pub unsafe extern "C" fn serve(
    registers: *const Registers,
    frame: *mut Cell,
    site: u32,
    service: u32,
) -> u64 {
    // SAFETY: the caller's promise.
    let machine = unsafe { machine(registers) };
    machine.for_native_code(|machine| {
        let site = machine.stand_at_site(frame, site);
        machine.begin_step();
        let outcome = machine.serve(service);
        machine.rejoin(site, outcome)
    })
}

/// Follows a native call that did not give the kind of result expected. The callee's frame starts at the
/// site's mark. Gives what [`step`] does.
///
/// # Safety
/// As for [`machine`].
pub unsafe extern "C" fn settle(
    registers: *const Registers,
    frame: *mut Cell,
    site: u32,
    result: u64,
) -> u64 {
    // SAFETY: the caller's promise.
    let machine = unsafe { machine(registers) };
    machine.for_native_code(|machine| {
        let (base, site) = (machine.address_of(frame), machine.native.sites[site as usize]);
        let outcome =
            if result == EXITED { Ok(()) } else { machine.return_natively(base + site.mark, result) };
        machine.rejoin(Site { frame: base + site.frame, top_after: base + site.top_after, ..site }, outcome)
    })
}
