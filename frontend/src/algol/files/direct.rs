//! Direct I/O: READ and WRITE between direct files and direct arrays, and the attributes of those arrays.
//!
//! A transfer is finished by the time its statement is, so its event is caused at once.

use saguaro_ir::service::File;
use saguaro_ir::service::file::{Carriage, Transfer, state};

use super::super::prelude::*;
use super::super::tasks;
use super::{call, designator, unsupported};

const SITE_ATTRIBUTES: &[&str] = &["IOCW", "IOMASK", "IOADDRESS", "IOTIME"];
/// The value of IOERRORTYPE at the end of a file.
const END_OF_FILE_ERROR: i64 = 6;

/// What follows `READ(` or `WRITE(`, when a direct file comes next. Gives the result of the transfer.
pub fn direct_transfer(p: &mut Parser, writes: bool) -> Parsed<Expr> {
    let start = p.span();
    let file = designator(p)?;
    let (mut carriage, mut amount, mut controls_device) = (Carriage::Next, Expr::integer(0), false);
    if p.accept("[") {
        controls_device = p.accept_keyword("CONTROL");
        let words = [("SPACE", Carriage::Space), ("SKIP", Carriage::Skip), ("NO", Carriage::No)];
        carriage =
            words.iter().find(|(word, _)| p.accept_keyword(word)).map_or(Carriage::Record, |found| found.1);
        if carriage != Carriage::No {
            amount = p.integer()?;
        }
        p.expect("]")?;
    }
    p.expect_comma()?;
    let length = p.integer()?;
    p.expect_comma()?;
    let row = p.array_row()?;
    check_direct(p, &row);
    p.expect(")")?;
    let mut steps = Vec::new();
    let service = if writes { File::DirectWrite } else { File::DirectRead };
    let arguments = [file, Expr::integer(carriage as i64), amount, length, row.descriptor];
    let transfer = match controls_device {
        true => unsupported(p, "CONTROL on a direct file", start, Type::Boolean),
        false => call(service, arguments, Type::Boolean),
    };
    let result = p.saved(transfer, &mut steps);
    if p.at("[") {
        steps.push(p.bracketed(tasks::cause_event)?);
    }
    Ok(Expr::after(steps, result))
}

fn check_direct(p: &mut Parser, row: &Array) {
    if !row.direct || row.lower_bounds.len() != 1 {
        p.report(
            p.scanner.previous(),
            format!("direct I/O needs a row of a DIRECT array, which {} is not", p.text(row.name)),
        );
    }
}

fn last_transfer(row: Array, part: Transfer, ty: Type) -> Expr {
    call(File::LastTransfer, [row.descriptor, Expr::integer(part as i64)], ty)
}

/// The value of `WAIT(row)`.
pub fn direct_result(p: &mut Parser, row: Array) -> Expr {
    check_direct(p, &row);
    last_transfer(row, Transfer::State, Type::Boolean)
}

/// What follows `row.`.
pub fn array_attribute(p: &mut Parser, row: Array) -> Parsed<Value> {
    check_direct(p, &row);
    let start = p.span();
    let at_end = |row| last_transfer(row, Transfer::State, Type::Boolean).field(state::EOF.ilog2() as u8, 1);
    let value = if p.accept("IORESULT") {
        last_transfer(row, Transfer::State, Type::Boolean)
    } else if p.accept("IOEOF") {
        at_end(row).retyped(Type::Boolean)
    } else if p.accept("IOERRORTYPE") {
        at_end(row).arithmetic(Operator::Mult, Expr::integer(END_OF_FILE_ERROR))
    } else if let Some(part) = p.accept_any(&[
        ("IOWORDS", Transfer::Words),
        ("IOCHARACTERS", Transfer::Characters),
        ("IORECORDNUM", Transfer::Record),
    ]) {
        last_transfer(row, part, Type::Integer)
    } else if let Some(truth) =
        p.accept_any(&[("IOCOMPLETE", true), ("IOPENDING", false), ("IOCANCEL", false)])
    {
        // Nothing is ever under way, so there is nothing to cancel.
        if p.accept(":=") { p.boolean()? } else { Expr::boolean(truth) }
    } else if let Some(name) = SITE_ATTRIBUTES.iter().find(|name| p.accept(name)) {
        if p.accept(":=") {
            p.right_side(Type::Real, || Expr::zero(Type::Real).into())?;
        }
        unsupported(p, &format!("the direct array attribute {name}"), start, Type::Real)
    } else {
        return Err(p.expected("an attribute of a direct array"));
    };
    if p.at(":=") {
        return Err(p.error(p.since(start), "this attribute can only be read"));
    }
    Ok(value.into())
}
