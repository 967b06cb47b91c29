//! Where NEWP's files and output messages differ from ALGOL's.

use saguaro_ir::service::file::CloseOption;

use super::prelude::*;
use crate::algol::files::{self, statements};
use crate::algol::tasks::call;

pub static MODULE: Module = Module {
    declarations: &[("OUTPUTMESSAGE ARRAY", messages)],
    statements: &[("CLOSE", |p| close(p).map(Stmt::from)), ("SEEK", |p| seek(p, false).map(Stmt::from))],
    functions: &[("CLOSE", |p| close(p).map(Value::from)), ("SEEK", |p| seek(p, true).map(Value::from))],
    ..Module::EMPTY
};

fn messages(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    for token in p.rest_of_declaration() {
        if p.spells(token, "EMPTY")
            || matches!(token.kind, TokenKind::String(id) if p.scanner.string(id).bits == 0)
        {
            p.report(token.span, "an output message has no empty strings; write a blank instead");
        }
    }
    inherited(files::MODULE.declarations, "OUTPUTMESSAGE ARRAY")(p, prefix)
}

fn close(p: &mut Parser) -> Parsed<Expr> {
    let options = [
        ("RETAIN", CloseOption::Rewind),
        ("*", CloseOption::Rewind),
        ("REEL", CloseOption::Rewind),
        ("LOCK", CloseOption::Lock),
        ("CRUNCH", CloseOption::Crunch),
        ("PURGE", CloseOption::Purge),
    ];
    statements::with_option(p, &options, statements::closing)
}

fn seek(p: &mut Parser, is_function: bool) -> Parsed<Expr> {
    use saguaro_ir::service::File;
    p.parenthesized(|p| {
        let file = files::buffered(p, "SEEK")?;
        p.bracketed(|p| match !p.second_is("]") && p.accept("SPACE") {
            true => Ok(call(File::Space, [file, p.integer()?, Expr::boolean(is_function)], Type::Boolean)),
            false => Ok(call(File::Seek, [file, p.integer()?], Type::Boolean)),
        })
    })
}

/// Every file here has one copy, one row, one station and one subfile, which a parameter of 0 or 1 names.
pub fn attribute_parameters(p: &mut Parser) -> Parsed<bool> {
    const KEYWORDS: [&str; 4] = ["COPY", "ROW", "STATION", "SUBFILE"];
    if !p.at("(") || !KEYWORDS.iter().any(|word| p.second_is(word)) {
        return Ok(false);
    }
    let parameter = |p: &mut Parser| {
        if !KEYWORDS.iter().any(|word| p.accept(word)) {
            return Err(p.expected("COPY, ROW, STATION or SUBFILE"));
        }
        p.expect("=")?;
        Ok(!matches!(p.integer()?.as_integer(), Some(0 | 1)))
    };
    Ok(p.parenthesized(|p| p.list(parameter))?.contains(&true))
}
