//! The scanner that the parsers read from.
//!
//! Text passes through three layers. The deck chooses records and obeys `$` options. The lexer cuts tokens.
//! Expansion replaces defines and runs compile-time statements. Nothing is read before the parser asks for
//! it, because a declaration or an option changes the meaning of the very next word.

mod characters;
mod compile_time;
mod deck;
mod define;
mod dialect;
mod frames;
mod lexer;
mod meaning;
mod read;
mod string;
#[cfg(test)]
mod tests;
mod token;

use std::path::Path;
use std::rc::Rc;

use saguaro_ir::code_file::CodeFile;

pub use dialect::{ControlRules, Dialect, EXTENDED_ALGOL, Lexeme, LexemeValue};
pub use string::{Coding, StringCode, StringLiteral};
pub use token::{Kind, Name, StringId, Symbol, Token};

pub(crate) use token::Names;

use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{Limits, SourceMap, SourceOptions, Span};
use compile_time::CompileTime;
use deck::Deck;
use frames::{Cursor, Frames};
use lexer::Lexer;
use meaning::{Meaning, Meanings};
use read::{Complaint, Read};

pub struct Scanner {
    dialect: &'static Dialect,
    deck: Deck,
    lexer: Lexer,
    frames: Frames,
    meanings: Meanings,
    compile_time: CompileTime,
    /// What is wrong with tokens that were looked at. Only those that are used get reported.
    complaints: Vec<Complaint>,
    here: Mark,
    /// The next token as written, and as expanded, once each has been asked for.
    unexpanded: Option<Read>,
    expanded: Option<Read>,
}

/// A place to come back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    cursor: Cursor,
    previous: Token,
}

/// What a name means as a define, kept so that another scope can have it.
#[derive(Clone, Copy)]
pub struct Definition(Meaning);

/// What a compilation leaves besides its code.
pub struct Scanned {
    pub diagnostics: Vec<Diagnostic>,
    /// Present if an option asked for a listing or a cross reference.
    pub listing: Option<String>,
    /// The updated source that the NEW option asks for.
    pub new_source: Option<String>,
    /// The options used that need the real mainframe.
    pub site_features: Vec<String>,
    /// What the options add to the properties of the code file.
    pub properties: Vec<(String, String)>,
}

impl Scanner {
    /// A source that cannot be read gives one error and no tokens.
    pub fn new(path: &Path, bytes: &[u8], dialect: &'static Dialect, options: &SourceOptions) -> Self {
        let mut scanner = Self {
            dialect,
            deck: Deck::new(path, bytes, dialect, options),
            lexer: Lexer::new(dialect),
            frames: Frames::new(),
            meanings: Meanings::default(),
            compile_time: CompileTime::default(),
            complaints: Vec::new(),
            here: Mark { cursor: Cursor::START, previous: Token { kind: Kind::End, span: Span::default() } },
            unexpanded: None,
            expanded: None,
        };
        for &(word, symbol) in dialect.symbol_words {
            let name = scanner.intern(word);
            scanner.meanings.bind(name, Meaning::Token(Kind::Symbol(symbol)));
        }
        scanner
    }

    /// The next token, with defines expanded and adjacent strings joined.
    pub fn peek(&mut self) -> Token {
        match &self.expanded {
            Some(read) => read.token,
            None => self.look_expanded().token,
        }
    }

    pub fn next(&mut self) -> Token {
        let read = self.look_expanded();
        self.take(read)
    }

    /// The next token, even if it names a define. The formals of an enclosing define are still replaced.
    pub fn peek_unexpanded(&mut self) -> Token {
        self.look_unexpanded().token
    }

    pub fn next_unexpanded(&mut self) -> Token {
        let read = self.look_unexpanded();
        self.take(read)
    }

    /// The token after [`Self::peek`].
    pub fn peek_second(&mut self) -> Token {
        let first = self.look_expanded();
        let second = self.read_unexpanded(first.after);
        self.expand(second).token
    }

    pub fn mark(&self) -> Mark {
        self.here
    }

    /// Puts back everything that was taken since the mark was made.
    pub fn reset(&mut self, mark: Mark) {
        self.here = mark;
        self.unexpanded = None;
        self.expanded = None;
    }

    /// For a name that came out of a define and means what it meant there, its place in that define.
    pub fn bound_at(&self, span: Span) -> Option<Span> {
        span.inner().filter(|_| self.dialect.binds_defines_early)
    }

    /// The place of the last token or character taken.
    pub fn previous(&self) -> Span {
        self.here.previous.span
    }

    pub fn text(&self, name: Name) -> &str {
        self.lexer.names.text(name)
    }

    pub fn intern(&mut self, upper_case: &str) -> Name {
        self.lexer.names.intern(upper_case)
    }

    /// The text of the next token if it is a word; otherwise empty.
    pub fn word(&mut self) -> &str {
        let token = self.peek();
        self.word_of(token)
    }

    fn at_word(&mut self, word: &str) -> bool {
        self.word() == word
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word).then(|| self.next()).is_some()
    }

    pub fn at(&mut self, symbol: Symbol) -> bool {
        matches!(self.peek().kind, Kind::Symbol(found) if found == symbol)
    }

    pub fn eat(&mut self, symbol: Symbol) -> bool {
        self.at(symbol).then(|| self.next()).is_some()
    }

    /// The token as a message names it.
    pub fn describe(&self, token: Token) -> String {
        match token.kind {
            Kind::Word(name) => self.text(name).into(),
            Kind::Symbol(symbol) => format!("`{symbol}`"),
            Kind::Integer(value) => value.to_string(),
            Kind::Real(_) | Kind::Double(_) => "a number".into(),
            Kind::String(_) => "a string".into(),
            Kind::End => "the end of the source".into(),
        }
    }

    pub fn string(&self, id: StringId) -> Rc<StringLiteral> {
        self.lexer.strings[id.0 as usize].clone()
    }

    /// Opens a scope for defines and compile-time variables.
    pub fn enter_scope(&mut self) {
        self.meanings.enter();
    }

    pub fn leave_scope(&mut self) {
        if self.meanings.leave() {
            self.expanded = None;
        }
    }

    /// Tells of an ordinary declaration, which hides a define of the same name until the scope is left.
    pub fn hide(&mut self, name: Name) {
        if !matches!(self.meanings.of(name), Meaning::Plain) {
            self.bind(name, Meaning::Plain);
        }
    }

    pub fn definition(&self, name: Name) -> Definition {
        Definition(self.meanings.of(name))
    }

    pub fn redefine(&mut self, name: Name, definition: Definition) {
        self.bind(name, definition.0);
    }

    /// Takes a token as it is written, and says nothing of any fault in it, for it will be read again.
    pub fn pass_token(&mut self) -> Token {
        let read = self.look_unexpanded();
        self.take(Read { complaint: None, ..read })
    }

    /// The value of a Boolean option, as of the last record read.
    pub fn option(&self, name: &str) -> bool {
        self.deck.options.is_set(name)
    }

    pub fn option_value(&self, name: &str) -> Option<&str> {
        self.deck.options.value(name)
    }

    /// The version, cycle and patch number.
    pub fn version(&self) -> [u32; 3] {
        self.deck.options.version
    }

    /// Enters a declaration in the cross reference, if one is being made.
    pub fn note_declaration(&mut self, name: Name, span: Span, kind: &str) {
        if self.deck.switches.cross_declarations {
            let record = self.deck.map.record_of(span);
            self.deck.listing.cross_reference.declare(self.lexer.names.text(name), span, kind, record);
        }
    }

    /// Enters a use of the name that was declared at `declared`.
    pub fn note_reference(&mut self, declared: Span, name: Name, span: Span, assigned: bool) {
        if self.deck.switches.cross_references {
            let record = self.deck.map.record_of(span);
            self.deck.listing.cross_reference.refer(self.lexer.names.text(name), declared, record, assigned);
        }
    }

    /// Adds to the listing what the CODE, STACK and SEGS options ask for.
    pub fn list_code(&mut self, code: &CodeFile) {
        self.deck.listing.add_code(code);
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        // A faulty token is the cause of whatever the parser makes of it.
        if let Some(read) = self.expanded.filter(|read| read.token.span.beginning() == span.beginning()) {
            self.voice(read);
        }
        self.deck.log.report_at(Severity::Error, &self.deck.map, span, message.into());
        self.forget_if_stopped();
    }

    pub fn warning(&mut self, span: Span, message: impl Into<String>) {
        self.deck.log.report_at(Severity::Warning, &self.deck.map, span, message.into());
    }

    /// Adds to the diagnostic just reported.
    pub fn note(&mut self, span: Span, message: impl Into<String>) {
        self.deck.log.note(&self.deck.map, span, message.into());
    }

    /// Reports an error and ends the source. Later errors are dropped.
    pub fn fatal(&mut self, span: Span, message: impl Into<String>) {
        self.deck.log.fatal(self.deck.map.location(span), message.into());
        self.forget_if_stopped();
    }

    pub fn has_errors(&self) -> bool {
        self.deck.log.errors() > 0
    }

    pub fn now(&self) -> saguaro_ir::clock::Moment {
        self.deck.source.now
    }

    pub fn limits(&self) -> &Limits {
        &self.deck.source.limits
    }

    pub fn map(&self) -> &SourceMap {
        &self.deck.map
    }

    pub fn finish(self) -> Scanned {
        self.deck.finish()
    }

    fn word_of(&self, token: Token) -> &str {
        if let Kind::Word(name) = token.kind { self.text(name) } else { "" }
    }

    fn bind(&mut self, name: Name, meaning: Meaning) {
        self.meanings.bind(name, meaning);
        self.expanded = None;
    }

    fn forget_if_stopped(&mut self) {
        if self.deck.log.is_stopped() {
            self.reset(self.here);
        }
    }

    fn look_unexpanded(&mut self) -> Read {
        let read = self.unexpanded.unwrap_or_else(|| self.read_unexpanded(self.here.cursor));
        *self.unexpanded.insert(read)
    }

    fn look_expanded(&mut self) -> Read {
        let read = self.expanded.unwrap_or_else(|| {
            let first = self.look_unexpanded();
            self.expand(first)
        });
        *self.expanded.insert(read)
    }

    fn take(&mut self, read: Read) -> Token {
        self.voice(read);
        self.reset(Mark { cursor: read.after, previous: read.token });
        read.token
    }

    /// Reports what is wrong with a token.
    fn voice(&mut self, read: Read) {
        if let Some(index) = read.complaint {
            let Complaint { severity, span, message } = &self.complaints[index as usize];
            self.deck.log.report_at(*severity, &self.deck.map, *span, message.clone());
        }
    }
}
