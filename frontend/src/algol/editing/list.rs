//! List elements. Each becomes a call of a service, and a branch past the rest if the transfer has stopped.

use saguaro_ir::service::Editing;
use saguaro_ir::service::editing::Kind as ElementKind;

use super::super::prelude::*;
use super::super::text;
use super::named::{self, Sort};

/// What is known of the transfers that a list serves.
#[derive(Clone, Copy)]
pub struct Use {
    pub may_read: bool,
    /// Free-field output may name every element.
    pub may_name: bool,
}

impl Use {
    pub const EITHER: Self = Self { may_read: true, may_name: true };
}

/// Reads elements with commas between them.
pub fn whole(p: &mut Parser, purpose: Use) -> Parsed<Stmt> {
    let end = p.new_label();
    let mut statements = p.list(|p| element(p, purpose, end))?;
    statements.push(Stmt::Label(end));
    Ok(Stmt::Sequence(statements))
}

fn element(p: &mut Parser, purpose: Use, end: LabelId) -> Parsed<Stmt> {
    let inner = &mut |p: &mut Parser| p.nested(|p| element(p, purpose, end));
    if let Some(list) = named::designator(p, Sort::List)? {
        return Ok(Expr::call(list, Vec::new(), Type::Void).into());
    }
    if p.at("[") {
        return p.bracketed(|p| p.list(inner)).map(Stmt::Sequence);
    }
    match p.accept_any(&["FOR", "THRU", "WHILE", "DO", "IF", "CASE"].map(|word| (word, word))) {
        Some("FOR") => p.for_clause(inner),
        Some("THRU") => p.thru_clause(inner),
        Some("WHILE") => p.while_clause(inner),
        Some("DO") => {
            let body = inner(p)?;
            p.expect("UNTIL")?;
            Ok(Stmt::repeat_until(body, p.condition()?))
        }
        Some("IF") => {
            let condition = p.condition()?;
            p.expect("THEN")?;
            Ok(Stmt::choose(condition, inner(p)?, if p.accept("ELSE") { inner(p)? } else { Stmt::EMPTY }))
        }
        Some(_) => {
            let selector = p.arithmetic()?;
            p.expect("OF")?;
            Ok(Stmt::select(selector, p.parenthesized(|p| p.list(inner))?, None))
        }
        None => simple(p, purpose, end),
    }
}

fn simple(p: &mut Parser, purpose: Use, end: LabelId) -> Parsed<Stmt> {
    let is_named = p.accept("*");
    let start = p.span();
    let value = p.expression()?;
    let mut statements = Vec::new();
    if (is_named || purpose.may_name) && !matches!(value, Value::Literal(_)) {
        let is_constant = matches!(&value, Value::Expr(expr) if expr.as_operand().is_some());
        let spelling = if is_constant { "<CNST>".to_owned() } else { p.scanner.map().text(p.since(start)) };
        statements.push(name(p, &spelling, is_named));
    }
    let count = (value.is_pointer() && p.accept("FOR")).then(|| p.arithmetic()).transpose()?;
    statements.push(Stmt::when(call(p, value, count, purpose.may_read, start)?, Stmt::Goto(end)));
    Ok(Stmt::Sequence(statements))
}

/// Gives the next element a name for free-field output.
pub fn name(p: &mut Parser, name: &str, always: bool) -> Stmt {
    Expr::service(Editing::Name, vec![p.program.text_row(name), Expr::boolean(always)], Type::Void).into()
}

fn kind_of(ty: Type) -> Option<Expr> {
    let kind = match ty {
        Type::Integer => ElementKind::Integer,
        Type::Real | Type::Word => ElementKind::Real,
        Type::Double => ElementKind::Double,
        Type::Complex => ElementKind::Complex,
        Type::Boolean => ElementKind::Boolean,
        Type::String => ElementKind::String,
        _ => return None,
    };
    Some(Expr::integer(kind as i64))
}

/// The call that edits `value`, and says whether the transfer has stopped.
pub fn call(p: &mut Parser, value: Value, count: Option<Expr>, may_read: bool, start: Span) -> Parsed<Expr> {
    let (service, arguments) = match (kind_of(value.ty()), value) {
        (_, Value::Literal(literal)) => {
            let text = p.program.text_row(&super::super::files::literal_characters(&literal));
            (
                Editing::Literal,
                [text]
                    .into_iter()
                    .chain(literal.to_word().map(|word| Expr::word(word, Type::Real)))
                    .collect(),
            )
        }
        (_, Value::Array(row))
            if row.lower_bounds.len() == 1
                && count.is_none()
                && let Some(kind) = kind_of(row.class.ty) =>
        {
            (Editing::Row, vec![kind, row.descriptor])
        }
        (_, value) if value.is_pointer() => {
            (Editing::Characters, [p.pointer_from(value, start)?.expr].into_iter().chain(count).collect())
        }
        (Some(kind), Value::Variable(variable)) if may_read => {
            (Editing::Variable, vec![kind, variable.place.reference()])
        }
        (Some(kind), value) if value.ty() == Type::String => {
            (Editing::Value, vec![kind, text::ebcdic_string(p, value, start)?])
        }
        (Some(kind), value) => (Editing::Value, [kind].into_iter().chain(value.into_expr()).collect()),
        (None, value) => {
            return Err(p.error(p.since(start), format!("{} cannot be a list element", value.describe())));
        }
    };
    Ok(Expr::service(service, arguments, Type::Boolean))
}
