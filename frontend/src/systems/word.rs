//! Words and descriptors as values: transfers to and from them, and access through them.

use crate::algol::prelude::*;
use crate::algol::word::{addressed, entry_cell};

/// `word`, with this tag.
pub fn tagged(word: Expr, tag: Expr) -> Expr {
    Expr::apply(Operator::Stag, [word, tag], Type::Raw)
}

/// `WORD(expression)`.
pub fn word_function(p: &mut Parser) -> Parsed<Value> {
    Ok(p.parenthesized(Parser::word)?.retyped(Type::Raw).into())
}

/// `DESCRIPTOR(word or array)`.
pub fn descriptor_function(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let (start, value) = (p.span(), p.expression()?);
        Ok(p.machine_value(value, Type::DataDescriptor, start)?.into())
    })
}

/// `REFERENCE(variable)` points at a variable. `REFERENCE(array or word)` takes its descriptor for an entry.
pub fn reference_function(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let start = p.span();
        let word = match p.expression()? {
            Value::Variable(variable) if !variable.place.ty.is_machine() => variable.place.reference(),
            value => p.word_of(value, start)?,
        };
        Ok(word.retyped(Type::Reference).into())
    })
}

/// What follows `type AT`: the same cell, seen as holding `ty`.
pub fn at(p: &mut Parser, ty: Type) -> Parsed<Value> {
    let place = addressed(p)?.retyped(ty);
    Ok(Value::Variable(p.computed_variable("this cell", place)))
}

fn word_primary(p: &mut Parser) -> Parsed<Expr> {
    let (start, value) = (p.span(), p.operand()?);
    if !value.ty().is_machine() {
        return Err(p.mismatch("a WORD", &value, start));
    }
    p.word_of(value, start)
}

/// What follows `type VIA`: the place that a word refers to.
pub fn via(p: &mut Parser, ty: Type) -> Parsed<Value> {
    let reference = word_primary(p)?;
    let reference = if ty.is_operand() { reference.then(Operator::Eval, Type::Word) } else { reference };
    Ok(Value::Variable(p.computed_variable("this cell", Place::indirect(reference, ty))))
}

/// What follows `procedure VIA`: a call, under that procedure's heading, of what a word refers to.
pub fn call_via(p: &mut Parser, procedure: &Procedure, ident: Ident) -> Parsed<Expr> {
    let callee = Expr::code(vec![word_primary(p)?.into()], Type::Word);
    p.call(callee, &procedure.signature, ident)
}

/// What follows `REFERENCE TO`: what a call would pass by reference.
pub fn reference_to(p: &mut Parser) -> Parsed<Value> {
    if matches!(p.peek_symbol(), Some(Symbol::Array(_))) && !p.second_is("[") {
        return Ok(p.array()?.descriptor.retyped(Type::Raw).into());
    }
    Ok(match addressed(p)? {
        row if row.ty == Type::Descriptor => row.into_load(),
        place => place.reference(),
    }
    .retyped(Type::Raw)
    .into())
}

/// `EVAL(place)`: the last reference of the chain that starts there.
pub fn eval(p: &mut Parser) -> Parsed<Value> {
    Ok(p.parenthesized(addressed)?.reference().then(Operator::Eval, Type::Raw).into())
}

/// `STUFF(place)`: a reference to it that is good in any frame.
pub fn stuff(p: &mut Parser) -> Parsed<Value> {
    Ok(p.parenthesized(addressed)?.reference().retyped(Type::Raw).into())
}

/// `LOADEVENT(event)`: the word of an event.
pub fn load_event(p: &mut Parser) -> Parsed<Value> {
    let event = p.parenthesized(|p| crate::algol::tasks::Sort::Event.variable(p))?;
    Ok(Place::indirect(event, Type::Raw).into_load().into())
}

/// `MAKEPCW(procedure or label)`.
pub fn make_pcw(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let start = p.span();
        let place = match p.accept_symbol() {
            Some((Symbol::Label(label), ident)) => Place::indirect(p.use_label(label, ident.span), Type::Raw),
            Some((Symbol::Procedure(procedure), _)) if let Some(frame) = procedure.frame => {
                procedure.used.set(true);
                Place::variable(entry_cell(p, frame), Type::Raw)
            }
            Some(_) => return Err(p.error(start, "MAKEPCW takes a label, or a procedure that has a body")),
            None => return Err(p.unknown("a procedure or a label")),
        };
        Ok(place.into_load().into())
    })
}
