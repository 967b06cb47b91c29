//! Memory, the stacks and the registers, as arrays.

use saguaro_ir::service::Systems;

use super::address::level_of;
use crate::algol::prelude::*;

/// The cell of level 0 that describes all memory.
const MEMORY_CELL: u32 = 4;

pub fn all_memory() -> Expr {
    Expr::service(Systems::Memory, Vec::new(), Type::Descriptor)
}

/// Puts the descriptor of all memory in its cell of the current frame, which is level 0.
pub fn describe_at_level_zero(p: &mut Parser) {
    let cell = p.program.add_at(p.frame, MEMORY_CELL, Type::Descriptor);
    p.program.memory = Some(cell);
    p.on_entry(Place::variable(cell, Type::Descriptor).set(all_memory()));
}

/// `MEMORY`, with any subscript.
pub fn memory(p: &mut Parser) -> Parsed<Value> {
    // A procedure that is compiled by itself has no level 0 to keep the descriptor in.
    let Some(cell) = p.program.memory else {
        let array = p.computed_array("MEMORY", all_memory(), Class::of(Type::Raw), 1);
        return p.subscripts(array);
    };
    let name = p.scanner.intern("MEMORY");
    let array = p.array_at(
        name,
        Place::variable(cell, Type::Descriptor),
        Class::of(Type::Raw),
        vec![Expr::integer(0)],
    );
    p.subscripts(Array { frame: FrameId::PROGRAM, ..array })
}

/// The descriptor of the stack that has this number.
pub fn stack_descriptor(number: Expr) -> Expr {
    Expr::service(Systems::Stack, vec![number], Type::Descriptor)
}

/// `[stack, offset]` or `[stack, *]`: a cell of any stack, seen as holding `ty`, or a whole stack.
pub fn stack(p: &mut Parser, ty: Type) -> Parsed<Value> {
    p.bracketed(|p| {
        let row = stack_descriptor(p.arithmetic()?);
        p.expect(",")?;
        if p.accept("*") {
            return Ok(Value::Array(p.computed_array("STACK", row, Class::of(ty), 1)));
        }
        let place = Place::element(row, p.arithmetic()?, ty);
        Ok(Value::Variable(p.computed_variable("STACK", place)))
    })
}

/// The value of a register.
pub fn register(number: Expr) -> Expr {
    number.then(Operator::Rprr, Type::Integer)
}

/// `REGISTERS[number]`, or an assignment to it.
pub fn registers(p: &mut Parser) -> Parsed<Value> {
    let number = p.bracketed(Parser::arithmetic)?;
    if number.as_integer().is_none_or(|number| number < 32) {
        level_of(p, p.frame);
    }
    register_or_assignment(p, number)
}

fn register_or_assignment(p: &mut Parser, number: Expr) -> Parsed<Value> {
    if !p.accept(":=") {
        return Ok(register(number).into());
    }
    let mut setup = Vec::new();
    let (number, start) = (p.saved(number, &mut setup), p.span());
    let value = p.right_side(Type::Real, || register(number.clone()).into())?;
    // The value waits in a cell, because the register may be the top of the stack.
    let value = p.number(value, start)?;
    let value = p.saved(value, &mut setup);
    setup.push(Expr::apply(Operator::Sprr, [number, value.clone()], Type::Void).into());
    Ok(Expr::after(setup, value).into())
}
