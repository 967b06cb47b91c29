//! The compile-time facility: NUMBER variables, and the statements that open with an apostrophe.

mod expression;
mod statement;

use rustc_hash::{FxHashMap, FxHashSet};
use saguaro_ir::Word;

use super::frames::Cursor;
use super::meaning::Meaning;
use super::read::{Read, visible};
use super::{Kind, Mark, Name, Scanner, Symbol, Token};
use crate::source::Span;
use statement::Loop;

const LONGEST_VECTOR: i64 = 1023;
/// Compile-time expressions and statements within one another.
const DEEPEST: usize = 100;

/// An error that has been reported.
struct Reported;

type Outcome<T> = Result<T, Reported>;

#[derive(Default)]
pub(super) struct CompileTime {
    values: Vec<Word>,
    loops: Vec<Loop>,
    /// Where the semicolons stand that follow compile-time statements.
    terminators: FxHashSet<u32>,
    /// The tokens that variables have given, by the end of the name. The parser may come back to one
    /// after it has looked far enough ahead for the variable to change.
    given: FxHashMap<Cursor, Read>,
    /// How deep the compile-time syntax now being read is nested.
    depth: usize,
}

impl CompileTime {
    pub fn has_variables(&self) -> bool {
        !self.values.is_empty()
    }

    /// While a heading is read, an apostrophe ends it and does not start another statement.
    pub fn is_evaluating(&self) -> bool {
        self.depth > 0
    }
}

fn constant(value: Word) -> Kind {
    value.to_integer().map_or(Kind::Real(value), Kind::Integer)
}

impl Scanner {
    /// Reads the rest of the NUMBER declaration of `name`, just taken: a starting value or a vector length.
    pub fn number(&mut self, name: Name) {
        self.note_declaration(name, self.previous(), "NUMBER");
        let (value, length) = self.nested(Self::number_shape).unwrap_or((Word::ZERO, None));
        let first = self.compile_time.values.len() as u32;
        self.compile_time.values.extend(std::iter::repeat_n(value, length.unwrap_or(1) as usize));
        self.frames.spent += length.unwrap_or(0) as usize;
        self.check_expansion(self.previous());
        self.bind(name, Meaning::Number { first, length });
    }

    fn number_shape(&mut self) -> Outcome<(Word, Option<u32>)> {
        if self.eat(Symbol::Assign) {
            return Ok((self.evaluate()?, None));
        }
        if !self.eat(Symbol::LeftBracket) {
            return Ok((Word::ZERO, None));
        }
        let length = self.evaluate_within(1..=LONGEST_VECTOR, "the length of a compile-time vector")?;
        self.require(Symbol::RightBracket)?;
        Ok((Word::ZERO, Some(length as u32)))
    }

    /// Reads the expression of a define that is evaluated once, where it is declared.
    pub(super) fn define_constant(&mut self, name: Name) {
        let value = self.nested(|scanner| {
            let value = scanner.evaluate()?;
            scanner.require(Symbol::Hash)?;
            Ok(value)
        });
        self.bind(name, Meaning::Token(constant(value.unwrap_or(Word::ZERO))));
    }

    /// The value of the variable whose name is `read`, as a token.
    pub(super) fn read_variable(&mut self, read: Read, first: u32, length: Option<u32>) -> Read {
        let settled = !self.compile_time.is_evaluating();
        if let Some(&given) = self.compile_time.given.get(&read.after).filter(|_| settled) {
            return given;
        }
        let (slot, end) = self.aside(read.after, read.token, |scanner| scanner.slot(first, length));
        let value = slot.map_or(Word::ZERO, |slot| self.compile_time.values[slot]);
        let token = Token { kind: constant(value), span: read.token.span.to(end.previous.span) };
        let given = Read { token, after: end.cursor, ..read };
        if settled {
            self.compile_time.given.insert(read.after, given);
        }
        given
    }

    /// Reads the subscript that a vector needs, and gives the index of the value.
    fn slot(&mut self, first: u32, length: Option<u32>) -> Outcome<usize> {
        let Some(length) = length else { return Ok(first as usize) };
        self.require(Symbol::LeftBracket)?;
        let index = self.evaluate_within(0..=i64::from(length) - 1, "this compile-time subscript")?;
        self.require(Symbol::RightBracket)?;
        Ok(first as usize + index as usize)
    }

    /// Turns `NAME'N` into one name that ends with the value of N.
    pub(super) fn compose_name(&mut self, read: &mut Read) {
        while let Kind::Word(stem) = read.token.kind {
            let text = visible(&self.deck.map, self.frames.frame(read.after.frame).piece.end).as_bytes();
            if !matches!(text[read.after.at as usize..], [b'\'', letter, ..] if letter.is_ascii_alphabetic())
            {
                return;
            }
            let suffix = Cursor { at: read.after.at + 1, ..read.after };
            if let Some(&given) =
                self.compile_time.given.get(&suffix).filter(|_| !self.compile_time.is_evaluating())
            {
                *read = given;
                continue;
            }
            let (variable, after) = self.with_input(suffix, |lexer, input| lexer.word(input));
            let Meaning::Number { first, length: None } = self.meanings.of(variable) else { return };
            let value = self.compile_time.values[first as usize].to_f64().abs().round();
            let mut composed = format!("{}'{value}", self.text(stem));
            read.token.span = self.frames.span(after.frame, read.start..after.at);
            if composed.len() > self.dialect.longest_name {
                composed.truncate(self.dialect.longest_name);
                self.error(read.token.span, format!("a name may have at most {} characters", composed.len()));
            }
            read.token.kind = Kind::Word(self.intern(&composed));
            read.after = after;
            self.compile_time.given.insert(suffix, *read);
        }
    }

    /// Reads compile-time syntax that follows `token` at `cursor`, and leaves the parser where it was.
    fn aside<T>(
        &mut self,
        cursor: Cursor,
        token: Token,
        read: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> (Outcome<T>, Mark) {
        let saved = (self.here, self.unexpanded, self.expanded);
        self.reset(Mark { cursor, previous: token });
        let result = (self.nested(read), self.here);
        (self.here, self.unexpanded, self.expanded) = saved;
        self.forget_if_stopped();
        result
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.compile_time.depth >= DEEPEST {
            self.fatal(self.previous(), format!("compile-time text is nested more than {DEEPEST} deep here"));
            return Err(Reported);
        }
        self.compile_time.depth += 1;
        let result = read(self);
        self.compile_time.depth -= 1;
        if self.compile_time.depth == 0 {
            // An apostrophe that was looked at must be seen again as the start of a statement.
            self.reset(self.here);
        }
        result
    }

    fn refuse<T>(&mut self, span: Span, message: String) -> Outcome<T> {
        self.error(span, message);
        Err(Reported)
    }

    fn expected<T>(&mut self, what: &str) -> Outcome<T> {
        let found = self.peek();
        self.refuse(found.span, format!("expected {what}, found {}", self.describe(found)))
    }

    fn require(&mut self, symbol: Symbol) -> Outcome<()> {
        if self.eat(symbol) { Ok(()) } else { self.expected(&format!("`{symbol}`")) }
    }

    fn require_word(&mut self, word: &str) -> Outcome<()> {
        if self.eat_word(word) { Ok(()) } else { self.expected(word) }
    }
}
