//! Where NEWP's libraries differ from ALGOL's.

use saguaro_ir::service::{Block, Library, Text};

use super::prelude::*;
use super::{module, procedure};
use crate::algol::files;
use crate::algol::libraries::{self, export};
use crate::algol::tasks::call;
use crate::systems::address;

pub static MODULE: Module = Module {
    declarations: &[("LIBRARY", library), ("EXPORT", exports)],
    statements: &[
        ("FREEZE", freeze),
        ("SETACTUALNAME", |p| Ok(rename(p)?.into_expr().map_or(Stmt::EMPTY, Stmt::from))),
    ],
    functions: &[("SETACTUALNAME", rename)],
    ..Module::EMPTY
};

const MOST_LIBRARIES: usize = 150;

#[derive(Default)]
pub struct Libraries {
    declared: usize,
    is_frozen_as_mcp: bool,
}

fn library(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    let before = p.scopes.innermost().len();
    let declared = inherited(libraries::MODULE.declarations, "LIBRARY")(p, prefix);
    let new = p.scopes.innermost()[before..]
        .iter()
        .filter(|binding| binding.symbol.describe() == "a library")
        .count();
    p.newp_mut().libraries.declared += new;
    if p.newp().libraries.declared > MOST_LIBRARIES {
        p.report(prefix.span, format!("a program can declare at most {MOST_LIBRARIES} libraries"));
    }
    declared
}

/// Reads SYSTEMLIB, if it comes next. Every client has every linkage class, so it grants nothing more.
pub fn library_attribute(p: &mut Parser) -> Parsed<bool> {
    if !p.accept("SYSTEMLIB") {
        return Ok(false);
    }
    if !p.scanner.option("MCP") {
        p.report(p.scanner.previous(), "SYSTEMLIB needs $SET MCP");
    }
    if p.accept("=") {
        p.boolean()?;
    }
    Ok(true)
}

fn exports(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    if module::export_list(p)? {
        return Ok(());
    }
    if module::in_alternative(p) {
        p.report(prefix.span, "an alternative cannot have an EXPORT; put it in the module's body");
    } else if p.newp().libraries.is_frozen_as_mcp {
        p.report(prefix.span, "no EXPORT can follow FREEZE(MCP)");
    }
    for token in p.rest_of_declaration() {
        let TokenKind::Word(name) = token.kind else { continue };
        if let Some(Symbol::Procedure(procedure)) = p.scopes.find(name).map(|binding| binding.symbol.clone())
            && (procedure::is_inline(p, procedure.frame) || has_scalar_type(&procedure.signature))
        {
            p.report(
                token.span,
                "a library cannot export a procedure that is INLINE or has a scalar type in its heading",
            );
        }
    }
    inherited(libraries::MODULE.declarations, "EXPORT")(p, prefix)
}

fn has_scalar_type(signature: &Signature) -> bool {
    let classes = signature.formals.iter().flatten().map(|formal| formal.kind.class());
    classes.chain([signature.result]).flatten().any(|class| class.named.is_some())
}

fn freeze(p: &mut Parser) -> Parsed<Stmt> {
    if !p.second_is("MCP") {
        return inherited(libraries::MODULE.statements, "FREEZE")(p);
    }
    p.parenthesized(|p| p.expect("MCP"))?;
    if !p.scanner.option("MCP") {
        p.report(p.scanner.previous(), "FREEZE(MCP) needs $SET MCP");
    }
    p.newp_mut().libraries.is_frozen_as_mcp = true;
    export::note_sharing(p);
    Ok(call(Library::Freeze, [Expr::integer(saguaro_ir::service::library::PERMANENT)], Type::Void).into())
}

/// The body `BY CALLING selector`. The selector is given LIBPARAMETER as an array and a length.
pub fn dynamic(p: &mut Parser, procedure: &Procedure) -> Parsed<Stmt> {
    const SELECTOR: &str = "PROCEDURE (REAL ARRAY [0], VALUE INTEGER, PROCEDURE (TASK))";
    export::dynamic_with(p, procedure, SELECTOR, |p, parameter| {
        let mut steps = Vec::new();
        let text = p.saved(parameter, &mut steps);
        let length = p.saved(call(Text::Length, [text.clone()], Type::Integer), &mut steps);
        // A comparison with a longer constant must not run off the end.
        let words = length.clone().plus(Expr::integer(256));
        let row = p.saved(
            call(Block::Array, [Expr::integer(Size::Single as i64), words], Type::Descriptor),
            &mut steps,
        );
        steps.push(
            call(Text::Put, [row.clone(), text, Expr::integer(Size::Byte as i64)], Type::Pointer).into(),
        );
        p.owns();
        vec![Expr::after(steps, row), length]
    })
}

/// Lets SETACTUALNAME know an entry point, which has just been declared, by a reference to it.
pub fn note_entry_point(p: &mut Parser, procedure: &Procedure) {
    if let Some(key) = p.libraries.import_key(procedure.ident.span) {
        p.on_entry(
            call(Library::EntryPoint, key.into_iter().chain([procedure.callee.clone()]), Type::Void).into(),
        );
    }
}

/// SETACTUALNAME. A formal array or file does not tell which library it came from.
fn rename(p: &mut Parser) -> Parsed<Value> {
    let (start, mark) = (p.scanner.previous(), p.scanner.mark());
    p.expect("(")?;
    let (is_entry_point, is_formal) = match p.peek_symbol() {
        Some(Symbol::Procedure(found)) => (found.frame.is_some(), found.frame.is_none()),
        Some(Symbol::Array(array)) => (false, is_parameter(p, array.id)),
        Some(other) => (
            false,
            files::cell_of(&other).and_then(|cell| cell.cell()).is_some_and(|cell| is_parameter(p, cell)),
        ),
        None => (true, false),
    };
    if !is_entry_point {
        p.require_at(start, Unsafe::Misc, "SETACTUALNAME of a file, an array or a formal procedure");
    }
    if !is_formal {
        p.scanner.reset(mark);
        return inherited(libraries::MODULE.functions, "SETACTUALNAME")(p);
    }
    if let Some(Symbol::Procedure(formal)) = p.peek_symbol() {
        p.accept_symbol();
        p.expect_comma()?;
        let arguments = [formal.callee.clone()].into_iter().chain(files::text_argument(p)?);
        return p.expect(")").map(|()| call(Library::RenamePassed, arguments, Type::Integer).into());
    }
    address::named_cell(p)
        .and_then(|_| p.expect_comma())
        .and_then(|()| p.pointer())
        .and_then(|_| p.expect(")"))?;
    let stop = p.unsupported("SETACTUALNAME of a formal array or file", p.since(start));
    Ok(Expr::after(vec![stop], Expr::integer(0)).into())
}

fn is_parameter(p: &Parser, cell: VariableId) -> bool {
    matches!(p.program.variable(cell).home, Home::Frame(frame) if p.program.frame(frame).parameters.contains(&cell))
}
