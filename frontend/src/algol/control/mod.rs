//! Fault handling, clean-up procedures, resizing, procedure references and structure blocks.

mod fault;
mod reference;
mod structure;

use saguaro_ir::Tag;
use saguaro_ir::service::Control;

pub use self::reference::procedure_actual;
pub use self::structure::{Outside, Structures, other_declaration, other_specifier, pending_body};
use super::prelude::*;

pub static MODULE: Module = Module {
    declarations: &[
        ("EPILOG PROCEDURE", |p, prefix| clean_up(p, prefix, Control::Epilog)),
        ("EXCEPTION PROCEDURE", |p, prefix| clean_up(p, prefix, Control::Exception)),
        ("PROLOG PROCEDURE", structure::prolog),
        ("PROCEDURE REFERENCE", reference::declaration),
        ("TYPE STRUCTURE", structure::declaration),
    ],
    specifiers: &[("PROCEDURE REFERENCE", reference::specification)],
    statements: &[
        ("ON", fault::on),
        ("TRY", fault::try_statement),
        ("RESIZE", resize),
        ("DEALLOCATE", |p| {
            Ok(call(Control::Deallocate, [p.parenthesized(any_array)?.descriptor], Type::Void).into())
        }),
        ("PROGRAMDUMP", program_dump),
    ],
    functions: &[("TRY", fault::try_expression), ("ISVALID", is_valid)],
    ..Module::EMPTY
};

fn call(service: Control, arguments: impl Into<Vec<Expr>>, ty: Type) -> Expr {
    Expr::service(service, arguments.into(), ty)
}

/// Reads a procedure that takes no parameters and gives no value.
fn plain_procedure(p: &mut Parser, prefix: Prefix, what: &str) -> Parsed<Rc<Procedure>> {
    let procedure = p.procedure_declaration(prefix)?;
    if procedure.signature.result.is_some()
        || procedure.signature.formals.as_ref().is_none_or(|formals| !formals.is_empty())
    {
        return Err(p.error(procedure.ident.span, format!("{what} has no type and no parameters")));
    }
    Ok(procedure)
}

fn clean_up(p: &mut Parser, prefix: Prefix, service: Control) -> Parsed<()> {
    let procedure = plain_procedure(p, prefix, "an epilog or exception procedure")?;
    if procedure.forward.get() {
        return Ok(());
    }
    if !p.structures.cleaned.insert(p.frame) {
        return Err(p.error(procedure.ident.span, "a block can have only one epilog or exception procedure"));
    }
    p.owns();
    p.on_entry(call(service, [procedure.callee.clone()], Type::Void).into());
    Ok(())
}

/// An array or a subarray, of values or of anything else.
pub fn any_array(p: &mut Parser) -> Parsed<Array> {
    let start = p.span();
    match p.peek_symbol() {
        Some(Symbol::Object(object)) if let Some(array) = object.array() => {
            p.accept_symbol();
            match p.subscripts(array)? {
                Value::Array(array) => Ok(array),
                value => Err(p.mismatch("an array", &value, start)),
            }
        }
        _ => p.array(),
    }
}

fn resize(p: &mut Parser) -> Parsed<Stmt> {
    p.parenthesized(|p| {
        let (start, array) = (p.span(), any_array(p)?);
        if array.read_only {
            return Err(p.error(p.since(start), "a value array cannot be resized"));
        }
        p.expect_comma()?;
        let length = p.integer()?;
        let options = [("RETAIN", true), ("PAGED", true), ("DISCARD", false)];
        let retain =
            p.comma() && p.accept_any(&options).ok_or_else(|| p.expected("RETAIN, DISCARD or PAGED"))?;
        if array.lower_bounds.len() > 1 && !retain {
            p.report(p.since(start), "an upper dimension can be resized only with RETAIN");
        }
        Ok(call(Control::Resize, [array.descriptor, length, Expr::boolean(retain)], Type::Void).into())
    })
}

/// The options say what else the mainframe would print. Every dump here has the frames and their variables.
fn program_dump(p: &mut Parser) -> Parsed<Stmt> {
    const OPTIONS: &str = "ARRAY ARRAYS PRESENTARRAY PRESENTARRAYS BASE CODE DBS FILE FILES LIBRARIES PRIVATELIBRARIES \
        SIBS CRITICALBLOCK TODISK TOPRINTER ALL";
    let option = |p: &mut Parser| {
        if OPTIONS.split_whitespace().any(|word| p.accept(word)) {
            Ok(Stmt::EMPTY)
        } else {
            p.arithmetic().map(Stmt::from)
        }
    };
    let mut statements = if p.at("(") { p.parenthesized(|p| p.list(option))? } else { Vec::new() };
    statements.push(call(Control::Dump, [], Type::Void).into());
    Ok(Stmt::Sequence(statements))
}

fn is_valid(p: &mut Parser) -> Parsed<Value> {
    p.expect("(")?;
    let start = p.span();
    let valid = match p.peek_symbol() {
        Some(Symbol::Object(object)) if let Some(valid) = object.validity(p)? => valid,
        Some(Symbol::Procedure(_)) => p.procedure_designator()?.callee.clone().has_tag(Tag::Reference),
        _ => {
            let mut setup = Vec::new();
            let descriptor = match p.operand()? {
                Value::Array(array) => array.descriptor,
                Value::Variable(variable) if variable.place.ty != Type::Pointer => {
                    p.program.text_row(" ").with_field(43, 1, Expr::boolean(variable.read_only))
                }
                value => p.pointer_from(value, start)?.expr,
            };
            let descriptor = p.saved(descriptor, &mut setup);
            let to_write = p.comma()
                && p.accept_any(&[("READABLE", false), ("READWRITE", true)])
                    .ok_or_else(|| p.expected("READABLE or READWRITE"))?;
            let allows = if to_write {
                descriptor.clone().field(43, 1).test(Operator::Equl, Expr::integer(0))
            } else {
                Expr::boolean(true)
            };
            Expr::after(setup, descriptor.has_tag(Tag::Descriptor).test(Operator::Land, allows))
        }
    };
    p.expect(")")?;
    Ok(valid.into())
}

/// The value of a mnemonic, or the number of an attribute, of tasks or libraries.
pub fn mnemonic(name: &str) -> Option<i64> {
    saguaro_ir::task::mnemonic(name)
}

/// Reads an event designator, and gives the statement that causes it.
pub fn cause_event(p: &mut Parser) -> Parsed<Stmt> {
    Err(p.expected("an event"))
}
