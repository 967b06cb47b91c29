//! The host's rounding mode.
//!
//! Rounding a sum or product to the nearest double and then to thirteen octal digits can give the wrong word.
//! Chopping it to a double first never does. So native code that has exact reals runs with the host set to round
//! toward zero, and the mode is put back around whatever it calls that may compute with floats.

use std::arch::asm;

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn set(chops: bool) {
    // Every exception is masked, as at the start of a thread. Their flags are set, so that none changes later.
    let control: u32 = if chops { 0x7FBF } else { 0x1FBF };
    // SAFETY: only the rounding mode and the flags, which nothing reads, are changed.
    unsafe { asm!("ldmxcsr [{}]", in(reg) &control, options(nostack)) }
}

#[cfg(target_arch = "aarch64")]
#[inline(always)]
fn set(chops: bool) {
    let control: u64 = if chops { 3 << 22 } else { 0 };
    // SAFETY: only the rounding mode differs from what a thread starts with.
    unsafe { asm!("msr fpcr, {}", in(reg) control, options(nostack)) }
}

/// Comes before passing into native code.
#[inline(always)]
pub fn enter(chops: bool) {
    if chops {
        set(true);
    }
}

/// Comes after leaving it.
#[inline(always)]
pub fn leave(chops: bool) {
    if chops {
        set(false);
    }
}
