//! What services say on standard error, or in a fault.

use std::fmt::Display;

use crate::{Machine, Trap};

/// The text with a value in place of each `{}`.
pub(super) fn filled(text: String, values: impl IntoIterator<Item: Display>) -> String {
    values.into_iter().fold(text, |text, value| text.replacen("{}", &value.to_string(), 1))
}

impl Machine {
    /// Writes to standard error, after the output that is still held back.
    pub(super) fn remark(&mut self, text: &str) -> Result<(), Trap> {
        self.files.show_output(&mut *self.host)?;
        self.host.write_error(text.as_bytes());
        Ok(())
    }
}
