//! Simple variables, pointers, constants and defines.

use super::machine::couple;
use super::prelude::*;
use super::scalar::{self, Constant};

use crate::algol::text;
use crate::scan::Definition;

pub static MODULE: Module = Module {
    declarations: &[("CONSTANT", constants), ("DEFINE", defines), ("POINTER", pointers)],
    specifiers: &[("POINTER", super::parameter::pointers)],
    ..Module::EMPTY
};

/// Whether the prefix is followed by a list of names.
pub fn at_names(p: &mut Parser, prefix: Prefix) -> bool {
    let token = p.peek_raw();
    p.at_simple_names(prefix) && !p.spells(token, "CONSTANT") && !p.spells(token, "INITIALIZATION")
}

pub fn declaration(p: &mut Parser, prefix: Prefix, class: Class) -> Parsed<()> {
    if class.ty == Type::Pointer {
        return pointers(p, prefix);
    }
    p.check_prefix(prefix, "a simple variable", &["typed"]);
    p.list(|p| {
        let ident = p.new_name()?;
        let variable = Variable { named: class.named, ..placed(p, ident, class.ty)? };
        p.declare(ident, Symbol::Variable(variable));
        Ok(())
    })?;
    Ok(())
}

/// The variable for a name that has been taken, at the cell of its equation if it has one.
fn placed(p: &mut Parser, ident: Ident, ty: Type) -> Parsed<Variable> {
    let equated = couple::equation(p, ty).inspect_err(|_| p.declare(ident, Symbol::Faulty))?;
    let place = equated.unwrap_or_else(|| {
        let place = p.local(ident.name, ty);
        if matches!(ty, Type::DataDescriptor | Type::Pointer) {
            p.on_entry(place.set(Expr::uninitialized(Type::Raw)));
        }
        place
    });
    Ok(p.variable_at(ident.name, place, None))
}

pub fn pointer_size(p: &mut Parser, prefix: Prefix) -> Size {
    if prefix.class.is_none_or(|class| class.ty != Type::Pointer) {
        p.report(prefix.span, "only EBCDIC, ASCII, HEX or BCL can stand before POINTER");
    }
    prefix.class.and_then(|class| class.characters).map_or(Size::Byte, Characters::size)
}

fn pointers(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a pointer", &["typed"]);
    let size = pointer_size(p, prefix);
    p.list(|p| {
        let ident = p.new_name()?;
        let mut variable = placed(p, ident, Type::Pointer)?;
        if p.accept("FOR") {
            couple::check_addressable(p)?;
            variable.frame = text::restriction(p, ident)?;
        }
        p.newp_mut().pointer_sizes.insert((variable.id, ident.name), size);
        p.declare(ident, Symbol::Variable(variable));
        Ok(())
    })?;
    Ok(())
}

fn constants(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a constant", &["typed"]);
    let class = prefix.class.unwrap_or(Class::of(Type::Real));
    // A WORD or a DESCRIPTOR constant is a number, which passes for either.
    let class = if class.ty.is_machine() { Class::of(Type::Real) } else { class };
    if !class.ty.is_arithmetic() {
        return Err(p.error(prefix.span, "a constant is a number, or of an enumerated type"));
    }
    let mut next = Expr::integer(0);
    p.list(|p| {
        let ident = p.new_name()?;
        let value = match p.accept("=") {
            true => p.expression_of(class),
            false if let Some(named) = class.named => {
                scalar::assignable(p, &Value::Named(next.clone(), named), named, ident.span)
            }
            false => Ok(next.clone().converted(class.ty)),
        };
        let value = value.and_then(|value| match value.as_operand() {
            Some(_) => Ok(value),
            None => Err(p.error(p.since(ident.span), "the value of a constant must be known when compiling")),
        });
        p.declare(
            ident,
            value.clone().map_or(Symbol::Faulty, |value| Symbol::object(Constant(value, class))),
        );
        next = value?.plus(Expr::integer(1));
        Ok(())
    })?;
    Ok(())
}

/// A define is the scanner's. It has a symbol too, by which modules export and hide it.
pub struct Define(pub Definition);

impl Object for Define {
    fn describe(&self) -> &'static str {
        "a define"
    }
}

fn defines(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a define", &[]);
    p.list(|p| {
        let ident = p.new_name()?;
        p.check_new(ident);
        p.scanner.define(ident.name);
        p.scopes.bind(ident.name, ident.span, Symbol::object(Define(p.scanner.definition(ident.name))));
        Ok(())
    })?;
    Ok(())
}
