//! MONITOR and DUMP: code that is added to assignments and to labels.

use rustc_hash::FxHashMap;
use saguaro_ir::charset;
use saguaro_ir::format::{Amount, Edit, Format, Letter, Modifiers, Phrase};
use saguaro_ir::service::editing::{Options, Style};

use super::super::files;
use super::super::prelude::*;
use super::transfer::with_list;
use super::{format, list};

/// The column after which a monitor line shows the word in hexadecimal.
const HEXADECIMAL_COLUMN: u16 = 15;

#[derive(Clone)]
enum Sink {
    File(Expr),
    Procedure(Rc<Procedure>),
}

#[derive(Clone)]
struct Watch {
    sink: Sink,
    /// The frame of the declaration. Only what lies inside it is watched.
    frame: FrameId,
    lower_bounds: Vec<Expr>,
    /// The one element that is watched, by its indexes from 0; empty for all.
    element: Vec<Expr>,
}

#[derive(Default)]
pub struct Monitors {
    variables: FxHashMap<VariableId, Vec<Watch>>,
    /// The procedures to call at each label.
    labels: FxHashMap<LabelId, Vec<FrameId>>,
    /// How often each label that a DUMP lists has been passed.
    passes: FxHashMap<LabelId, Place>,
}

pub fn monitor(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a monitor", &[]);
    p.list(|p| {
        let sink = if files::at_designator(p) {
            Sink::File(files::designator(p)?)
        } else {
            Sink::Procedure(p.procedure_designator()?)
        };
        p.parenthesized(|p| p.list(|p| monitor_element(p, &sink)))
    })?;
    Ok(())
}

fn monitor_element(p: &mut Parser, sink: &Sink) -> Parsed<()> {
    let (symbol, ident) = p.accept_symbol().ok_or_else(|| p.unknown("a variable, an array or a label"))?;
    let mut watch =
        Watch { sink: sink.clone(), frame: p.frame, lower_bounds: Vec::new(), element: Vec::new() };
    let id = match symbol {
        Symbol::Label(label) => {
            let name = p.text(ident.name).to_owned();
            return at(p, label, |p| {
                Ok(match sink {
                    Sink::File(file) => {
                        write_line(p, file, vec![literal(&format!("LABEL {name}"))], Vec::new())?
                    }
                    Sink::Procedure(procedure) => Expr::call(
                        procedure.callee.clone(),
                        vec![spelling(&name)],
                        procedure.signature.result_type(),
                    )
                    .into(),
                })
            });
        }
        Symbol::Variable(variable) if variable.place.ty.is_operand() => variable.id,
        Symbol::Array(array) if array.class.ty.is_operand() => {
            watch.lower_bounds = array.lower_bounds.clone();
            if let Value::Variable(element) = p.subscripts(Array::clone(&array))? {
                watch.element = indexes(&mut element.place.clone(), &mut |index| index.clone());
            }
            array.id
        }
        symbol => return Err(p.misused(ident, symbol.describe(), "be monitored")),
    };
    p.monitors.variables.entry(id).or_default().push(watch);
    Ok(())
}

/// Replaces each index of an element, first to last, and gives the new ones.
fn indexes(place: &mut Place, replace: &mut dyn FnMut(&Expr) -> Expr) -> Vec<Expr> {
    let Location::Element(parts) = &mut place.at else { return Vec::new() };
    let mut all =
        if let ExprKind::Load(row) = &mut parts.0.kind { indexes(row, replace) } else { Vec::new() };
    parts.1 = replace(&parts.1);
    all.push(parts.1.clone());
    all
}

/// Makes a procedure of `action`, to be called whenever the label is passed.
fn at(p: &mut Parser, label: LabelId, action: impl FnOnce(&mut Parser) -> Parsed<Stmt>) -> Parsed<()> {
    let frame = p.in_frame(FrameKind::Procedure, "", action)?;
    p.monitors.labels.entry(label).or_default().push(frame);
    Ok(())
}

pub fn at_label(p: &mut Parser, label: LabelId) -> Stmt {
    let counted = p.monitors.passes.get(&label).map(increment);
    let calls = p.monitors.labels.get(&label).into_iter().flatten();
    let calls = calls.map(|&frame| Expr::call(Expr::procedure(frame), Vec::new(), Type::Void).into());
    Stmt::Sequence(counted.into_iter().chain(calls).collect())
}

fn increment(counter: &Place) -> Stmt {
    counter.set(counter.load().plus(Expr::integer(1)))
}

/// The first six letters of a name, as a word.
fn spelling(name: &str) -> Expr {
    let codes = charset::from_text(&format!("{name:6}"));
    Expr::word(Word::from_bytes(std::array::from_fn(|index| codes[index])), Type::Real)
}

fn literal(text: &str) -> Phrase {
    Phrase::Literal(charset::from_text(text))
}

fn phrase(letter: Letter, width: Amount) -> Phrase {
    Phrase::Edit(Edit {
        repeat: Amount::Absent,
        modifiers: Modifiers::default(),
        letter,
        width,
        places: Amount::Absent,
    })
}

fn write_line(p: &mut Parser, file: &Expr, mut phrases: Vec<Phrase>, values: Vec<Expr>) -> Parsed<Stmt> {
    let span = p.scanner.previous();
    if p.scanner.option("LINEINFO") {
        phrases.insert(0, literal(&format!("({:08}) ", p.line_number(span))));
    }
    let layout = [format::row(p, &Format { writable: false, phrases }), Expr::integer(0)];
    let mut edit = |value: Expr| list::call(p, value.into(), None, false, span).map(Stmt::from);
    // A real in integer form shows as an integer.
    let elements = values.into_iter().map(|value| match value.ty {
        Type::Real => {
            let is_integer = value.clone().field(45, 7).test(Operator::Equl, Expr::integer(0));
            Ok(Stmt::choose(is_integer, edit(value.clone().retyped(Type::Integer))?, edit(value)?))
        }
        _ => edit(value),
    });
    let elements = Stmt::Sequence(elements.collect::<Parsed<_>>()?);
    Ok(with_list(Options::default(), [file.clone(), Expr::integer(0), Expr::integer(0)], layout, elements)
        .into())
}

/// The program's assignment of `value` to `variable`.
pub fn store(p: &mut Parser, variable: &Variable, value: Expr) -> Expr {
    let watches = p.monitors.variables.get(&variable.id).into_iter().flatten();
    let watches: Vec<_> = watches.filter(|watch| p.program.encloses(watch.frame, p.frame)).cloned().collect();
    let mut place = variable.place.clone();
    if watches.is_empty() {
        return place.assign(value);
    }
    let mut setup = Vec::new();
    let indexes =
        indexes(&mut place, &mut |index| p.saved(index.clone().converted(Type::Integer), &mut setup));
    let value = p.saved(value.converted(place.ty), &mut setup);
    let name = p.text(variable.name).to_owned();
    let mut result = place.clone().assign_unconverted(value.clone());
    for watch in watches {
        let subscripts =
            indexes.iter().zip(&watch.lower_bounds).map(|(index, lower)| index.clone().plus(lower.clone()));
        let watched = match &watch.sink {
            Sink::File(file) => Expr::after(
                report(p, file, &name, subscripts.collect(), [place.load(), value.clone()]),
                result.clone(),
            ),
            Sink::Procedure(procedure) => {
                let arguments = subscripts.chain([place.reference(), value.clone(), spelling(&name)]);
                Expr::call(procedure.callee.clone(), arguments.collect(), place.ty)
            }
        };
        let same = watch
            .element
            .into_iter()
            .zip(&indexes)
            .map(|(wanted, index)| wanted.test(Operator::Equl, index.clone()));
        result = Expr::choose(
            same.fold(Expr::boolean(true), |all, next| all.test(Operator::Land, next)),
            watched,
            result,
        );
    }
    Expr::after(setup, result)
}

/// Writes `NAME  [subscripts]=old:=new  (4"word")`.
fn report(
    p: &mut Parser,
    file: &Expr,
    name: &str,
    mut values: Vec<Expr>,
    [old, new]: [Expr; 2],
) -> Vec<Stmt> {
    let shortest = || phrase(Letter::U, Amount::Absent);
    let mut phrases = vec![literal(&format!("{name:6}"))];
    for index in 0..values.len() {
        phrases.extend([literal(if index == 0 { "[" } else { "," }), shortest()]);
    }
    let each = match new.ty {
        Type::Complex => vec![shortest(), literal(","), shortest()],
        Type::Boolean => vec![phrase(Letter::L, Amount::Listed)],
        _ => vec![shortest()],
    };
    phrases.extend(
        [&[literal(if values.is_empty() { "=" } else { "]=" })], &each[..], &[literal(":=")], &each[..]]
            .concat(),
    );
    let digits = Amount::Fixed(if new.ty.is_two_words() { 24 } else { 12 });
    phrases.extend([
        Phrase::Align(HEXADECIMAL_COLUMN),
        literal("  (4\""),
        phrase(Letter::H, digits),
        literal("\")"),
    ]);
    let bits = new.clone().retyped(if new.ty.is_two_words() { Type::Double } else { Type::Real });
    for value in [old, new] {
        values.extend(
            (value.ty == Type::Boolean)
                .then(|| Expr::choose(value.clone(), Expr::integer(4), Expr::integer(5))),
        );
        values.push(value);
    }
    values.push(bits);
    write_line(p, file, phrases, values).into_iter().collect()
}

pub fn dump(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a dump", &[]);
    p.list(|p| {
        let file = files::designator(p)?;
        let lines = p.parenthesized(|p| p.list(|p| dump_line(p, &file)))?;
        let Some((Symbol::Label(label), _)) = p.accept_symbol() else { return Err(p.expected("a label")) };
        let modulus = if p.accept(":") { p.constant_integer(1..=Word::MAX_INTEGER)? } else { 1 };
        let (counter, tests) = dump_control(p, label, modulus)?;
        let due = tests.into_iter().fold(Expr::boolean(true), |all, next| all.test(Operator::Land, next));
        at(p, label, |_| Ok(Stmt::Sequence(vec![counter, Stmt::when(due, Stmt::Sequence(lines))])))
    })?;
    Ok(())
}

fn passes(p: &mut Parser, label: LabelId) -> Place {
    if !p.monitors.passes.contains_key(&label) {
        let counter = p.temporary(Type::Integer);
        p.on_entry(counter.set(Expr::integer(0)));
        p.monitors.passes.insert(label, counter);
    }
    p.monitors.passes[&label].clone()
}

/// What counts a pass, and the conditions for a dump.
fn dump_control(p: &mut Parser, label: LabelId, modulus: i64) -> Parsed<(Stmt, Vec<Expr>)> {
    let has_parameters = p.accept("(");
    let own = (has_parameters && !p.at(",") && !p.at(")")).then(|| p.arithmetic_variable()).transpose()?;
    let counter = own.as_ref().map_or_else(|| passes(p, label), |variable| variable.place.clone());
    let mut tests = vec![
        counter
            .load()
            .arithmetic(Operator::Rdiv, Expr::integer(modulus))
            .test(Operator::Equl, Expr::integer(0)),
    ];
    if has_parameters {
        for relation in [Operator::Greq, Operator::Lseq] {
            if p.accept(",") && !p.at(",") {
                tests.push(counter.load().test(relation, p.arithmetic()?));
            }
        }
        p.expect(")")?;
    }
    Ok((if own.is_some() { increment(&counter) } else { Stmt::EMPTY }, tests))
}

fn dump_line(p: &mut Parser, file: &Expr) -> Parsed<Stmt> {
    let (symbol, ident) = p.accept_symbol().ok_or_else(|| p.unknown("a variable, an array or a label"))?;
    let is_number = |ty: Type| ty.is_operand() && ty != Type::String;
    let value = match symbol {
        Symbol::Label(label) => passes(p, label).into_load().into(),
        Symbol::Variable(variable) if is_number(variable.place.ty) => Value::Variable(variable),
        Symbol::Array(array) if is_number(array.class.ty) && array.lower_bounds.len() == 1 => {
            Value::Array(Array::clone(&array))
        }
        symbol => return Err(p.misused(ident, symbol.describe(), "be dumped")),
    };
    let name = p.text(ident.name).to_owned();
    let elements = Stmt::Sequence(vec![
        list::name(p, &name, true),
        list::call(p, value, None, false, ident.span)?.into(),
    ]);
    let zero = || Expr::integer(0);
    Ok(with_list(
        Options { style: Style::Dump, ..Options::default() },
        [file.clone(), zero(), zero()],
        [zero(), zero()],
        elements,
    )
    .into())
}
