//! FIELD and LAYOUT declarations.

use super::declaration::each;
use crate::algol::prelude::*;
use crate::systems::field::{Layout, Part};

fn bits(p: &mut Parser) -> Parsed<Part> {
    let start = p.span();
    p.open_field(false, start).map(Part::Bits)
}

/// `name = left:bits`.
fn named_field(p: &mut Parser) -> Parsed<Part> {
    let ident = p.new_name()?;
    let part = p.expect("=").and_then(|()| bits(p));
    p.declare(ident, part.clone().map_or(Symbol::Faulty, Symbol::object));
    part
}

pub fn fields(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a field", &[]);
    each(p, named_field).map(drop)
}

pub fn layouts(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a layout", &[]);
    let layout = |p: &mut Parser| {
        let (ident, parts) = (p.new_name()?, p.parenthesized(|p| each(p, layout_item)));
        p.declare(ident, parts.clone().map(Layout).map_or(Symbol::Faulty, Symbol::object));
        parts
    };
    each(p, layout).map(drop)
}

fn layout_item(p: &mut Parser) -> Parsed<(Part, Option<Expr>)> {
    let mark = p.scanner.mark();
    let is_new = matches!(p.scanner.next_unexpanded().kind, TokenKind::Word(_)) && p.accept_raw("=");
    p.scanner.reset(mark);
    let part = match () {
        _ if is_new => named_field(p)?,
        _ if let Some(part) = Part::accept_named(p) => part,
        _ => bits(p)?,
    };
    let default = p.accept(":=").then(|| p.constant_integer(0..=Word::MAX_INTEGER)).transpose()?;
    Ok((part, default.map(Expr::integer)))
}
