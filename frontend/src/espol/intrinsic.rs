//! The intrinsics, nearly all of which are a few operators in line.

use Operator::*;
use Type::{Boolean, Double, Integer, Raw, Real};
use saguaro_ir::instruction::Couple;

use super::unit::State;
use super::{event, queue, shared};
use crate::algol::intrinsic::MODULE as ALGOL;
use crate::algol::operators::followed_by;
use crate::algol::prelude::*;
use crate::algol::word::{addressed, one_word};
use crate::systems::address::{couple_of, level_of, named_cell};
use crate::systems::processor::{self, hardware, operator};
use crate::systems::{bare, memory, search, word};

pub static MODULE: Module = Module {
    functions: &[
        shared(ALGOL.functions, "ABS"),
        shared(ALGOL.functions, "DABS"),
        shared(ALGOL.functions, "NABS"),
        shared(ALGOL.functions, "DNABS"),
        shared(ALGOL.functions, "BOOLEAN"),
        shared(ALGOL.functions, "REAL"),
        shared(ALGOL.functions, "INTEGER"),
        shared(ALGOL.functions, "DINTEGER"),
        shared(ALGOL.functions, "DOUBLE"),
        shared(ALGOL.functions, "NORMALIZE"),
        shared(ALGOL.functions, "FIRSTONE"),
        shared(ALGOL.functions, "ONES"),
        shared(ALGOL.functions, "SCALELEFT"),
        shared(ALGOL.functions, "DSCALELEFT"),
        shared(ALGOL.functions, "SCALERIGHT"),
        shared(ALGOL.functions, "SCALERIGHTF"),
        shared(ALGOL.functions, "SCALERIGHTT"),
        ("MAX", |p| extreme(p, Greq, Real)),
        ("MIN", |p| extreme(p, Lseq, Real)),
        ("DMAX", |p| extreme(p, Greq, Double)),
        ("DMIN", |p| extreme(p, Lseq, Double)),
        ("ENTIER", entier),
        ("DECIMAL", |p| Ok(p.parenthesized(Parser::arithmetic)?.then(with_bytes(Scrf, &[12]), Real).into())),
        ("FIRSTWORD", |p| half(p, true)),
        ("SECONDWORD", |p| half(p, false)),
        ("SET", |p| bit_function(p, true)),
        ("RESET", |p| bit_function(p, false)),
        ("TEST", test_bit),
        ("WORD", word::word_function),
        ("REFERENCE", word::reference_function),
        ("EVAL", word::eval),
        ("STUFF", word::stuff),
        ("NAME", couple),
        ("M", memory::memory),
        ("MEMORY", memory::memory),
        ("REGISTERS", memory::registers),
        ("STACK", |p| stacks(p, "STACK", Real)),
        ("WORDSTACK", |p| stacks(p, "WORDSTACK", Raw)),
        ("STACKVECTOR", stack_vector),
        ("LISTLOOKUP", search::list_lookup),
        ("MASKSEARCH", search::mask_search),
        ("OCRX", search::occurs_index),
        ("TOPOFSTACK", processor::top_of_stack),
        ("DUPLICATE", processor::duplicate),
        ("EXCHANGE", processor::exchange),
        ("OVERFLOW", |_| Ok(bare(&[Roff], Boolean).into())),
        ("TOGGLE", |_| Ok(bare(&[Rtff], Boolean).into())),
        ("XSIGN", external_sign),
        ("MYSELF", processor::who_am_i),
        ("BUSY", |p| Ok(lock(p)?.into_load().field(0, 1).retyped(Boolean).into())),
        ("BUZZ", |p| lock(p).map(|lock| processor::spin(p, lock, 0, processor::whereabouts).into())),
        ("UNLOCK", |p| Ok(Expr::code(unlocking(p, Rdlk)?, Real).field(0, 1).retyped(Boolean).into())),
        ("SCANIN", |p| hardware(p, "SCANIN", 1..=1, Real).map(Value::from)),
    ],
    statements: &[
        ("TOPOFSTACK", processor::push),
        ("UNLOCK", |p| Ok(Expr::code(unlocking(p, Stod)?, Type::Void).into())),
        ("SET", |p| set(p, true)),
        ("RESET", |p| set(p, false)),
        ("STOREITEM", store_item),
        ("ALLOW", |_| operator(Eexi)),
        ("DISALLOW", |_| operator(Dexi)),
        ("EXIT", processor::exit),
        ("RETURN", processor::return_value),
        ("MOVESTACK", processor::move_stack),
        ("STOP", processor::stop),
        ("TOUCH", |p| Ok(followed_by(p.parenthesized(Parser::word)?, &[Dlet], Type::Void).into())),
        ("TIMER", |p| {
            p.state_mut::<State>().sets_timer = true;
            processor::timer(p)
        }),
        ("IIO", |p| hardware(p, "IIO", 2..=2, Type::Void).map(Stmt::from)),
        ("SCANOUT", |p| hardware(p, "SCANOUT", 2..=2, Type::Void).map(Stmt::from)),
        ("HEYOU", |p| hardware(p, "HEYOU", 0..=0, Type::Void).map(Stmt::from)),
        ("PAUSE", |p| hardware(p, "PAUSE", 0..=0, Type::Void).map(Stmt::from)),
        // This operator stops by name itself.
        ("ZAP", |p| hardware(p, "ZAP", 0..=0, Type::Void).and_then(|_| operator(Ptpa))),
    ],
    ..Module::EMPTY
};

/// The best so far stays on the stack, and a copy of it meets a copy of each argument.
fn extreme(p: &mut Parser, relation: Operator, ty: Type) -> Parsed<Value> {
    let mut steps = Vec::<Step>::new();
    for argument in p.parenthesized(|p| p.list(|p| p.expression_of(Class::of(ty))))? {
        if steps.is_empty() {
            steps.push(argument.into());
            continue;
        }
        let stays = Expr::code(
            vec![Dupl.into(), argument.into(), Dupl.into(), Rsdn.into(), relation.into()],
            Boolean,
        );
        let replace = Stmt::when(stays.then(Lnot, Boolean), bare(&[Exch], Type::Void).into());
        steps.extend([Step::Run(replace), Dlet.into()]);
    }
    Ok(Expr::code(steps, ty).into())
}

/// Takes away a half, in double precision so that nothing is lost, and rounds.
fn entier(p: &mut Parser) -> Parsed<Value> {
    let value = p.parenthesized(Parser::arithmetic)?.converted(Double);
    let mut half = Expr::integer(155);
    if value.as_operand().is_none() {
        half = followed_by(half, &[], Real);
    }
    Ok(value.arithmetic(Subt, half.field(9, 48)).then(Ntgr, Integer).into())
}

/// FIRSTWORD or SECONDWORD, of a double or an event. The first can store the other word in a variable.
fn half(p: &mut Parser, is_first: bool) -> Parsed<Value> {
    p.parenthesized(|p| {
        let pair = if event::is_next(p) { event::words(p)? } else { p.expression_of(Class::of(Double))? };
        let other = match is_first {
            true if p.comma() => Step::Store(one_word(p)?),
            true => Dlet.into(),
            false => bare(&[Exch, Dlet], Type::Void).into(),
        };
        Ok(Expr::code(vec![pair.into(), Splt.into(), other], Real).into())
    })
}

/// Reads `, bit`, and gives the bit's number if that is a constant.
fn bit_number(p: &mut Parser) -> Parsed<Result<u8, Expr>> {
    p.expect_comma()?;
    let (start, bit) = (p.span(), p.integer()?);
    match bit.as_integer() {
        Some(bit @ 0..48) => Ok(Ok(bit as u8)),
        Some(_) => Err(p.error(p.since(start), "a bit has a number from 0 to 47")),
        None => Ok(Err(bit)),
    }
}

/// Reads `, bit`, and gives `word` with that bit on or off.
fn with_bit(p: &mut Parser, word: Expr, is_on: bool) -> Parsed<Expr> {
    let ([fixed, dynamic], ty) = (if is_on { [Bset, Dbst] } else { [Brst, Dbrs] }, word.ty);
    let ty = if ty == Integer { Real } else { ty };
    Ok(match bit_number(p)? {
        Ok(bit) => word.then(with_bytes(fixed, &[bit]), ty),
        Err(bit) => Expr::apply(dynamic, [word, bit], ty),
    })
}

fn bit_function(p: &mut Parser, is_on: bool) -> Parsed<Value> {
    p.parenthesized(|p| p.word().and_then(|word| with_bit(p, word, is_on))).map(Value::from)
}

/// SET or RESET as a statement, of an event or of one bit of a variable.
fn set(p: &mut Parser, is_on: bool) -> Parsed<Stmt> {
    p.parenthesized(|p| {
        if event::is_next(p) {
            return event::set(p, is_on);
        }
        let variable = p.variable()?.place;
        let (mut statements, place) = p.stable(variable);
        statements.push(place.clone().assign_unconverted(with_bit(p, place.load(), is_on)?).into());
        Ok(Stmt::Sequence(statements))
    })
}

fn test_bit(p: &mut Parser) -> Parsed<Value> {
    Ok(match p.parenthesized(|p| Ok((p.word()?, bit_number(p)?)))? {
        (word, Ok(bit)) => word.field(bit, 1).retyped(Boolean),
        (word, Err(bit)) => Expr::apply(Diso, [word, bit, Expr::integer(1)], Boolean),
    }
    .into())
}

/// `NAME(name)`: the 14 bits of its address couple, as the current level packs them. An element has
/// none, and gives its descriptor.
fn couple(p: &mut Parser) -> Parsed<Value> {
    let start = p.scanner.previous();
    p.expect("(")?;
    if matches!(p.peek_symbol(), Some(Symbol::Array(_))) && p.second_is("[") {
        let element = addressed(p)?.reference().retyped(Raw);
        return p.expect(")").map(|()| element.into());
    }
    let cell = named_cell(p)?;
    p.expect(")")?;
    let ((level, offset), here) = (couple_of(p, cell), level_of(p, p.frame));
    let packed = Couple { level: level as u8, offset: offset as u32 }.pack(here as u8);
    let packed =
        packed.ok_or_else(|| p.error(p.since(start), "this cell is too far out for an address couple"))?;
    Ok(Expr::integer(packed.into()).into())
}

/// `STOREITEM(name, variable)`: the name, which is an item or a variable of type NAME, is to stand for the variable.
fn store_item(p: &mut Parser) -> Parsed<Stmt> {
    p.parenthesized(|p| {
        let name = addressed(p)?;
        let holder = match name.at {
            Location::Through(cell) => Place::variable(cell, Raw),
            Location::Indirect(ref held) if let Some(holder) = held.as_place() => holder.clone(),
            _ => name,
        };
        p.expect_comma()?;
        let passed = match p.peek_symbol() {
            Some(_) => addressed(p)?.reference(),
            None => p.word()?,
        };
        Ok(holder.retyped(Raw).set(passed))
    })
}

/// The descriptors of the stacks can be read. The mainframe's scheduler alone makes new ones.
fn stack_vector(p: &mut Parser) -> Parsed<Value> {
    let start = p.scanner.previous();
    let number = p.at("[").then(|| p.bracketed(|p| (!p.accept("*")).then(|| p.arithmetic()).transpose()));
    let number = number.transpose()?.flatten();
    let mark = p.scanner.mark();
    let is_changed = p.accept(":=") || p.accept(".") && p.second_is(":=");
    p.scanner.reset(mark);
    Ok(match number {
        Some(number) if !is_changed => memory::stack_descriptor(number).retyped(Raw).into(),
        Some(_) => {
            let place = out_of_reach(p, "changing STACKVECTOR", start, Raw);
            Value::Variable(p.computed_variable("STACKVECTOR", place))
        }
        None => all_stacks(p, "STACKVECTOR", start, Raw, 1),
    })
}

fn stacks(p: &mut Parser, name: &str, ty: Type) -> Parsed<Value> {
    if p.at("[") { memory::stack(p, ty) } else { Ok(all_stacks(p, name, p.scanner.previous(), ty, 2)) }
}

fn all_stacks(p: &mut Parser, name: &str, start: Span, ty: Type, dimensions: usize) -> Value {
    let descriptor = out_of_reach(p, &format!("{name} as a whole"), start, Type::Descriptor).into_load();
    Value::Array(p.computed_array(name, descriptor, Class::of(ty), dimensions))
}

fn out_of_reach(p: &mut Parser, feature: &str, start: Span, ty: Type) -> Place {
    Place::indirect(Expr::after(vec![p.unsupported(feature, p.since(start))], Expr::zero(Type::Word)), ty)
}

/// `XSIGN(value)` or `XSIGN ← value` gives the value. Alone, it looks at the top of the stack and gives a copy.
fn external_sign(p: &mut Parser) -> Parsed<Value> {
    let value = match () {
        _ if p.at("(") => p.parenthesized(Parser::arithmetic)?,
        _ if p.accept(":=") => p.arithmetic()?,
        _ => bare(&[Dupl], Real),
    };
    let ty = value.ty;
    Ok(followed_by(value, &[Sxsn], ty).into())
}

/// Reads a variable or a LOCKED queue in parentheses, and gives the word whose bit 0 is the lock.
fn lock(p: &mut Parser) -> Parsed<Place> {
    p.parenthesized(|p| queue::lock(p)?.map_or_else(|| one_word(p), Ok))
}

fn unlocking(p: &mut Parser, store: Operator) -> Parsed<Vec<Step>> {
    let lock = lock(p)?;
    let store = if store == Stod && !lock.ty.is_operand() { Ovrd } else { store };
    Ok(vec![Step::Address(lock), Zero.into(), store.into()])
}
