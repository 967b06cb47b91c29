//! The host's clocks, for TIME.

use std::time::Duration;

use saguaro_ir::clock::{Clocks, Moment};

use crate::host::Host;

pub(super) struct HostClocks<'a>(pub &'a mut dyn Host);

impl Clocks for HostClocks<'_> {
    fn now(&mut self) -> Moment {
        self.0.now()
    }

    fn elapsed(&mut self) -> Duration {
        self.0.elapsed()
    }

    fn processor_time(&mut self) -> Duration {
        self.0.processor_time()
    }
}
