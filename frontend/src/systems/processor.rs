//! Intrinsics that are bare operators: on locks, interrupts, frames and the expression stack.

use Operator::*;
use rustc_hash::FxHashSet;

use super::address::level_of;
use super::bare;
use super::memory::register;
use crate::algol::prelude::*;
use crate::algol::word::one_word;

/// A statement that is one operator with no operands.
pub fn operator(operator: Operator) -> Parsed<Stmt> {
    Ok(bare(&[operator], Type::Void).into())
}

/// `MOVESTACK(number)`.
pub fn move_stack(p: &mut Parser) -> Parsed<Stmt> {
    Ok(p.parenthesized(Parser::integer)?.then(Mvst, Type::Void).into())
}

/// `TIMER(units)`.
pub fn timer(p: &mut Parser) -> Parsed<Stmt> {
    Ok(p.parenthesized(Parser::arithmetic)?.then(Sint, Type::Void).into())
}

/// Has the `controlled` procedures start in control state, and all others in normal state. That state holds off
/// only the timer, so a program that sets none is spared the operators.
pub fn start_in_states(p: &mut Parser, controlled: &[FrameId]) {
    let controlled: FxHashSet<_> = controlled.iter().collect();
    for id in p.program.frame_ids().skip(1).collect::<Vec<_>>() {
        let frame = p.program.frame_mut(id);
        if frame.kind == FrameKind::Procedure {
            frame.body.insert(0, enter_state(controlled.contains(&id)));
        }
    }
}

/// Holds off interrupts, or lets them in.
pub fn enter_state(is_control: bool) -> Stmt {
    bare(&[if is_control { Dexi } else { Eexi }], Type::Void).into()
}

/// The number of the processor.
pub fn who_am_i(_: &mut Parser) -> Parsed<Value> {
    Ok(bare(&[Whoi], Type::Integer).into())
}

/// `EXIT`: leaves the innermost block or procedure with no clean-up.
pub fn exit(p: &mut Parser) -> Parsed<Stmt> {
    level_of(p, p.frame);
    Ok(Stmt::Leave(None))
}

/// `RETURN(value)`: as EXIT, with a result. It takes the type of the procedure that it is the result of.
pub fn return_value(p: &mut Parser) -> Parsed<Stmt> {
    level_of(p, p.frame);
    let result = p.program.frame(p.program.host_of(p.frame)).result.map(|cell| p.program.variable(cell).ty);
    p.parenthesized(|p| {
        let (start, value) = (p.span(), p.expression()?);
        Ok(Stmt::Leave(Some(match result {
            Some(ty) if ty.is_arithmetic() && value.ty().is_arithmetic() => {
                p.number(value, start)?.converted(ty)
            }
            _ => p.word_of(value, start)?,
        })))
    })
}

/// `STOP`, with up to two values to show and two variables to take them back. The halt switch is off.
pub fn stop(p: &mut Parser) -> Parsed<Stmt> {
    if !p.accept("(") {
        return operator(Halt);
    }
    let first = p.word()?;
    let second = if p.comma() { p.word()? } else { Expr::integer(0) };
    let mut steps = vec![first.into(), second.into(), Exch.into(), Halt.into()];
    if p.comma() {
        steps.push(Step::Store(one_word(p)?));
        p.expect_comma()?;
        steps.push(Step::Store(one_word(p)?));
    } else {
        steps.extend([Dlet, Dlet].map(Step::from));
    }
    p.expect(")")?;
    Ok(Expr::code(steps, Type::Void).into())
}

/// Where the processor is, with bit 0 on: the stack number, the code word and the segment.
pub fn whereabouts() -> Expr {
    let [word, segment, stack] = [32, 54, 53].map(|number| register(Expr::integer(number)));
    let transfer = |to, field: [u8; 3], from| Expr::apply(with_bytes(Fltr, &field), [to, from], Type::Real);
    let place = transfer(transfer(word.field(15, 36), [19, 15, 16], segment), [47, 11, 12], stack);
    place.arithmetic(Lor, Expr::integer(1))
}

/// Swaps a word whose `bit` is on with `lock` until it gets one whose bit is off, and gives that. Under the
/// READLOCK option the word is `holder`, which says who holds the lock.
pub fn spin(p: &mut Parser, lock: Place, bit: u8, holder: fn() -> Expr) -> Expr {
    let (setup, lock) = p.stable(lock);
    let steps = |operators: &[Operator]| Step::from(bare(operators, Type::Void));
    let is_held = |mut swap: Vec<Step>| {
        swap.extend([Rdlk, Dupl].map(Step::from));
        swap.extend((bit > 0).then(|| with_bytes(Isol, &[bit, 1]).into()));
        Expr::code(swap, Type::Boolean)
    };
    let spinning =
        |swap| Stmt::repeat_while(is_held(swap), bare(&[Zero, Log2, Log2, Dlet], Type::Void).into());
    let code = if p.scanner.option("READLOCK") {
        let mark = || match bit {
            0 => Step::from(holder()),
            _ => holder().then(with_bytes(Bset, &[bit]), Type::Real).into(),
        };
        let first = is_held(vec![mark(), Dupl.into(), Step::Address(lock), steps(&[Dupl, Rsup])]);
        let again = spinning(vec![steps(&[Dlet, Dupl]), mark()]);
        let later = Stmt::Sequence(vec![bare(&[Rsdn, Exch], Type::Void).into(), again]);
        vec![Dexi.into(), Step::Run(Stmt::when(first, later)), steps(&[Rsdn, Dlet, Dlet])]
    } else {
        let mark = Expr::word(Word::new(1 << bit), Type::Real);
        vec![steps(&[Dexi, Zero]), Step::Run(spinning(vec![Dlet.into(), Step::Address(lock), mark.into()]))]
    };
    Expr::after(setup, Expr::code(code, Type::Real))
}

/// `EXCHANGE(value)` swaps the value with the word under it, and gives that word. `EXCHANGE(value, variable)`
/// swaps it with the variable.
pub fn exchange(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let value = p.word()?;
        if !p.comma() {
            return Ok(value.then(Exch, Type::Raw).into());
        }
        Ok(Expr::code(vec![value.into(), Step::Address(one_word(p)?), Rdlk.into()], Type::Raw).into())
    })
}

/// `DUPLICATE`: a copy of the word on top of the stack.
pub fn duplicate(_: &mut Parser) -> Parsed<Value> {
    Ok(bare(&[Dupl], Type::Raw).into())
}

/// `TOPOFSTACK` takes the word that is on top of the stack. An assignment to it leaves one more there.
pub fn top_of_stack(p: &mut Parser) -> Parsed<Value> {
    Ok(if p.accept(":=") { p.word()?.then(Dupl, Type::Raw) } else { bare(&[], Type::Raw) }.into())
}

/// `TOPOFSTACK := value`, as a statement.
pub fn push(p: &mut Parser) -> Parsed<Stmt> {
    p.expect(":=")?;
    Ok(Expr::code(vec![p.word()?.into()], Type::Void).into())
}

/// `SCALERIGHTS(value, places, remainder)`: the quotient. The variable takes the remainder's packed digits.
pub fn scale_right_save(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let mut steps = vec![p.arithmetic()?.into()];
        p.expect_comma()?;
        let places = p.arithmetic()?;
        match places.as_integer() {
            Some(places @ 0..=12) => steps.push(with_bytes(Scrs, &[places as u8]).into()),
            _ => steps.extend([places.into(), Dsrs.into()]),
        }
        p.expect_comma()?;
        steps.extend([Exch.into(), Step::Store(p.arithmetic_variable()?.place)]);
        Ok(Expr::code(steps, Type::Real).converted(Type::Integer).into())
    })
}

/// An intrinsic that needs hardware which is not simulated. It takes so many arguments, and gives `ty`.
pub fn hardware(
    p: &mut Parser,
    name: &str,
    arguments: std::ops::RangeInclusive<usize>,
    ty: Type,
) -> Parsed<Expr> {
    let start = p.scanner.previous();
    let given = if p.at("(") { p.parenthesized(|p| p.list(Parser::word))?.len() } else { 0 };
    if !arguments.contains(&given) {
        let wanted =
            crate::algol::signature::counted(given.clamp(*arguments.start(), *arguments.end()), "parameter");
        return Err(p.error(p.since(start), format!("{name} takes {wanted}, not {given}")));
    }
    Ok(Expr::after(vec![p.unsupported(name, p.since(start))], Expr::zero(ty)))
}
