//! Obeys compile-time statements. A body is first passed over and saved, then read as often as it runs.

use std::cmp::Ordering;

use saguaro_ir::Word;

use super::expression::{add, order};
use super::{Outcome, Reported};
use crate::scan::frames::{Cursor, Entry, Recording, Text, Then};
use crate::scan::meaning::Meaning;
use crate::scan::read::Read;
use crate::scan::{Kind, Mark, Scanner, Symbol, Token};
use crate::source::Span;

#[derive(Clone, Copy)]
pub(super) struct Loop {
    control: Control,
    body: Text,
    started: bool,
    /// The statement's apostrophe and its frame, and what follows the statement.
    opener: Token,
    frame: u32,
    exit: Cursor,
}

#[derive(Clone, Copy)]
enum Control {
    For { variable: Variable, step: Word, limit: Word },
    Thru { remaining: i64 },
    While { condition: Cursor },
}

#[derive(Clone, Copy)]
struct Variable {
    name: Token,
    slot: usize,
}

/// What a statement leaves to be read.
enum Yield {
    Nothing,
    Text(Text),
    Loop(Control, Text),
}

impl Scanner {
    /// Obeys the statement that the apostrophe `opener` starts, and gives the cursor to read on from.
    pub(in crate::scan) fn obey(&mut self, opener: Read) -> Cursor {
        let frame = opener.after.frame;
        let (outcome, end) = self.aside(opener.after, opener.token, |scanner| scanner.statement(frame));
        let exit = end.cursor;
        match outcome {
            Err(Reported) | Ok(Yield::Nothing) => exit,
            Ok(Yield::Text(text)) => {
                self.enter(Entry::new(text, frame, opener.token.span, Then::Resume(exit)))
            }
            Ok(Yield::Loop(control, body)) => {
                self.compile_time.loops.push(Loop {
                    control,
                    body,
                    started: false,
                    opener: opener.token,
                    frame,
                    exit,
                });
                self.turn(self.compile_time.loops.len() as u32 - 1)
            }
        }
    }

    /// Whether a semicolon only ends the compile-time statement before it. It is the program's too
    /// where the program's text could end there: after an operand, and before a word.
    pub(in crate::scan) fn is_spent_terminator(&mut self, semicolon: &Read) -> bool {
        if self.compile_time.terminators.is_empty()
            || !self.compile_time.terminators.contains(&semicolon.start)
        {
            return false;
        }
        let previous = self.here.previous;
        let after_operand = match previous.kind {
            Kind::Symbol(symbol) => matches!(symbol, Symbol::RightParen | Symbol::RightBracket),
            Kind::End => false,
            _ => !matches!(self.word_of(previous), "BEGIN" | "THEN" | "ELSE" | "DO"),
        };
        let next = self.read_written(semicolon.after);
        let before_word = next.is(Symbol::Apostrophe) || matches!(next.token.kind, Kind::Word(_));
        !(after_operand && before_word)
            || matches!(self.word_of(next.token), "THEN" | "ELSE" | "DO" | "UNTIL")
    }

    fn statement(&mut self, frame: u32) -> Outcome<Yield> {
        let keyword = self.next_unexpanded();
        let yielded = match self.word_of(keyword) {
            "LET" => {
                let variable = self.variable()?;
                self.require(Symbol::Assign)?;
                let value = self.evaluate()?;
                self.assign(variable, value);
                Yield::Nothing
            }
            "DEFINE" => {
                let Kind::Word(name) = self.peek_unexpanded().kind else { return self.expected("a name") };
                self.next_unexpanded();
                self.require(Symbol::Equal)?;
                let body = self.body()?;
                self.bind(name, Meaning::Statement(body));
                Yield::Nothing
            }
            "INVOKE" => match self.peek().kind {
                Kind::Word(name) if let Meaning::Statement(body) = self.meanings.of(name) => {
                    self.next();
                    Yield::Text(body)
                }
                _ => return self.expected("a name that 'DEFINE has declared"),
            },
            "BEGIN" => {
                let mut recording = Recording::new();
                self.pass_compound(&mut recording, false)?;
                Yield::Text(self.frames.save(recording))
            }
            "IF" => self.conditional()?,
            "FOR" => self.for_statement()?,
            "THRU" => {
                let remaining = self.evaluate_within(0..=Word::MAX_INTEGER, "the count of 'THRU")?;
                self.trace(keyword.span, || format!("'THRU {remaining}"));
                self.require_word("DO")?;
                Yield::Loop(Control::Thru { remaining }, self.body()?)
            }
            "WHILE" => {
                let condition = self.here.cursor;
                self.pass_heading(&mut Recording::new(), "DO")?;
                Yield::Loop(Control::While { condition }, self.body()?)
            }
            "END" => return self.refuse(keyword.span, "this 'END has no 'BEGIN".into()),
            "ELSE" => return self.refuse(keyword.span, "this 'ELSE has no 'IF".into()),
            _ => return self.no_statement(keyword),
        };
        let next = self.read_written(self.here.cursor);
        if next.is(Symbol::Semicolon) && next.after.frame == frame {
            match yielded {
                Yield::Nothing => _ = self.take(next),
                _ => _ = self.compile_time.terminators.insert(next.start),
            }
        }
        Ok(yielded)
    }

    fn no_statement<T>(&mut self, found: Token) -> Outcome<T> {
        let choices = "'BEGIN, 'DEFINE, 'FOR, 'IF, 'INVOKE, 'LET, 'THRU or 'WHILE";
        self.refuse(
            found.span,
            format!("expected a compile-time statement ({choices}), found {}", self.describe(found)),
        )
    }

    fn conditional(&mut self) -> Outcome<Yield> {
        let holds = self.evaluate()?.is_true();
        self.trace(self.previous(), || format!("'IF {}", if holds { "TRUE" } else { "FALSE" }));
        self.require_word("THEN")?;
        let first = self.body()?;
        let second = if self.pass_else(&mut Recording::new()) { self.body()? } else { Text::default() };
        let (chosen, skipped) = if holds { (first, second) } else { (second, first) };
        for piece in self.frames.pieces(skipped) {
            self.deck.list_skipped(piece.start..piece.end);
        }
        Ok(Yield::Text(chosen))
    }

    fn for_statement(&mut self) -> Outcome<Yield> {
        let variable = self.variable()?;
        self.require(Symbol::Assign)?;
        let first = self.evaluate()?;
        self.require_word("STEP")?;
        let step = self.evaluate()?;
        if order(step, Word::ZERO).is_eq() {
            return self.refuse(self.previous(), "the step of 'FOR must not be zero".into());
        }
        self.require_word("UNTIL")?;
        let limit = self.evaluate()?;
        self.trace(self.previous(), || {
            format!("'FOR {} STEP {} UNTIL {}", first.to_f64(), step.to_f64(), limit.to_f64())
        });
        self.require_word("DO")?;
        self.assign(variable, first);
        Ok(Yield::Loop(Control::For { variable, step, limit }, self.body()?))
    }

    /// Starts the next turn of a loop, or leaves it.
    pub(in crate::scan) fn turn(&mut self, index: u32) -> Cursor {
        let Loop { mut control, body, started, opener, frame, exit } =
            self.compile_time.loops[index as usize];
        if !matches!(self.goes_on(&mut control, started, opener), Ok(true)) {
            return exit;
        }
        let running = &mut self.compile_time.loops[index as usize];
        (running.control, running.started) = (control, true);
        for piece in self.frames.pieces(body).iter().filter(|_| started) {
            self.deck.list_again(piece.start..piece.end);
        }
        self.enter(Entry::new(body, frame, opener.span, Then::Repeat(index)))
    }

    fn goes_on(&mut self, control: &mut Control, started: bool, opener: Token) -> Outcome<bool> {
        match control {
            Control::For { variable, step, limit } => {
                let mut value = self.compile_time.values[variable.slot];
                if started {
                    value = self.computed(opener.span, add(value, *step))?;
                    self.assign(*variable, value);
                }
                let beyond = if step.is_negative() { Ordering::Less } else { Ordering::Greater };
                Ok(order(value, *limit) != beyond)
            }
            Control::Thru { remaining } => {
                *remaining -= 1;
                Ok(*remaining >= 0)
            }
            Control::While { condition } => {
                let (value, end) = self.aside(*condition, opener, |scanner| {
                    let value = scanner.evaluate()?;
                    scanner.require_word("DO").map(|()| value.is_true())
                });
                self.frames.spent += end.cursor.at.abs_diff(condition.at) as usize / 4;
                value
            }
        }
    }

    fn variable(&mut self) -> Outcome<Variable> {
        let name = self.next_unexpanded();
        match name.kind {
            Kind::Word(word) if let Meaning::Number { first, length } = self.meanings.of(word) => {
                Ok(Variable { name, slot: self.slot(first, length)? })
            }
            _ => self.refuse(
                name.span,
                format!("expected a name that NUMBER has declared, found {}", self.describe(name)),
            ),
        }
    }

    fn assign(&mut self, variable: Variable, value: Word) {
        let old = std::mem::replace(&mut self.compile_time.values[variable.slot], value);
        if self.deck.switches.list && self.option("CTMON") {
            let line =
                format!("{} := {} (was {})", self.word_of(variable.name), value.to_f64(), old.to_f64());
            self.deck.listing.remark(line);
        }
    }

    fn trace(&mut self, span: Span, line: impl FnOnce() -> String) {
        if self.deck.switches.list && self.option("CTTRACE") {
            self.deck.listing.remark(format!("{} on line {}", line(), self.map().line(span).1));
        }
    }

    /// Takes one statement without obeying it.
    fn body(&mut self) -> Outcome<Text> {
        let mut recording = Recording::new();
        self.pass_statement(&mut recording)?;
        Ok(self.frames.save(recording))
    }

    /// Takes one token as it is written. Nothing in it is wrong until it is compiled.
    fn pass(&mut self, recording: &mut Recording) -> Read {
        let read = self.read_written(self.here.cursor);
        recording.add(read.start, read.after);
        self.reset(Mark { cursor: read.after, previous: read.token });
        read
    }

    fn pass_statement(&mut self, recording: &mut Recording) -> Outcome<()> {
        let opener = self.pass(recording);
        if !opener.is(Symbol::Apostrophe) {
            return self.no_statement(opener.token);
        }
        let keyword = self.pass(recording).token;
        let inner = |scanner: &mut Self, recording: &mut Recording| {
            scanner.nested(|scanner| scanner.pass_statement(recording))
        };
        match self.word_of(keyword) {
            "BEGIN" => self.pass_compound(recording, true),
            "IF" => {
                self.pass_heading(recording, "THEN")?;
                inner(self, recording)?;
                if self.pass_else(recording) { inner(self, recording) } else { Ok(()) }
            }
            "FOR" | "THRU" | "WHILE" => {
                self.pass_heading(recording, "DO").and_then(|()| inner(self, recording))
            }
            "DEFINE" => {
                self.pass(recording);
                self.pass(recording);
                inner(self, recording)
            }
            "INVOKE" => {
                self.pass(recording);
                Ok(())
            }
            "LET" => loop {
                let next = self.read_written(self.here.cursor);
                let ends = next.is_end() || next.is(Symbol::Semicolon) || next.is(Symbol::Apostrophe);
                // The statement also ends with the text that holds it.
                if ends || next.after.frame != self.here.cursor.frame {
                    return Ok(());
                }
                self.pass(recording);
            },
            _ => self.no_statement(keyword),
        }
    }

    /// Passes an expression and the word that closes it.
    fn pass_heading(&mut self, recording: &mut Recording, closer: &str) -> Outcome<()> {
        let (start, mut conditionals) = (self.previous(), 0);
        loop {
            let read = self.pass(recording);
            match self.word_of(read.token) {
                "IF" => conditionals += 1,
                "THEN" if conditionals > 0 => conditionals -= 1,
                word if word == closer => return Ok(()),
                _ if read.is_end() || read.is(Symbol::Semicolon) => {
                    return self.refuse(start, format!("this compile-time statement has no {closer}"));
                }
                _ => {}
            }
        }
    }

    fn pass_else(&mut self, recording: &mut Recording) -> bool {
        let apostrophe = self.read_written(self.here.cursor);
        let found =
            apostrophe.is(Symbol::Apostrophe) && apostrophe.after.frame == self.here.cursor.frame && {
                let keyword = self.read_written(apostrophe.after);
                self.word_of(keyword.token) == "ELSE"
            };
        if found {
            self.pass(recording);
            self.pass(recording);
        }
        found
    }

    /// Passes the text after `'BEGIN`, the `'END` that matches, and its remark.
    fn pass_compound(&mut self, recording: &mut Recording, with_end: bool) -> Outcome<()> {
        let (begin, mut open) = (self.previous(), 1);
        loop {
            let read = self.read_written(self.here.cursor);
            if read.is_end() {
                self.fatal(begin, "this 'BEGIN has no 'END");
                return Err(Reported);
            }
            if read.is(Symbol::Apostrophe) {
                let keyword = self.read_written(read.after);
                match self.word_of(keyword.token) {
                    "BEGIN" => open += 1,
                    "END" if open > 1 => open -= 1,
                    "END" => {
                        if with_end {
                            recording.add(read.start, read.after);
                            recording.add(keyword.start, keyword.after);
                        }
                        let cursor = self.after_end_remark(keyword.after, true);
                        self.reset(Mark { cursor, previous: keyword.token });
                        return Ok(());
                    }
                    _ => {}
                }
            }
            recording.add(read.start, read.after);
            self.reset(Mark { cursor: read.after, previous: read.token });
        }
    }
}
