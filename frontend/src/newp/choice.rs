//! IF and CASE among variables or files.

use super::case::selector;
use super::prelude::*;
use crate::algol::files;

/// Whether a file that IF or CASE chooses comes next, perhaps in parentheses.
pub fn at_files(p: &mut Parser) -> bool {
    let (mark, mut open, mut has_choice) = (p.scanner.mark(), 0, false);
    while !p.at(";") && p.peek().kind != TokenKind::End {
        if p.at("IF") || p.at("CASE") {
            (open, has_choice) = (open + 1, true);
        } else if open > 0 {
            open -= i32::from(p.at("THEN") || p.at("OF"));
        } else if !p.at("(") {
            break;
        }
        p.advance();
    }
    let is_file = has_choice
        && p.peek_symbol().and_then(|symbol| files::cell_of(&symbol)).is_some()
        && !p.second_is(".");
    p.scanner.reset(mark);
    is_file
}

/// Reads such a choice, and gives what a name for the chosen file would mean.
pub fn file(p: &mut Parser) -> Parsed<Symbol> {
    let handle = among(p, &files::designator)?;
    Ok(files::in_cell(Place::indirect(p.reference_to_copy(handle), Type::Integer)))
}

/// Reads such a choice, if one in parentheses comes next and an attribute follows it.
pub fn attribute_owner(p: &mut Parser) -> Parsed<Option<(Symbol, Ident)>> {
    if !p.at("(") || !at_files(p) {
        return Ok(None);
    }
    let (mark, span, mut open) = (p.scanner.mark(), p.advance().span, 1);
    while open > 0 && !p.at(";") && p.peek().kind != TokenKind::End {
        open += i32::from(p.at("(")) - i32::from(p.at(")"));
        p.advance();
    }
    let has_attribute = p.at_attribute();
    p.scanner.reset(mark);
    let ident = Ident { name: p.scanner.intern("this choice"), span };
    has_attribute.then(|| Ok((file(p)?, ident))).transpose()
}

/// Reads what `one` reads, or an IF or a CASE that chooses among such.
pub fn among(p: &mut Parser, one: &dyn Fn(&mut Parser) -> Parsed<Expr>) -> Parsed<Expr> {
    let inner = |p: &mut Parser| p.nested(|p| among(p, one));
    if p.at("(") {
        p.parenthesized(inner)
    } else if p.accept("IF") {
        let (condition, (), first, (), second) =
            (p.condition()?, p.expect("THEN")?, inner(p)?, p.expect("ELSE")?, inner(p)?);
        Ok(Expr::choose(condition, first, second))
    } else if p.accept("CASE") {
        Ok(Expr::select(selector(p)?.0, p.parenthesized(|p| p.list(inner))?))
    } else {
        one(p)
    }
}
