//! What is said of a program that does not end well.

use std::fmt;

use saguaro_ir::code_file::{LineMark, Source};

use super::Machine;
use crate::Trap;
use crate::code::{Code, FINISH, Program};

/// The newest and the oldest calls that a report lists.
const NEWEST_CALLS: usize = 12;
const OLDEST_CALLS: usize = 4;

/// A place in the source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub procedure: String,
    pub source: String,
    /// From 1; 0 if the code file does not say.
    pub line: u32,
    pub sequence: String,
    pub text: String,
}

/// A fault that nothing caught, or another reason why the run could not go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// In the mainframe's words.
    pub name: String,
    pub(crate) detail: String,
    /// Where it happened, then the calls that led there.
    pub calls: Vec<Position>,
    /// How many calls are left out before the last few.
    pub(crate) omitted: usize,
    /// The frames with their variables, if they were asked for.
    pub(crate) dump: String,
}

impl Code {
    /// The name of a procedure, or that of the procedure which a block or thunk stands in.
    pub fn procedure_name(&self, procedure: u32) -> &str {
        let enclosing =
            std::iter::successors(Some(procedure), |&inner| self.procedures[inner as usize].parent);
        enclosing.map(|found| self.segment(found).name.as_str()).find(|name| !name.is_empty()).unwrap_or("")
    }

    fn mark_of(&self, step: u32) -> Option<(&Program, LineMark)> {
        let step = self.steps.get(step as usize).filter(|_| step != FINISH)?;
        Some((self.program_of(step.procedure), self.segment(step.procedure).line_at(step.syllable)?))
    }

    /// The source file and the line, from 1, that a step was compiled from.
    pub fn line_of(&self, step: u32) -> Option<(&Source, u32)> {
        self.mark_of(step).map(|(program, mark)| (&program.file.sources[mark.source as usize], mark.line))
    }

    pub fn position(&self, step: u32) -> Position {
        let procedure = self.procedure_name(self.steps[step as usize].procedure).to_owned();
        let Some((program, LineMark { source, line, .. })) = self.mark_of(step) else {
            return Position { procedure, ..Position::default() };
        };
        let (source, lines) = (&program.file.sources[source as usize], &program.lines[source as usize]);
        let (text, sequence) = lines.get(source, line);
        Position {
            procedure,
            source: source.name.clone(),
            line,
            sequence: sequence.into(),
            text: text.trim().into(),
        }
    }
}

impl Machine {
    #[cold]
    pub(crate) fn describe(&self, trap: &Trap) -> Failure {
        let mut steps: Vec<_> = self.activations(self.current).map(|activation| activation.step).collect();
        let omitted = steps.len().saturating_sub(NEWEST_CALLS + OLDEST_CALLS);
        if omitted > 0 {
            steps.drain(NEWEST_CALLS..NEWEST_CALLS + omitted);
        }
        let calls = steps.into_iter().map(|step| self.code.position(step)).collect();
        Failure {
            name: trap.name().to_owned(),
            detail: trap.detail().to_owned(),
            calls,
            omitted,
            dump: String::new(),
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.procedure)?;
        if self.line != 0 {
            write!(f, " at {}:{}", self.source, self.line)?;
        }
        if self.sequence.is_empty() { Ok(()) } else { write!(f, " ({})", self.sequence) }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.name, if self.detail.is_empty() { "" } else { ": " }, self.detail)?;
        for (index, position) in self.calls.iter().enumerate() {
            if index == NEWEST_CALLS && self.omitted > 0 {
                write!(f, "\n  ... {} more calls", self.omitted)?;
            }
            write!(f, "\n  {} {position}", if index == 0 { "in" } else { "called from" })?;
            if index == 0 && !position.text.is_empty() {
                write!(f, "\n    {}", position.text)?;
            }
        }
        if self.dump.is_empty() { Ok(()) } else { write!(f, "\n{}", self.dump.trim_end()) }
    }
}

impl std::error::Error for Failure {}
