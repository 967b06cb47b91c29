//! Jobs and the user database, which only the mainframe has. Each compiles, and stops by name if it is reached.

use super::super::prelude::*;
use super::statements::refuse_rest;
use super::{at_designator, designator};

/// `ZIP WITH` a file or an array row.
pub fn zip(p: &mut Parser) -> Parsed<Stmt> {
    let start = p.scanner.previous();
    p.expect("WITH")?;
    if at_designator(p) {
        designator(p)?;
    } else {
        p.array_row()?;
    }
    Ok(p.unsupported("ZIP", p.since(start)))
}

/// The parenthesized arguments of the function `name`.
pub fn function(p: &mut Parser, name: &str, ty: Type) -> Parsed<Expr> {
    let start = p.scanner.previous();
    Ok(p.parenthesized(|p| refuse_rest(p, name, start))?.retyped(ty))
}
