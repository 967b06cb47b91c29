//! Checks that a code file is well formed, so that the machine can decode it and follow its branches
//! without looking again. What the operators then do is checked as they run.

use super::{CodeFile, DICTIONARY_LEVEL, Entry, FIRST_CELL, Segment};
use crate::instruction::{
    CodeAddress, Inline, Instruction, MAX_FRAME_CELLS, MAX_LEVEL, MAX_SEGMENT_SYLLABLES, MAX_SEGMENTS,
    ProgramWord,
};
use crate::operator::Operator;
use crate::service::Service;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct VerifyError {
    place: String,
    cause: String,
}

impl CodeFile {
    pub fn verify(&self) -> Result<(), VerifyError> {
        let error = |place: String, cause: String| VerifyError { place, cause };
        if !(1..=MAX_SEGMENTS as usize).contains(&self.segments.len()) {
            return Err(error("header".into(), format!("it has {} segments", self.segments.len())));
        }
        if self.dictionary.len() > (MAX_FRAME_CELLS - FIRST_CELL) as usize {
            return Err(error("dictionary".into(), format!("it has {} entries", self.dictionary.len())));
        }
        for (index, entry) in self.dictionary.iter().enumerate() {
            verify_entry(entry).map_err(|cause| error(format!("dictionary entry {index}"), cause))?;
        }
        let at = |index: usize, syllable| format!("segment {index} at {}", CodeAddress(syllable));
        let mut starts = Vec::with_capacity(self.segments.len());
        let mut targets = Vec::new();
        for (index, segment) in self.segments.iter().enumerate() {
            self.verify_heading(index, segment).map_err(|cause| error(format!("segment {index}"), cause))?;
            let mut is_start = vec![false; segment.code.len()];
            for (syllable, decoded) in segment.instructions() {
                is_start[syllable as usize] = true;
                let target = decoded
                    .map_err(|cause| cause.to_string())
                    .and_then(|instruction| self.verify_instruction(index, instruction))
                    .map_err(|cause| error(at(index, syllable), cause))?;
                targets.extend(target.map(|target| (index, syllable, target)));
            }
            starts.push(is_start);
        }
        for (index, syllable, (segment, target)) in targets {
            if starts[segment].get(target as usize) != Some(&true) {
                let cause = format!("no operator starts at its target, {}", CodeAddress(target));
                return Err(error(at(index, syllable), cause));
            }
        }
        Ok(())
    }

    fn verify_heading(&self, index: usize, segment: &Segment) -> Result<(), String> {
        if segment.level > MAX_LEVEL || segment.level == DICTIONARY_LEVEL || (index == 0 && segment.level > 2)
        {
            return Err(format!("it cannot run at level {}", segment.level));
        }
        if !(1..=MAX_SEGMENT_SYLLABLES as usize).contains(&segment.code.len()) {
            return Err(format!("it has {} syllables", segment.code.len()));
        }
        if segment.cells > MAX_FRAME_CELLS || segment.cells < segment.parameters.saturating_add(FIRST_CELL) {
            return Err(format!("its frame has {} cells", segment.cells));
        }
        let encloses =
            |parent: u32| self.segments.get(parent as usize).is_some_and(|p| p.level < segment.level);
        if segment.parent.is_some_and(|parent| !encloses(parent)) {
            return Err("its parent is not a segment of a lower level".into());
        }
        if index == 0 && segment.parent.is_some() {
            return Err("the program has a parent".into());
        }
        if segment.lines.iter().any(|mark| mark.source as usize >= self.sources.len()) {
            return Err("a line mark names a source that is not there".into());
        }
        Ok(())
    }

    /// Returns the segment and syllable that the instruction leads to, if it names one.
    fn verify_instruction(
        &self,
        index: usize,
        instruction: Instruction,
    ) -> Result<Option<(usize, u32)>, String> {
        match instruction.inline {
            Inline::Couple(couple) => {
                let named = if couple.level == DICTIONARY_LEVEL {
                    couple.offset < FIRST_CELL + self.dictionary.len() as u32
                } else {
                    couple.level <= self.segments[index].level && couple.offset < MAX_FRAME_CELLS
                };
                if named { Ok(None) } else { Err(format!("there is no cell {couple}")) }
            }
            Inline::Target(target) => Ok(Some((index, target))),
            Inline::Word(word) if instruction.operator == Operator::Mpcw => {
                let ProgramWord { segment, syllable, level } = ProgramWord::from_word(word);
                match self.segments.get(segment as usize) {
                    Some(found) if found.level == level => Ok(Some((segment as usize, syllable))),
                    _ => Err(format!("there is no segment {segment} at level {level}")),
                }
            }
            _ => Ok(None),
        }
    }
}

fn verify_entry(entry: &Entry) -> Result<(), String> {
    match entry {
        Entry::Service(name) if Service::from_name(name).is_none() => {
            Err(format!("this Saguaro has no service {name:?}; a newer one may have written the file"))
        }
        Entry::Row(row) if row.size.words(row.length.into()) != row.bytes.len().div_ceil(6) as u64 => {
            Err(format!("{} bytes do not make a row of {} elements", row.bytes.len(), row.length))
        }
        _ => Ok(()),
    }
}
