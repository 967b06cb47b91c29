//! The READ and WRITE statements.

use saguaro_ir::service::Editing;
use saguaro_ir::service::editing::{Options, Style};
use saguaro_ir::service::file::{Carriage, state};

use super::super::prelude::*;
use super::super::{files, text};
use super::format;
use super::list::{self, Use};
use super::named::{self, Sort};

/// What moves, after the options and the target.
enum Body {
    List([Expr; 2], Stmt),
    Record(Editing, Vec<Expr>),
}

/// A transfer of a list to or from `target`, which gives the result word.
pub fn with_list(options: Options, target: [Expr; 3], layout: [Expr; 2], list: Stmt) -> Expr {
    let arguments = [Expr::integer(options.encode())].into_iter().chain(target).chain(layout).collect();
    let begun = Expr::service(Editing::Begin, arguments, Type::Boolean).negated_condition();
    Expr::after(vec![Stmt::when(begun, list)], Expr::service(Editing::End, Vec::new(), Type::Boolean))
}

/// Reads from the opening parenthesis on, action labels included.
pub fn transfer(p: &mut Parser, reads: bool, is_function: bool) -> Parsed<Expr> {
    p.expect("(")?;
    if files::at_direct(p) {
        return files::direct_transfer(p, !reads);
    }
    let mut options = Options { reads, before: files::moves_first(p), ..Options::default() };
    let mut setup = Vec::new();
    let is_file = files::at_designator(p);
    let target = if is_file { file_part(p, &mut options, &mut setup)? } else { core_part(p)? };
    let body = if p.comma() { body(p, &mut options)? } else { Body::Record(Editing::Record, Vec::new()) };
    p.expect(")")?;
    let (start, labels) = (p.span(), labels(p)?);
    if is_function && labels.iter().any(Option::is_some) {
        return Err(p.error(p.since(start), "READ and WRITE take no action labels when they give a value"));
    }
    if !is_file && matches!(body, Body::Record(..)) && labels.iter().any(Option::is_some) {
        return Err(p.error(p.since(start), "a transfer from one array to another takes no action labels"));
    }
    let bits = labels.iter().zip(FAILURES).filter_map(|(label, bit)| label.as_ref().map(|_| bit));
    options.handled = if is_function { state::ERROR } else { bits.sum() } as u16;
    let result = match body {
        Body::List(layout, list) => with_list(options, target, layout, list),
        Body::Record(service, data) => Expr::service(
            service,
            [Expr::integer(options.encode())].into_iter().chain(target).chain(data).collect(),
            Type::Boolean,
        ),
    };
    Ok(Expr::after(
        setup,
        if options.handled == 0 || is_function { result } else { Expr::statement(jumps(p, result, labels)) },
    ))
}

/// The bits of the result word that the three action labels stand for.
const FAILURES: [u64; 3] = [state::EOF, state::PARITY, state::DATA];

fn labels(p: &mut Parser) -> Parsed<[Option<Expr>; 3]> {
    let mut labels = [None, None, None];
    if p.accept("[") {
        for label in &mut labels {
            *label = (!p.at(":") && !p.at("]")).then(|| p.designational()).transpose()?;
            if !p.accept(":") {
                break;
            }
        }
        p.expect("]")?;
    }
    Ok(labels)
}

fn jumps(p: &mut Parser, result: Expr, labels: [Option<Expr>; 3]) -> Stmt {
    let mut statements = Vec::new();
    let result = p.saved(result, &mut statements);
    for (label, bit) in labels.into_iter().zip(FAILURES) {
        statements.extend(
            label.map(|label| Stmt::when(result.clone().field(bit.ilog2() as u8, 1), Stmt::Jump(label))),
        );
    }
    Stmt::Sequence(statements)
}

/// Reads any action labels, and gives the statement that goes to the one which `result` calls for.
pub fn action_labels(p: &mut Parser, result: Expr) -> Parsed<Stmt> {
    let labels = labels(p)?;
    Ok(jumps(p, result, labels))
}

fn file_part(p: &mut Parser, options: &mut Options, setup: &mut Vec<Stmt>) -> Parsed<[Expr; 3]> {
    use Carriage::{Line, No, Record, Skip, Space, Stacker, Station, Stop, TimeLimit};
    let (file, mut amount) = (files::designator(p)?, Expr::integer(0));
    if !p.accept("[") {
        return Ok([file, amount, Expr::integer(0)]);
    }
    p.list(|p| {
        let words = [
            ("SPACE", Space),
            ("SKIP", Skip),
            ("LINE", Line),
            ("TIMELIMIT", TimeLimit),
            ("STACKER", Stacker),
            ("STATION", Station),
        ];
        // A word followed by an expression is a key word, even where the program has declared it.
        let is_key = p.peek_keyword().is_some()
            || matches!(p.peek_second().kind, TokenKind::Integer(_) | TokenKind::Word(_));
        let start = p.span();
        if p.accept_keyword("SYNCHRONIZE") {
            options.synchronize = true;
        } else if p.accept_keyword("PAGE") {
            (options.carriage, amount) = (Skip, Expr::integer(1));
        } else if let Some(&(_, carriage)) =
            [("NO", No), ("STOP", Stop)].iter().find(|(word, _)| p.accept_keyword(word))
        {
            options.carriage = carriage;
        } else if let Some(word) = ["SUBFILE", "CONTROL", "DONTWAIT", "URGENT", "MOREDATA"]
            .into_iter()
            .find(|word| p.accept_keyword(word))
        {
            while !p.at(",") && !p.at("]") && (p.accept(":") || p.expression().is_ok()) {}
            setup.push(p.unsupported(&format!("{word} in READ or WRITE"), p.since(start)));
        } else {
            options.carriage = if is_key { p.accept_any(&words) } else { None }.unwrap_or(Record);
            amount = if options.carriage == TimeLimit { whole_seconds(p)? } else { p.integer()? };
        }
        Ok(())
    })?;
    p.expect("]")?;
    Ok([file, amount, Expr::integer(0)])
}

/// A time limit, rounded up so that a short one does not become none.
fn whole_seconds(p: &mut Parser) -> Parsed<Expr> {
    let (mut setup, seconds) = (Vec::new(), p.arithmetic()?);
    let seconds = p.saved(seconds, &mut setup);
    let nearest = p.saved(seconds.clone().converted(Type::Integer), &mut setup);
    let next = nearest.clone().arithmetic(Operator::Add, Expr::integer(1));
    Ok(Expr::after(setup, Expr::choose(nearest.clone().test(Operator::Less, seconds), next, nearest)))
}

fn core_part(p: &mut Parser) -> Parsed<[Expr; 3]> {
    let start = p.span();
    p.permit(Feature::CoreToCore, start)?;
    let value = p.operation(Precedence::Sum)?;
    if !value.is_pointer()
        && !matches!(&value, Value::Variable(variable) if matches!(variable.place.at, Location::Element(_)))
    {
        return Err(p.mismatch("a file, an array row or a pointer", &value, start));
    }
    let pointer = p.pointer_from(value, start)?.expr;
    if !p.accept("(") {
        return Ok([pointer, Expr::integer(-1), Expr::integer(1)]);
    }
    let size = p.integer()?;
    let records = if p.accept(",") { p.integer()? } else { Expr::integer(1) };
    p.expect(")")?;
    Ok([pointer, size, records])
}

fn body(p: &mut Parser, options: &mut Options) -> Parsed<Body> {
    let (zero, start) = (|| Expr::integer(0), p.span());
    let layout = if let Some(format) = named::designator(p, Sort::Format)? {
        [format, zero()]
    } else if p.at("<") {
        [format::specifications(p, false)?, zero()]
    } else if p.at("*") && p.second_is(",") {
        p.advance();
        options.style = Style::Binary;
        [zero(), zero()]
    } else if ["*", "/", "["].iter().any(|symbol| p.at(symbol)) {
        let columns = |p: &mut Parser| if p.at("[") { p.bracketed(Parser::integer) } else { Ok(zero()) };
        options.names = p.accept("*");
        let count = columns(p)?;
        p.expect("/")?;
        options.style = if p.accept("/") { Style::Blanks } else { Style::Commas };
        [count, columns(p)?]
    } else {
        return record(p, options.reads);
    };
    if !matches!(options.style, Style::Binary) {
        p.permit(Feature::Editing, start)?;
    }
    let purpose = Use { may_read: options.reads, may_name: options.names };
    Ok(Body::List(layout, if p.comma() { list::whole(p, purpose)? } else { Stmt::EMPTY }))
}

/// `count, row`.
fn record(p: &mut Parser, reads: bool) -> Parsed<Body> {
    let count = p.integer()?;
    p.expect_comma()?;
    let start = p.span();
    Ok(match p.operation(Precedence::Sum)? {
        Value::Variable(string) if reads && string.place.ty == Type::String => {
            Body::Record(Editing::StringRecord, vec![count, string.place.reference()])
        }
        value if !reads && (value.ty() == Type::String || matches!(value, Value::Literal(_))) => {
            Body::Record(Editing::StringRecord, vec![count, text::ebcdic_string(p, value, start)?])
        }
        value => Body::Record(Editing::Record, vec![count, p.pointer_from(value, start)?.expr]),
    })
}
