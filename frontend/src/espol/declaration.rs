//! Simple variables, names and procedures.

use super::unit::{State, at_home, refuse_at_level_zero};
use super::{array, event, field, monitor, parameter, picture, shared};
use crate::algol::prelude::*;
use crate::algol::word::entry_cell;
use crate::algol::{declaration, files, label, tasks, text};
use crate::systems::address::address_part;

pub static MODULE: Module = Module {
    classes: &[
        ("INTEGER", Type::Integer),
        ("REAL", Type::Real),
        ("ALPHA", Type::Real),
        ("DOUBLE", Type::Double),
        ("BOOLEAN", Type::Boolean),
        ("POINTER", Type::Pointer),
        ("REFERENCE", Type::Reference),
        ("WORD", Type::Raw),
    ],
    declarations: &[
        shared(declaration::MODULE.declarations, "DEFINE"),
        shared(declaration::MODULE.declarations, "NUMBER"),
        shared(label::MODULE.declarations, "LABEL"),
        shared(text::MODULE.declarations, "TRUTHSET"),
        shared(text::MODULE.declarations, "TRANSLATETABLE"),
        ("SAVE", save),
        ("NAME", names),
        ("ARRAY", |p, prefix| array::declaration(p, prefix, array::Sort::Plain, false)),
        ("VALUE ARRAY", array::value_arrays),
        ("PROCEDURE", |p, prefix| procedure(p, prefix, false)),
        ("FIELD", field::fields),
        ("LAYOUT", field::layouts),
        ("MONITOR", monitor::declaration),
        ("PICTURE", picture::declaration),
        ("FILE", |p, prefix| {
            refuse_at_level_zero(p, "a file");
            (const { shared(files::MODULE.declarations, "FILE").1 })(p, prefix)
        }),
    ],
    bodies: &[shared(tasks::MODULE.bodies, "EXTERNAL")],
    ..Module::EMPTY
};

/// As [`Parser::list`], but goes on after a faulty item, so that the names after it are still declared.
pub fn each<T>(p: &mut Parser, mut item: impl FnMut(&mut Parser) -> Parsed<T>) -> Parsed<Vec<T>> {
    let items = p.list(|p| {
        let mark = p.scanner.mark();
        let outcome = item(p);
        if outcome.is_err() {
            p.scanner.reset(mark);
            files::statements::skip_item(p);
        }
        Ok(outcome)
    })?;
    items.into_iter().collect()
}

/// Reads a declaration of simple variables, if `prefix` starts one.
pub fn typed(p: &mut Parser, prefix: Prefix, is_saved: bool) -> Parsed<bool> {
    let Some(class) = prefix.class.filter(|_| p.at_simple_names(prefix)) else { return Ok(false) };
    p.check_prefix(prefix, "a simple variable", &["OWN", "typed"]);
    if is_saved {
        p.report(prefix.span, "a simple variable cannot be SAVE");
    }
    each(p, |p| {
        let ident = p.new_name()?;
        let place = cell(p, prefix, ident, class.ty)?;
        let variable = p.variable_at(ident.name, place, None);
        p.declare(ident, Symbol::Variable(variable.clone()));
        if !p.accept(":=") {
            return Ok(());
        }
        if prefix.own {
            p.report(ident.span, "an OWN variable cannot have an initial value");
        }
        let value = if class.ty == Type::Pointer { p.pointer()?.expr } else { p.expression_of(class)? };
        p.on_entry(variable.place.assign_unconverted(value).into());
        Ok(())
    })?;
    Ok(true)
}

/// The cell of a name that has just been taken: the one that its address part gives, or a new one.
pub fn cell(p: &mut Parser, prefix: Prefix, ident: Ident, ty: Type) -> Parsed<Place> {
    match address_part(p, ty).inspect_err(|_| p.declare(ident, Symbol::Faulty))? {
        Some(place) => Ok(place),
        None => at_home(p, prefix, |p| Ok(p.local(ident.name, ty))),
    }
}

/// Nothing is ever overlaid here, so SAVE matters only to procedures.
fn save(p: &mut Parser, before: Prefix) -> Parsed<()> {
    p.check_prefix(before, "SAVE", &[]);
    if let TokenKind::Integer(number) = p.peek().kind {
        let span = p.advance().span;
        if number != 1 {
            p.report(span, "the only number that can follow SAVE is 1");
        }
    }
    let prefix = p.prefix();
    match () {
        _ if typed(p, prefix, true)? => Ok(()),
        _ if p.accept("PROCEDURE") => procedure(p, prefix, true),
        _ if p.accept("ARRAY") => array::declaration(p, prefix, array::Sort::Plain, true),
        _ if p.accept("VALUE") => p.expect("ARRAY").and_then(|()| array::value_arrays(p, prefix)),
        _ if p.accept("EVENT") => event::declaration(p, prefix),
        _ if p.accept("PICTURE") => picture::declaration(p, prefix),
        _ => Err(p.expected("a procedure, an array or a picture after SAVE")),
    }
}

/// A name is a cell that holds a reference, which every use follows.
fn names(p: &mut Parser, before: Prefix) -> Parsed<()> {
    p.check_prefix(before, "a name", &["OWN"]);
    let prefix = Prefix { own: before.own, ..p.prefix() };
    if p.accept_raw("ARRAY") {
        return array::declaration(p, prefix, array::Sort::Name, false);
    }
    let class = prefix.class.unwrap_or(Class::of(Type::Real));
    p.list(|p| {
        let ident = p.new_name()?;
        let own = cell(p, prefix, ident, Type::Word)?;
        let mut variable = p.variable_at(ident.name, own.clone(), None);
        variable.place = match class.ty.is_operand() {
            true => Place::through(variable.id, class.ty),
            false => Place::indirect(own.load(), class.ty),
        };
        p.declare(ident, Symbol::Variable(variable));
        if p.accept(":=") {
            let mut cells = Vec::new();
            parameter::kind_of(class).actual(p, Mode::Name, &mut cells)?;
            p.on_entry(own.set(cells.remove(0)));
        }
        Ok(())
    })?;
    Ok(())
}

fn procedure(p: &mut Parser, prefix: Prefix, is_saved: bool) -> Parsed<()> {
    p.check_prefix(prefix, "a procedure", &["typed"]);
    let ident = p.new_name()?;
    let is_forward = p.scopes.find_within(ident.name, 1).is_some_and(|earlier| earlier.symbol.is_forward());
    // Each takes its cell at once, so that cells lie in the order of their declarations.
    let own = match address_part(p, Type::Word).inspect_err(|_| p.declare(ident, Symbol::Faulty))? {
        None if !is_forward => Some(p.temporary(Type::Word)),
        equated => equated,
    };
    let procedure = p.named_procedure(ident, prefix.class, own)?;
    if let Some(frame) = procedure.frame {
        entry_cell(p, frame);
        p.state_mut::<State>().controlled.extend((is_saved && !procedure.forward.get()).then_some(frame));
    }
    Ok(())
}
