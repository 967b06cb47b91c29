//! Printed lines and paper motion, as text.

use saguaro_ir::charset::Encoding;

use super::lines;

/// The text that a printer has made, and the line under its hammers.
#[derive(Default)]
pub(super) struct Paper {
    /// The line that the paper has not yet moved past, in Latin-1.
    line: Vec<u8>,
    /// Something has been printed on that line, if only blanks.
    struck: bool,
    /// UTF-8 that is ready to go.
    pub text: Vec<u8>,
}

impl Paper {
    pub fn is_struck(&self) -> bool {
        self.struck
    }

    /// Prints without moving. Characters that fall on blanks join the line; any that would strike another
    /// come after a carriage return.
    pub fn print(&mut self, characters: &[u8]) {
        if self.line.iter().zip(characters).any(|(&old, &new)| old != b' ' && new != b' ' && old != new) {
            self.send();
            self.text.push(b'\r');
        }
        let (over, beyond) = characters.split_at(characters.len().min(self.line.len()));
        self.line.iter_mut().zip(over).filter(|(_, new)| **new != b' ').for_each(|(old, &new)| *old = new);
        self.line.extend_from_slice(beyond);
        self.struck = true;
    }

    /// Gives up the line so far, with no line end.
    pub fn send(&mut self) {
        lines::encode(&mut self.line, Encoding::Utf8);
        self.text.append(&mut self.line);
        self.struck = false;
    }

    pub fn advance(&mut self, count: usize) {
        if count > 0 {
            self.send();
            self.text.resize(self.text.len() + count, b'\n');
        }
    }

    /// Moves past the line, if anything is on it.
    pub fn finish_line(&mut self) {
        self.advance(usize::from(self.struck));
    }

    pub fn new_page(&mut self) {
        self.finish_line();
        self.text.push(b'\x0C');
    }
}
