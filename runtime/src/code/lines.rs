//! Finding a line of a source. A program may handle many faults, and each is described with its line.

use std::sync::OnceLock;

use saguaro_ir::code_file::Source;

/// Where each line of one source starts, in its text and in its sequence numbers. It is made at its first use.
#[derive(Clone, Default)]
pub(crate) struct Lines(OnceLock<[Vec<usize>; 2]>);

impl Lines {
    /// The text and the sequence number of line `number`, from 1. Both are empty if there is none.
    pub fn get<'a>(&self, source: &'a Source, number: u32) -> (&'a str, &'a str) {
        let parts = [&source.text, &source.sequence_numbers];
        let starts = self.0.get_or_init(|| {
            parts.map(|all| {
                [0].into_iter().chain(memchr::memchr_iter(b'\n', all.as_bytes()).map(|end| end + 1)).collect()
            })
        });
        let [text, sequence] = [0, 1].map(|part| {
            let start = starts[part].get((number as usize).saturating_sub(1));
            start.and_then(|&start| parts[part][start..].split('\n').next()).unwrap_or("")
        });
        (text, sequence.trim())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_its_text_and_its_sequence_number() {
        let source =
            Source { text: "é\n\nlast".into(), sequence_numbers: " 10\n20 ".into(), ..Source::default() };
        let lines = Lines::default();
        let found = [1, 2, 3, 4].map(|number| lines.get(&source, number));
        assert_eq!(found, [("é", "10"), ("", "20"), ("last", ""), ("", "")]);
    }
}
