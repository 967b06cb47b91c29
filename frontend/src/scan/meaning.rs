//! What the scanner itself takes each name to mean, scope by scope.

use super::frames::Text;
use super::{Kind, Name};

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Meaning {
    /// The parser's business.
    #[default]
    Plain,
    /// An index into [`Meanings::defines`].
    Define(u32),
    /// Stands for one fixed token.
    Token(Kind),
    /// A compile-time variable: where its values start, and how many there are if it is a vector.
    Number { first: u32, length: Option<u32> },
    /// A compile-time statement, for `'INVOKE`.
    Statement(Text),
}

pub(super) struct Define {
    pub formals: Vec<Name>,
    pub text: Text,
    pub declared: crate::source::Span,
}

#[derive(Default)]
pub(super) struct Meanings {
    pub defines: Vec<Define>,
    /// By name.
    current: Vec<Meaning>,
    /// The meanings to restore, newest last.
    hidden: Vec<(Name, Meaning)>,
    /// Where each open scope starts in `hidden`.
    scopes: Vec<usize>,
}

impl Meanings {
    pub fn of(&self, name: Name) -> Meaning {
        self.current.get(name.index()).copied().unwrap_or_default()
    }

    pub fn bind(&mut self, name: Name, meaning: Meaning) {
        if self.current.len() <= name.index() {
            self.current.resize(name.index() + 1, Meaning::Plain);
        }
        self.hidden.push((name, std::mem::replace(&mut self.current[name.index()], meaning)));
    }

    pub fn enter(&mut self) {
        self.scopes.push(self.hidden.len());
    }

    /// Closes a scope, and tells whether any name changed its meaning.
    pub fn leave(&mut self) -> bool {
        let start = self.scopes.pop().unwrap_or(self.hidden.len());
        let changed = start < self.hidden.len();
        for (name, meaning) in self.hidden.drain(start..).rev() {
            self.current[name.index()] = meaning;
        }
        changed
    }
}
