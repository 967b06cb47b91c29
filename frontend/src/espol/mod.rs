//! ESPOL, the language of the B6700's operating system: a dialect of ALGOL that sees the machine.
//!
//! It takes ALGOL's blocks, defines, calls and files, and the machine level of [`crate::systems`]. Where its
//! manual lists the original compiler's operators, the routines here build those.

mod array;
mod declaration;
mod event;
mod expression;
mod field;
mod intrinsic;
mod lexicon;
mod loops;
mod monitor;
mod parameter;
mod picture;
mod queue;
mod statement;
mod text;
mod unit;

use crate::algol::dialect::Dialect;
use crate::algol::prelude::*;
use crate::algol::rules::{MachineLevel, Rules};
use crate::algol::{operators, parser};
use crate::compiler::{Compiler, Reader};

pub(crate) static COMPILER: Compiler = Compiler {
    name: "espol",
    extensions: &["espol", "esp_m"],
    reader: Reader::Scanner(&lexicon::LEXICON, |scanner, name| parser::parse(scanner, name, &ESPOL)),
};

static ESPOL: Dialect = Dialect {
    modules: &[
        &operators::MODULE,
        &expression::MODULE,
        &declaration::MODULE,
        &parameter::MODULE,
        &statement::MODULE,
        &loops::MODULE,
        &event::MODULE,
        &queue::MODULE,
        &text::MODULE,
        &intrinsic::MODULE,
        &Module { rules: Some(&Espol), ..Module::EMPTY },
    ],
    reserved: "ARRAY BEGIN BOOLEAN BY CASE COMMENT DEFINE DO DOUBLE ELSE END EVENT FALSE FOR GO IF INTEGER LABEL \
        NULL OF OWN POINTER PROCEDURE REAL REFERENCE SAVE STEP THEN THRU TRUE UNTIL VALUE WHILE WITH WORD",
    unit: unit::program,
};

/// The row of one of ALGOL's tables that has this key.
const fn shared<F: Copy>(rows: &[(&'static str, F)], key: &str) -> (&'static str, F) {
    let mut index = 0;
    while !rows[index].0.eq_ignore_ascii_case(key) {
        index += 1;
    }
    rows[index]
}

struct Espol;

impl Rules for Espol {
    fn at_declaration(&self, p: &mut Parser, found: bool) -> bool {
        found || p.at("SAVE")
    }

    fn declaration(&self, p: &mut Parser, prefix: Prefix) -> Parsed<bool> {
        declaration::typed(p, prefix, false)
    }

    fn specification(&self, p: &mut Parser, prefix: Prefix, specified: &mut Specified) -> Parsed<bool> {
        parameter::simple(p, prefix, specified)
    }

    fn modes(&self) -> (Mode, [(&'static str, Mode); 2]) {
        (Mode::Name, [("VALUE", Mode::Value); 2])
    }

    fn statement(&self, p: &mut Parser) -> Parsed<Option<Stmt>> {
        statement::assignment_or_function(p)
    }

    fn operand(&self, p: &mut Parser) -> Parsed<Option<Value>> {
        array::of_events(p)
    }

    fn suffix(&self, p: &mut Parser, value: &Value, start: Span) -> Parsed<Option<Value>> {
        expression::suffix(p, value, start)
    }

    fn machine_level(&self) -> Option<&'static MachineLevel> {
        Some(&crate::systems::MACHINE_LEVEL)
    }

    fn stored(&self, p: &mut Parser, variable: &Variable, value: Expr) -> Expr {
        monitor::filtered(p, variable, value)
    }

    fn implies_period(&self) -> bool {
        true
    }

    fn allows_up_level(&self, _: &Parser) -> bool {
        true
    }

    fn objection(&self, feature: Feature) -> Option<&'static str> {
        match feature {
            Feature::Editing => Some("ESPOL has no formats: give a word count and an array row or a pointer"),
            Feature::CoreToCore => Some("READ and WRITE need a file; REPLACE moves between arrays"),
            Feature::NumberedCase => Some("the arms of a CASE statement count from 0, and take no numbers"),
            _ => None,
        }
    }
}
