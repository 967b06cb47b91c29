//! Extended ALGOL, in one pass from tokens to the tree.
//!
//! The parser's core knows blocks, expressions and calls. Every word that starts a declaration,
//! statement, function or specification, and every operator, comes from the tables of a
//! [`Module`](dialect::Module); a language is a list of modules, its [`Dialect`].

pub(crate) mod array;
pub(crate) mod assignment;
mod binding;
mod block;
pub(crate) mod constants;
pub(crate) mod control;
pub(crate) mod declaration;
pub(crate) mod dialect;
pub(crate) mod editing;
pub(crate) mod expression;
pub(crate) mod field;
pub(crate) mod files;
pub(crate) mod intrinsic;
mod kind;
pub(crate) mod label;
pub(crate) mod libraries;
pub(crate) mod loops;
pub(crate) mod operators;
pub(crate) mod parameter;
pub(crate) mod parser;
pub(crate) mod procedure;
pub(crate) mod rules;
pub(crate) mod signature;
pub(crate) mod statement;
mod symbol;
pub(crate) mod tasks;
pub(crate) mod text;
mod tokens;
pub(crate) mod unit;
pub(crate) mod unspecified;
mod value;
pub(crate) mod word;

/// What a module of the language needs.
pub(crate) mod prelude {
    pub use std::rc::Rc;

    pub use saguaro_ir::code_file::Size;
    pub use saguaro_ir::operator::Operator;
    pub use saguaro_ir::{Fault, Word};

    pub use super::array::ArrayKind;
    pub use super::declaration::Prefix;
    pub use super::dialect::Module;
    pub use super::expression::Precedence;
    pub use super::kind::{Kind, Mode};
    pub use super::parser::{Parsed, Parser, Reported};
    pub use super::procedure::Procedure;
    pub use super::rules::Feature;
    pub use super::signature::{Formal, Signature, Specified};
    pub use super::symbol::{Ident, Object, Symbol};
    pub use super::value::{Array, Characters, Class, Literal, Named, Value, Variable};
    pub use crate::scan::{Kind as TokenKind, Name, Symbol as Punctuation, Token};
    pub(crate) use crate::source::Span;
    pub use crate::tree::*;
}

use crate::compiler::{Compiler, Reader};
use dialect::Dialect;

pub(crate) static COMPILER: Compiler = Compiler {
    name: "algol",
    extensions: &["alg", "alg_m", "algol"],
    reader: Reader::Scanner(&crate::scan::EXTENDED_ALGOL, |scanner, name| {
        parser::parse(scanner, name, &EXTENDED_ALGOL)
    }),
};

static EXTENDED_ALGOL: Dialect = Dialect {
    modules: &[
        &declaration::MODULE,
        &array::MODULE,
        &constants::MODULE,
        &procedure::MODULE,
        &label::MODULE,
        &statement::MODULE,
        &loops::MODULE,
        &assignment::MODULE,
        &operators::MODULE,
        &intrinsic::MODULE,
        &text::MODULE,
        &editing::MODULE,
        &files::MODULE,
        &control::MODULE,
        &tasks::MODULE,
        &libraries::MODULE,
    ],
    reserved: "ALPHA ARRAY BEGIN BOOLEAN COMMENT CONTINUE DIRECT DO DOUBLE ELSE END EPILOG EVENT EXCEPTION \
        FALSE FILE FOR FORMAT GO IF INTEGER LABEL LIST LONG OWN POINTER PROCEDURE REAL REFERENCE STEP SWITCH \
        TASK THEN TRANSLATETABLE TRUE TRUTHSET UNTIL VALUE WHILE ZIP",
    unit: unit::program_unit,
};
