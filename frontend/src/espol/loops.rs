//! FOR, THRU and vector mode. BY and a constant THRU count in a step index word.

use Operator::{Add, Brfl, Brtr, Dlet, Grtr, Less, Lor, Lseq, Stbr};
use saguaro_ir::Tag;

use super::shared;
use crate::algol::loops;
use crate::algol::prelude::*;
use crate::systems::bare;
use crate::systems::word::tagged;

pub static MODULE: Module = Module {
    statements: &[
        ("FOR", for_statement),
        ("THRU", thru),
        shared(loops::MODULE.statements, "WHILE"),
        shared(loops::MODULE.statements, "DO"),
        ("DO VECTORMODE", vector_mode),
        ("INCREMENT", increment),
    ],
    ..Module::EMPTY
};

/// What the fields of a step index word can hold.
const MOST_INDEX: i64 = 0xFFFF;
const MOST_INCREMENT: i64 = 0xFFF;

fn step_index(current: Expr, increment: Expr, last: Expr) -> Expr {
    tagged(
        current.with_field(47, 12, increment).with_field(35, 16, last),
        Expr::integer(Tag::StepIndex as i64),
    )
}

fn code(steps: impl Into<Vec<Step>>) -> Stmt {
    Expr::code(steps.into(), Type::Void).into()
}

/// Reads from the DO on. The line of the loop's own word follows each turn.
fn body(p: &mut Parser, word: Span) -> Parsed<Stmt> {
    p.expect("DO")?;
    Ok(Stmt::Sequence(vec![p.statement()?, Stmt::Line(word)]))
}

fn for_statement(p: &mut Parser) -> Parsed<Stmt> {
    let (word, start, variable) = (p.scanner.previous(), p.span(), p.operand()?);
    let variable = match variable {
        Value::Variable(variable) if variable.place.ty.is_arithmetic() => p.writable(variable, start)?,
        other => return Err(p.mismatch("an arithmetic variable", &other, start)),
    };
    p.expect(":=")?;
    let (right, first) = (p.span(), p.right_side(Type::Real, || variable.place.load().into())?);
    let first = p.number(first, right)?;
    if p.accept("BY") {
        if variable.place.as_variable().is_none() || variable.place.ty.is_two_words() {
            p.report(start, "the variable of a FOR with BY must be a simple one, of one word");
        }
        return by(p, variable.place.retyped(Type::Integer), first, word);
    }
    if !p.at("STEP") {
        return Err(p.expected("`STEP` or `BY`"));
    }
    let element = p.element_from(&variable, first)?;
    Ok(element.repeat(vec![body(p, word)?]))
}

/// The variable holds a step index word while the loop runs. Where the body has assigned to it, STBR
/// finds an operand instead, and the word is made again.
fn by(p: &mut Parser, control: Place, first: Expr, word: Span) -> Parsed<Stmt> {
    let whole = control.clone().retyped(Type::Raw);
    let overwrite = |value: Expr| Stmt::from(whole.clone().assign_unconverted(value));
    let mut statements = vec![overwrite(first.converted(Type::Integer))];
    let increment = p.integer()?;
    let increment = p.saved(increment, &mut statements);
    p.expect("UNTIL")?;
    let last = p.integer()?;
    let last = p.saved(last, &mut statements);
    let [make, turn, past, end] = [(); 4].map(|()| p.new_label());
    let is = |value: &Expr, relation, limit| value.clone().test(relation, Expr::integer(limit));
    let misfit = [
        is(&increment, Less, 0),
        is(&increment, Grtr, MOST_INCREMENT),
        is(&last, Grtr, MOST_INDEX),
        is(&control.load(), Less, 0),
    ];
    let misfit = misfit.into_iter().fold(Expr::boolean(false), |any, next| any.test(Lor, next));
    let text = "a step index word cannot count from {} by {} to {}";
    let fault =
        p.program.fault(Fault::InvalidOperand, text, vec![control.load(), increment.clone(), last.clone()]);
    statements.extend([
        Stmt::Label(make),
        Stmt::when(control.load().test(Grtr, last.clone()), Stmt::Goto(end)),
        Stmt::when(misfit, fault),
        overwrite(step_index(control.load(), increment.clone(), last)),
        Stmt::Label(turn),
        body(p, word)?,
        code([Step::Address(control.clone()), Step::Branch(Stbr, past), Step::Branch(Brtr, turn)]),
        overwrite(bare(&[], Type::Real).arithmetic(Add, increment).converted(Type::Integer)),
        Stmt::Goto(make),
        Stmt::Label(past),
        overwrite(control.load()),
        Stmt::Label(end),
    ]);
    Ok(Stmt::Sequence(statements))
}

fn thru(p: &mut Parser) -> Parsed<Stmt> {
    let (word, start, count) = (p.scanner.previous(), p.span(), p.arithmetic()?);
    let count = if count.as_operand().is_some() { count.converted(Type::Integer) } else { count };
    let (left, top, other) = (p.temporary(Type::Raw), p.new_label(), p.new_label());
    if let Some(times) = count.as_integer() {
        if !(0..=MOST_INDEX).contains(&times) {
            p.report(p.since(start), format!("the count of a THRU lies from 0 to {MOST_INDEX}"));
        }
        return Ok(Stmt::Sequence(vec![
            left.set(step_index(Expr::integer(0), Expr::integer(1), count)),
            Stmt::Label(top),
            code([Step::Address(left), Step::Branch(Stbr, other), Dlet.into()]),
            body(p, word)?,
            Stmt::Goto(top),
            Stmt::Label(other),
        ]));
    }
    let count = if count.ty == Type::Double { count.converted(Type::Real) } else { count };
    let less = left.clone().retyped(Type::Real).into_load().arithmetic(Operator::Subt, Expr::integer(1));
    let is_spent = left.assign_unconverted(bare(&[], Type::Raw)).test(Lseq, Expr::integer(0));
    Ok(Stmt::Sequence(vec![
        code([count.into()]),
        Stmt::Goto(other),
        Stmt::Label(top),
        body(p, word)?,
        code([less.into()]),
        Stmt::Label(other),
        code([is_spent.into(), Step::Branch(Brfl, top)]),
    ]))
}

/// In vector mode, a name for the element that a row has reached.
struct Vector {
    element: Variable,
    advance: Stmt,
}

impl Object for Vector {
    fn describe(&self) -> &'static str {
        "a vector"
    }

    fn primary(&self, _: &mut Parser, _: Ident) -> Parsed<Value> {
        Ok(Value::Variable(self.element.clone()))
    }

    fn statement(&self, p: &mut Parser, ident: Ident) -> Parsed<Stmt> {
        super::statement::assignment(p, Value::Variable(self.element.clone()), ident.span)
    }
}

/// `([increment] name = row or element, ..., FOR count) statement`, as an ordinary loop.
fn vector_mode(p: &mut Parser) -> Parsed<Stmt> {
    let (word, mut setup, mut vectors) = (p.scanner.previous(), Vec::new(), Vec::new());
    p.expect("(")?;
    while !p.accept("FOR") {
        vectors.push(vector(p, &mut setup)?);
        if !p.accept(",") {
            return Err(p.expected("`, FOR` and a count"));
        }
    }
    let left = p.temporary(Type::Integer);
    setup.push(left.set(p.integer()?));
    p.expect(")")?;
    p.enter_scope();
    vectors.into_iter().for_each(|(ident, vector)| p.declare(ident, Symbol::object(vector)));
    let turn = p.statement();
    p.leave_scope();
    let turn = vec![turn?, Stmt::Line(word), left.set(left.load().minus(Expr::integer(1)))];
    setup.push(Stmt::repeat_while(left.load().test(Grtr, Expr::integer(0)), Stmt::Sequence(turn)));
    Ok(Stmt::Sequence(setup))
}

fn vector(p: &mut Parser, setup: &mut Vec<Stmt>) -> Parsed<(Ident, Vector)> {
    let stride = if p.at("[") { p.bracketed(Parser::integer)? } else { Expr::integer(1) };
    let (stride, ident) = (p.saved(stride, setup), p.new_name()?);
    p.expect("=")?;
    let start = p.span();
    let (row, first, ty) = match p.operand()? {
        Value::Array(row) if row.lower_bounds.len() == 1 => (row.descriptor, Expr::integer(0), row.class.ty),
        Value::Variable(Variable { place: Place { at: Location::Element(parts), ty }, .. }) => {
            (parts.0, parts.1, ty)
        }
        other => return Err(p.mismatch("an array row or an element", &other, start)),
    };
    let (row, index) = (p.saved(row, setup), p.temporary(Type::Integer));
    setup.push(index.set(first));
    let name = p.text(ident.name).to_owned();
    let element = p.computed_variable(&name, Place::element(row, index.load(), ty));
    Ok((ident, Vector { element, advance: index.set(index.load().plus(stride)) }))
}

fn increment(p: &mut Parser) -> Parsed<Stmt> {
    let advance = |p: &mut Parser| {
        Ok(p.accept_object::<Vector>().ok_or_else(|| p.unknown("a vector"))?.advance.clone())
    };
    p.list(advance).map(Stmt::Sequence)
}
