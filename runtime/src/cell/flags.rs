//! The flip-flops, which a return word keeps.

/// The four flip-flops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Flags {
    pub true_false: bool,
    pub overflow: bool,
    pub external_sign: bool,
    pub(crate) float: bool,
}

impl Flags {
    /// One bit for each, in the order declared from the lowest.
    pub fn pack(self) -> u8 {
        let all = [self.float, self.external_sign, self.overflow, self.true_false];
        all.into_iter().fold(0, |bits, flag| bits << 1 | u8::from(flag))
    }

    pub(crate) fn unpack(bits: u8) -> Self {
        let [true_false, overflow, external_sign, float] = std::array::from_fn(|bit| bits >> bit & 1 == 1);
        Self { true_false, overflow, external_sign, float }
    }
}
