//! Standard input and output, which every printer, reader and remote file shares with DISPLAY and ACCEPT.

use std::time::Duration;

use super::error::Error;
use super::lines::{Card, Code, Reader, Style};
use super::paper::Paper;
use crate::host::Host;

const POLL: Duration = Duration::from_millis(10);

pub(super) struct Console {
    pub paper: Paper,
    pub reader: Reader,
    pub card: Card,
    /// The card is to be read again.
    pub held: bool,
}

impl Console {
    pub fn new() -> Self {
        Self {
            paper: Paper::default(),
            reader: Reader::new(Style::UNKNOWN, 1),
            card: Card::default(),
            held: false,
        }
    }

    /// Hands the host what has been printed.
    #[inline]
    pub fn send(&mut self, host: &mut dyn Host) -> Result<(), Error> {
        let result = host.write_output(&self.paper.text);
        self.paper.text.clear();
        result.map_err(Error::of_output)
    }

    /// Moves the next line to `card`, or gives false at the end of the input.
    pub fn read(&mut self, host: &mut dyn Host, width: usize, code: Code) -> Result<bool, Error> {
        if std::mem::take(&mut self.held) {
            self.card.record.resize(width, code.blank());
            return Ok(true);
        }
        self.reader.set_width(width);
        let read = self.card.read(&mut self.reader, code, |buffer| host.read_input(buffer));
        read.map_err(|error| Error::from(error).about("standard input"))
    }

    /// Whether there is input, or its end, within some time.
    pub fn wait(&mut self, host: &mut dyn Host, limit: Duration) -> bool {
        let mut waited = Duration::ZERO;
        while !(self.held || self.reader.is_ready() || host.input_ready()) {
            if waited >= limit {
                return false;
            }
            host.sleep(POLL);
            waited += POLL;
        }
        true
    }
}
