//! The tables that make a language of the parser's core.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::expression::Infix;
use super::prelude::*;
use super::tokens::punctuation;
use crate::scan::Scanner;

pub type Declaration = fn(&mut Parser, Prefix) -> Parsed<()>;
pub type Statement = fn(&mut Parser) -> Parsed<Stmt>;
pub type Function = fn(&mut Parser) -> Parsed<Value>;
pub type Specifier = fn(&mut Parser, Prefix, &mut Specified) -> Parsed<()>;
pub type Body = fn(&mut Parser, &Procedure) -> Parsed<Stmt>;
pub type Operation = fn(&mut Parser, Value, Infix) -> Parsed<Value>;

const RELATIONS: [([&str; 2], Operator); 6] = [
    (["<", "LSS"], Operator::Less),
    (["<=", "LEQ"], Operator::Lseq),
    (["=", "EQL"], Operator::Equl),
    (["^=", "NEQ"], Operator::Neql),
    ([">=", "GEQ"], Operator::Greq),
    ([">", "GTR"], Operator::Grtr),
];

/// One part of a language. A key is one word or two, and its routine starts after them.
pub struct Module {
    /// The words that give a type.
    pub classes: &'static [(&'static str, Type)],
    pub declarations: &'static [(&'static str, Declaration)],
    pub statements: &'static [(&'static str, Statement)],
    pub functions: &'static [(&'static str, Function)],
    pub specifiers: &'static [(&'static str, Specifier)],
    /// What may stand in place of a procedure's body.
    pub bodies: &'static [(&'static str, Body)],
    pub operators: &'static [(&'static str, Precedence, Operator, Operation)],
    /// The routine of all six relations, in any spelling that `operators` does not have.
    pub relation: Option<Operation>,
    pub rules: Option<&'static dyn super::rules::Rules>,
}

impl Module {
    pub const EMPTY: Self = Self {
        classes: &[],
        declarations: &[],
        statements: &[],
        functions: &[],
        specifiers: &[],
        bodies: &[],
        operators: &[],
        relation: None,
        rules: None,
    };

    fn all_operators(&self) -> impl Iterator<Item = (&'static str, Precedence, Operator, Operation)> {
        let relations = self.relation.into_iter().flat_map(|routine| {
            RELATIONS.into_iter().flat_map(move |(spellings, operator)| {
                spellings.map(|spelling| (spelling, Precedence::Relation, operator, routine))
            })
        });
        self.operators.iter().copied().chain(relations)
    }
}

/// ALGOL's routine for a key that a dialect takes alone, or wraps.
pub fn inherited<F: Copy>(rows: &[(&str, F)], key: &str) -> F {
    rows.iter().find(|row| row.0 == key).expect("ALGOL has every key that a dialect takes").1
}

pub struct Dialect {
    /// Where two modules have the same key, the later one wins.
    pub modules: &'static [&'static Module],
    /// The words that cannot be declared, with blanks between them.
    pub reserved: &'static str,
    /// Reads the whole text.
    pub unit: fn(&mut Parser) -> Parsed<()>,
}

/// For each first word, its routines by second word. A key of one word has the empty second word.
pub struct Table<F>(FxHashMap<Name, SmallVec<[(&'static str, F); 1]>>);

impl<F: Copy> Table<F> {
    fn new(
        scanner: &mut Scanner,
        dialect: &Dialect,
        rows: fn(&Module) -> &'static [(&'static str, F)],
    ) -> Self {
        let mut table = Self(FxHashMap::default());
        for &(key, routine) in dialect.modules.iter().flat_map(|module| rows(module)) {
            let (first, second) = key.split_once(' ').unwrap_or((key, ""));
            table.0.entry(scanner.intern(first)).or_default().insert(0, (second, routine));
        }
        table
    }

    pub fn starts_with(&self, first: Name) -> bool {
        self.0.contains_key(&first)
    }

    fn get(&self, first: Name, second: &str) -> Option<F> {
        self.0.get(&first)?.iter().find(|(word, _)| *word == second).map(|&(_, routine)| routine)
    }
}

/// A dialect's tables, ready for one scanner's names.
pub struct Vocabulary {
    pub classes: Table<Type>,
    pub declarations: Table<Declaration>,
    pub statements: Table<Statement>,
    pub functions: Table<Function>,
    pub specifiers: Table<Specifier>,
    pub bodies: Table<Body>,
    pub operators: Vec<(TokenKind, Precedence, Operator, Operation)>,
    pub reserved: FxHashSet<Name>,
}

impl Vocabulary {
    pub fn new(scanner: &mut Scanner, dialect: &Dialect) -> Self {
        let operators = dialect.modules.iter().rev().flat_map(|module| module.all_operators());
        Self {
            operators: operators
                .map(|(spelling, precedence, operator, routine)| {
                    let token = punctuation(spelling)
                        .map_or_else(|| TokenKind::Word(scanner.intern(spelling)), TokenKind::Symbol);
                    (token, precedence, operator, routine)
                })
                .collect(),
            classes: Table::new(scanner, dialect, |module| module.classes),
            declarations: Table::new(scanner, dialect, |module| module.declarations),
            statements: Table::new(scanner, dialect, |module| module.statements),
            functions: Table::new(scanner, dialect, |module| module.functions),
            specifiers: Table::new(scanner, dialect, |module| module.specifiers),
            bodies: Table::new(scanner, dialect, |module| module.bodies),
            reserved: dialect.reserved.split_whitespace().map(|word| scanner.intern(word)).collect(),
        }
    }
}

impl Parser {
    /// If the next words are a key of `table` that the program has not redeclared, takes them.
    pub fn accept_key<F: Copy>(&mut self, table: fn(&Vocabulary) -> &Table<F>) -> Option<F> {
        let first = self.peek_keyword().filter(|&first| table(&self.vocabulary).starts_with(first))?;
        let start = self.scanner.mark();
        self.advance();
        let alone = table(&self.vocabulary).get(first, "");
        // Where the first word is enough, the second may be a new name, which no define replaces.
        let second = if alone.is_some() { self.peek_raw() } else { self.peek() };
        if let TokenKind::Word(second) = second.kind
            && let Some(routine) = table(&self.vocabulary).get(first, self.text(second))
        {
            self.advance();
            return Some(routine);
        }
        if alone.is_none() {
            self.scanner.reset(start);
        }
        alone
    }
}
