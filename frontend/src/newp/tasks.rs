//! Where NEWP's tasks, waits and interlocks differ from ALGOL's.

use saguaro_ir::service::{Event, Task};
use saguaro_ir::task::{self, Attribute};

use super::prelude::*;
use crate::algol::files;
use crate::algol::tasks::{self, Sort, call, events};

pub static MODULE: Module = Module {
    statements: &[
        ("WAIT", |p| wait(p, false).map(Stmt::from)),
        ("WAITANDRESET", |p| wait(p, true).map(Stmt::from)),
        ("ARROGATE", |p| seize(p, Event::Arrogate).map(Stmt::from)),
        ("BREAK", |p| seize(p, Event::Break).map(Stmt::from)),
        ("LOCKSTATUS", idle_status),
        ("PROCESS", process),
        ("FORK", fork),
    ],
    functions: &[
        ("WAIT", |p| wait(p, false).map(Value::from)),
        ("WAITANDRESET", |p| wait(p, true).map(Value::from)),
        ("ARROGATE", |p| seize(p, Event::Arrogate).map(Value::from)),
        ("BREAK", |p| seize(p, Event::Break).map(Value::from)),
    ],
    ..Module::EMPTY
};

/// No task is ever swapped out, so only DSABLE has an effect.
fn wait_options(p: &mut Parser) -> Parsed<bool> {
    if !p.accept("[") {
        return Ok(false);
    }
    p.require(Unsafe::Misc, "a list of options in a wait");
    let options =
        [("DSABLE", true), ("NOTDSABLE", false), ("SWAPNOW", false), ("DELAYSWAP", false), ("NOSWAP", false)];
    let option = |p: &mut Parser| {
        p.accept_any(&options).ok_or_else(|| p.expected("DSABLE, NOTDSABLE or an option for swapping"))
    };
    let is_dsable = p.list(option)?.contains(&true);
    p.expect("]").map(|()| is_dsable)
}

fn wait(p: &mut Parser, resets: bool) -> Parsed<Expr> {
    let is_dsable = wait_options(p)?;
    if !p.at("(") {
        return Err(p.error(
            p.scanner.previous(),
            "NEWP cannot wait for an interrupt; write WAIT(event) or WAIT(seconds)",
        ));
    }
    let waiting = p.parenthesized(|p| {
        if matches!(p.peek_symbol(), Some(Symbol::Array(array)) if array.direct) {
            let row = p.array_row()?;
            return Ok(files::direct_result(p, row));
        }
        let is_event = Sort::Event.is_next(p) || tasks::at_task(p) || files::at_designator(p);
        let time = (!is_event).then(|| p.expression_of(Class::of(Type::Real))).transpose()?;
        let events = if is_event || p.comma() { p.list(events::event)? } else { Vec::new() };
        Ok(events::waiting(resets, time, events, Expr::integer(1)))
    })?;
    Ok(events::with_options(p, is_dsable, waiting))
}

fn seize(p: &mut Parser, service: Event) -> Parsed<Expr> {
    Ok(call(service, [p.parenthesized(|p| Sort::Interlock.designator(p))?], Type::Real))
}

fn idle_status(p: &mut Parser) -> Parsed<Stmt> {
    p.warn(p.scanner.previous(), "LOCKSTATUS does nothing as a statement");
    events::lock_status(p).map(|_| Stmt::EMPTY)
}

fn process(p: &mut Parser) -> Parsed<Stmt> {
    p.require(Unsafe::Fork, "PROCESS");
    inherited(tasks::MODULE.statements, "PROCESS")(p)
}

/// A process whose task variable has no name, and lasts as long as the outer block.
fn fork(p: &mut Parser) -> Parsed<Stmt> {
    let start = p.scanner.previous();
    p.require(Unsafe::Fork, "FORK");
    if !p.scanner.option("MCP") || p.scanner.option("STANDALONE") {
        p.report(start, "FORK needs $SET MCP, without STANDALONE; elsewhere write PROCESS");
    }
    tasks::initiation::start_with(p, task::PROCESS, |p, procedure| {
        let cell = Place::variable(
            p.program.add_local(super::machine::couple::outermost(p), "", Type::Real),
            Type::Real,
        );
        let mut steps = vec![cell.set(Expr::integer(0))];
        let task = p.saved(call(Task::Variable, [cell.reference()], Type::Integer), &mut steps);
        let set = |attribute: Attribute, value: Vec<Expr>| {
            Stmt::from(call(
                Task::Set,
                [task.clone(), Expr::integer(attribute as i64)].into_iter().chain(value),
                Type::Void,
            ))
        };
        let (box_number, (), stack_size, (), priority) =
            (p.integer()?, p.expect(",")?, p.integer()?, p.expect(",")?, p.integer()?);
        steps.extend([box_number.into(), stack_size.into(), set(Attribute::Priority, vec![priority])]);
        let name = format!("{}.", p.text(procedure.ident.name));
        let name = if p.accept(",") { files::text_argument(p)? } else { files::literal_text(p, &name) };
        steps.push(set(Attribute::Name, name.into()));
        Ok(Expr::after(steps, task))
    })
}
