//! What each kind of formal parameter must supply.

use saguaro_ir::code_file::Parameter;

use super::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Value,
    /// In neither the value part nor the reference part.
    Name,
    Reference,
}

/// A kind of formal parameter: the cells it takes, and how a call fills them.
pub trait Kind {
    /// As a specification spells it. Two formals match if these are equal.
    fn describe(&self) -> String;

    /// As [`Self::describe`], for a library or its client, whose declarations are not this program's.
    fn describe_to_others(&self, _: &Parser) -> String {
        self.describe()
    }

    /// Adds the parameter's cells to the current frame, and says what its name stands for.
    fn declare(&self, p: &mut Parser, ident: Ident, mode: Mode) -> Parsed<Symbol>;

    /// Reads an actual parameter.
    fn actual(&self, p: &mut Parser, mode: Mode, cells: &mut Vec<Expr>) -> Parsed<()>;

    fn allows_value(&self) -> bool {
        false
    }

    /// The class of its value or its elements, where a dialect needs to know.
    fn class(&self) -> Option<Class> {
        self.as_array().map(|array| array.class)
    }

    /// What kind of array this is, if it is an array of values.
    fn as_array(&self) -> Option<&ArrayKind> {
        None
    }

    /// The kind of ALGOL's that has the same cells, and so answers for this one in the three methods below.
    fn underlying(&self) -> Option<&dyn Kind> {
        None
    }

    /// The same for all kinds that take the same actual parameters from a call that cannot see them.
    fn shape(&self) -> String {
        self.underlying().map_or_else(|| self.describe(), Kind::shape)
    }

    /// Receives an actual parameter from such a call, and gives the cells that `formal` needs.
    fn adapt(&self, p: &mut Parser, formal: &Formal, cells: &mut Vec<Expr>) -> Parsed<()> {
        if let Some(kind) = self.underlying() {
            return kind.adapt(p, formal, cells);
        }
        let first = p.program.frame(p.frame).parameters.len();
        match self.declare(p, formal.ident, Mode::Name)? {
            Symbol::Variable(variable) if formal.mode == Mode::Value => {
                cells.push(variable.place.into_load())
            }
            _ => {
                let received = p.program.frame(p.frame).parameters[first..].iter();
                cells.extend(
                    received.map(|&cell| Place::variable(cell, p.program.variable(cell).ty).into_load()),
                );
            }
        }
        Ok(())
    }

    /// How the command line fills the cells, if the procedure is the program.
    fn program_parameters(&self, mode: Mode) -> Vec<Parameter> {
        self.underlying().map_or_else(|| vec![Parameter::Zero], |kind| kind.program_parameters(mode))
    }
}
