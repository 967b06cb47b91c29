//! CASE, whose selector may be of any scalar type and whose labels may start anywhere.

use super::prelude::*;
use super::scalar::{self, Constant, TypeName};

pub static MODULE: Module =
    Module { statements: &[("CASE", statement)], functions: &[("CASE", expression)], ..Module::EMPTY };

const WIDEST_SPAN: i64 = 1023;

/// Reads through the word OF.
pub fn selector(p: &mut Parser) -> Parsed<(Expr, Option<Named>)> {
    let (start, value) = (p.span(), p.operation(Precedence::Sum)?);
    let named = scalar::named_of(&value);
    let selector = p.number(scalar::ordinal(value), start)?;
    p.expect("OF")?;
    Ok((selector, named))
}

fn expression(p: &mut Parser) -> Parsed<Value> {
    let (start, (selector, _)) = (p.scanner.previous(), selector(p)?);
    let arms = p.parenthesized(|p| p.list(Parser::expression))?;
    p.choice(arms, |arms| Expr::select(selector, arms), start)
}

fn at_label(p: &mut Parser) -> bool {
    p.peek_object::<Constant>().is_some()
        || (p.peek_object::<TypeName>().is_some() && !scalar::at_type(p))
        || (p.at_case_number() && !p.second_is("["))
}

fn statement(p: &mut Parser) -> Parsed<Stmt> {
    let (selector, named) = selector(p)?;
    p.expect("BEGIN")?;
    if !at_label(p) {
        return p.case_body(selector);
    }
    let (begin, mut labels, mut arms) = (p.scanner.previous(), Vec::new(), Vec::new());
    loop {
        if at_label(p) {
            arms.push(Vec::new());
        }
        let statement = match arm_labels(p, named, arms.len() - 1, &mut labels) {
            Ok(()) => p.listed_statement(),
            Err(reported) => p.finish_item(Err(reported)),
        };
        arms.last_mut().into_iter().zip(statement).for_each(|(arm, statement)| arm.push(statement));
        if !p.accept(";") {
            p.end(begin)?;
            return table(p, selector, labels, arms);
        }
    }
}

/// A label's value, or none for ELSE; its arm; and its place.
type Label = (Option<i64>, usize, Span);

fn arm_labels(p: &mut Parser, named: Option<Named>, arm: usize, labels: &mut Vec<Label>) -> Parsed<()> {
    while at_label(p) {
        let start = p.span();
        let value = match p.accept("ELSE") {
            true => None,
            false => {
                let value = scalar::expression(p, named)?.converted(Type::Integer).as_integer();
                Some(value.ok_or_else(|| p.error(p.since(start), "the label of a CASE is a constant"))?)
            }
        };
        labels.push((value, arm, p.since(start)));
        p.expect(":")?;
    }
    Ok(())
}

fn table(p: &mut Parser, selector: Expr, labels: Vec<Label>, arms: Vec<Vec<Stmt>>) -> Parsed<Stmt> {
    let values = labels.iter().filter_map(|label| label.0);
    let (least, most) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
    // Where the table can start at zero, a fault shows the selector's own value.
    let first = if least >= 0 && most <= WIDEST_SPAN { 0 } else { least };
    let selector =
        if first == 0 { selector } else { selector.converted(Type::Integer).minus(Expr::integer(first)) };
    let arms = arms.into_iter().map(Stmt::Sequence).collect();
    let mut case = Case { selector, table: Vec::new(), arms, otherwise: None };
    for (value, arm, span) in labels {
        let entry = match value.map(|value| value - first) {
            None => &mut case.otherwise,
            Some(index) if index > WIDEST_SPAN => {
                return Err(p.error(span, format!("the labels of a CASE can be at most {WIDEST_SPAN} apart")));
            }
            Some(index) => {
                case.table.resize(case.table.len().max(index as usize + 1), None);
                &mut case.table[index as usize]
            }
        };
        if entry.replace(arm).is_some() {
            p.report(span, "this CASE statement has the same choice twice");
        }
    }
    Ok(Stmt::Case(Box::new(case)))
}
