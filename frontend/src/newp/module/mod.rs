//! Modules. Their variables are cells of the enclosing block; all that a module has of its own is a scope.
//!
//! Adjacent modules are a group, whose heads are all compiled before any of their bodies. So the text of a
//! group is first passed over to find its members, and the scanner is then sent back to each part in turn.

mod alternative;
mod interface;

use std::cell::Cell;

use rustc_hash::FxHashMap;

use self::alternative::Life;
pub use self::alternative::in_alternative;
pub use self::interface::{export_list, undeclared};
use super::prelude::*;
use super::variable::Define;
use crate::scan::Mark;
use crate::scope::Binding;

pub static MODULE: Module = Module {
    declarations: &[
        ("MODULE", group),
        ("INCLUDE", remote),
        ("INTERFACE", interface::declaration),
        ("MODULEEXPORT", interface::export),
        ("MODULEIMPORT", interface::import),
        ("IMPORT FROM", interface::import_from),
        ("SUPPLY", supply),
        ("ALTERNATIVE", alternative::declaration),
        ("INITIALIZATION PROCEDURE", alternative::initialization),
    ],
    statements: &[("SELECT", alternative::select)],
    ..Module::EMPTY
};

const DEEPEST: usize = 50;

#[derive(Default)]
pub struct Modules {
    /// Those whose text is being read, outermost first.
    open: Vec<Unit>,
    /// For the names that modules have declared, the latest to do so.
    owners: FxHashMap<Name, Name>,
}

/// The text of one module of a group.
struct Member {
    ident: Ident,
    /// After its name, and after the name that follows its END.
    start: Mark,
    end: Mark,
    is_compiled: Cell<bool>,
}

type Scope = Vec<Binding<Symbol>>;

/// A module under way.
struct Unit {
    ident: Ident,
    group: Rc<[Member]>,
    /// Where its body starts, once its head has been read.
    body: Option<Mark>,
    /// How many scopes are open, with its own.
    depth: usize,
    /// Its scope, between its head and its body.
    bindings: Scope,
    /// The scopes of the enclosing module, innermost first, while they are out of sight.
    hidden: Vec<Scope>,
    /// The FORWARD procedures that it could supply.
    wanted: Vec<(Ident, Symbol)>,
    /// The modules of its head, whose bodies wait for its own.
    deferred: Vec<Unit>,
    names: interface::Names,
    life: Life,
}

/// The module whose own scope is the innermost.
fn current(p: &mut Parser) -> Option<&mut Unit> {
    let depth = p.scopes.depth();
    p.newp_mut().modules.open.last_mut().filter(|unit| unit.depth == depth)
}

fn in_head(p: &mut Parser) -> bool {
    current(p).is_some_and(|unit| unit.body.is_none())
}

fn bind(p: &mut Parser, Ident { name, span }: Ident, symbol: Symbol) {
    match symbol.downcast::<Define>() {
        Some(define) => p.scanner.redefine(name, define.0),
        None => p.scanner.hide(name),
    }
    p.scopes.bind(name, span, symbol);
}

fn entries(scope: &[Binding<Symbol>]) -> impl Iterator<Item = (Ident, Symbol)> {
    scope.iter().map(|binding| (Ident { name: binding.name, span: binding.span }, binding.symbol.clone()))
}

fn reopen(p: &mut Parser, scope: impl IntoIterator<Item = (Ident, Symbol)>) {
    p.enter_scope();
    scope.into_iter().for_each(|(ident, symbol)| bind(p, ident, symbol));
}

fn close(p: &mut Parser) -> Scope {
    p.scanner.leave_scope();
    p.scopes.leave()
}

/// Of an enclosing module, only the names of interfaces and modules stay in sight.
fn enter(p: &mut Parser, mut unit: Unit) {
    let outer = p.newp().modules.open.last().map_or(usize::MAX, |outer| outer.depth);
    while p.scopes.depth() >= outer {
        unit.hidden.push(close(p));
    }
    let windows = unit.hidden.iter().rev().flat_map(|scope| entries(scope));
    reopen(p, windows.filter(|(_, symbol)| interface::is_window(symbol)));
    reopen(p, entries(&std::mem::take(&mut unit.bindings)));
    unit.depth = p.scopes.depth();
    p.newp_mut().modules.open.push(unit);
}

fn leave(p: &mut Parser) -> Unit {
    let mut unit = p.newp_mut().modules.open.pop().expect("a module is open");
    unit.bindings = close(p);
    close(p);
    while let Some(scope) = unit.hidden.pop() {
        reopen(p, entries(&scope));
    }
    unit
}

/// Passes over one module from its name on, and adds to `included` the modules that it names after INCLUDE.
fn survey(p: &mut Parser, included: &mut Vec<Name>) -> Parsed<Member> {
    let (ident, start) = (p.new_name()?, p.scanner.mark());
    loop {
        let token = p.scanner.pass_token();
        let next = p.peek_raw().kind;
        if token.kind == TokenKind::End {
            let message = format!("this module has no `END {}`", p.text(ident.name));
            p.scanner.fatal(ident.span, message);
            return Err(Reported);
        } else if p.spells(token, "END") && next == TokenKind::Word(ident.name) {
            p.scanner.pass_token();
            return Ok(Member { ident, start, end: p.scanner.mark(), is_compiled: Cell::new(false) });
        } else if let (true, TokenKind::Word(name)) = (p.spells(token, "INCLUDE"), next) {
            included.push(name);
        }
    }
}

fn group(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a module", &[]);
    let mut included = Vec::new();
    let mut members = vec![survey(p, &mut included)?];
    while p.accept_raw(";") && p.accept_raw("MODULE") {
        members.push(survey(p, &mut included)?);
    }
    let (end, group) = (members[members.len() - 1].end, Rc::<[Member]>::from(members));
    let stays = |&index: &usize| !included.contains(&group[index].ident.name);
    let is_done = compile(p, &group, (0..group.len()).filter(stays));
    for member in group.iter().filter(|member| is_done && !member.is_compiled.get()) {
        p.report(
            member.ident.span,
            "this module is named by an INCLUDE that is never compiled, or not as its sibling",
        );
    }
    p.scanner.reset(end);
    Ok(())
}

/// Compiles these members of a group, and says whether their bodies are done too.
fn compile(p: &mut Parser, group: &Rc<[Member]>, members: impl Iterator<Item = usize>) -> bool {
    let units: Vec<_> = members.filter_map(|index| head(p, group, &group[index])).collect();
    let exports: Vec<_> = units.iter().flat_map(|unit| unit.names.exported.clone()).collect();
    let is_deferred = in_head(p);
    match current(p) {
        Some(outer) if is_deferred => outer.deferred.extend(units),
        _ => units.into_iter().for_each(|unit| body(p, unit)),
    }
    // Siblings have had to import these, but the enclosing block does not.
    interface::receive(p, &exports, true);
    !is_deferred
}

fn remote(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    let (ident, end) = (p.new_name()?, p.scanner.mark());
    let group = current(p).map(|unit| unit.group.clone());
    let group = group
        .ok_or_else(|| p.error(prefix.span, "INCLUDE stands directly in the head or the body of a module"))?;
    match group.iter().position(|member| member.ident.name == ident.name) {
        Some(index) if !group[index].is_compiled.get() => _ = compile(p, &group, [index].into_iter()),
        Some(_) => p.report(ident.span, "this module has been compiled already"),
        None => p.report(ident.span, "INCLUDE takes a module of the same group of adjacent modules"),
    }
    p.scanner.reset(end);
    Ok(())
}

/// Reads declarations up to `word`, and the name that must follow it.
fn declarations(p: &mut Parser, word: &str, ident: Ident) -> Parsed<()> {
    while p.accept(";") {}
    p.declarations();
    let name = p.text(ident.name).to_owned();
    if p.accept(word) && p.accept_raw(&name) {
        return Ok(());
    }
    Err(if p.peek_keyword().is_some() && !p.at("BEGIN") && !p.at("END") && !p.second_is(";") {
        p.unknown("a declaration")
    } else {
        p.expected(&format!("a declaration or `{word} {name}`"))
    })
}

fn head(p: &mut Parser, group: &Rc<[Member]>, member: &Member) -> Option<Unit> {
    member.is_compiled.set(true);
    if p.newp().modules.open.len() >= DEEPEST {
        p.scanner.fatal(member.ident.span, format!("modules can be nested at most {DEEPEST} deep"));
        return None;
    }
    p.scanner.reset(member.start);
    let wanted = entries(p.scopes.innermost()).filter(|(_, symbol)| symbol.is_forward()).collect();
    let (bindings, hidden, deferred, names, life) = Default::default();
    let (ident, group) = (member.ident, group.clone());
    enter(p, Unit { ident, group, body: None, depth: 0, bindings, hidden, wanted, deferred, names, life });
    let first = alternative::Entry::here(p);
    let read = p.nested(|p| declarations(p, "BEGIN", ident));
    interface::finish_head(p);
    let mut unit = leave(p);
    unit.life.withhold(p, first);
    unit.body = Some(p.scanner.mark());
    interface::publish(p, &mut unit);
    read.is_ok().then_some(unit)
}

fn body(p: &mut Parser, mut unit: Unit) {
    let (ident, start, deferred) = (unit.ident, unit.body, std::mem::take(&mut unit.deferred));
    interface::drop_head_imports(p, &mut unit);
    enter(p, unit);
    let first = alternative::Entry::here(p);
    deferred.into_iter().for_each(|inner| body(p, inner));
    start.into_iter().for_each(|start| p.scanner.reset(start));
    let read = p.nested(|p| declarations(p, "END", ident));
    let mut unit = leave(p);
    unit.life.withhold(p, first);
    alternative::finish(p, &unit);
    for (item, symbol) in entries(&unit.bindings) {
        if symbol.is_forward() && read.is_ok() {
            let message =
                format!("{} is declared FORWARD but its module never gives its body", p.text(item.name));
            p.report(item.span, message);
        }
    }
    interface::note_owner(p, &unit);
}

fn supply(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    if !in_head(p) {
        return Err(p.error(prefix.span, "SUPPLY stands in the head of a module"));
    }
    for ident in p.list(Parser::new_name)? {
        let wanted =
            current(p).and_then(|unit| unit.wanted.iter().find(|found| found.0.name == ident.name).cloned());
        match wanted {
            Some((_, symbol)) => p.declare(ident, symbol),
            None => p.report(
                ident.span,
                "SUPPLY takes a procedure that is declared FORWARD just outside this module",
            ),
        }
    }
    Ok(())
}
