//! The intrinsics that work the processor: its registers, locks, clock and state, and those that need hardware.

use saguaro_ir::code_file::ConstantRow;
use saguaro_ir::service::{File, Systems, Task};

use super::super::prelude::*;
use super::super::procedure;
use super::{couple, implicit};
use crate::algol::tasks::call;
use crate::algol::{files, intrinsic};
use crate::systems::{discarded, memory, processor};

pub static MODULE: Module = Module {
    statements: &[
        ("EXIT", |p| leave(p, None)),
        ("RETURN", return_value),
        ("BUZZ", |p| discarded(p, |p| buzz(p, 0))),
        ("BUZZ47", |p| discarded(p, |p| buzz(p, 47))),
        ("READLOCK", |p| discarded(p, read_lock)),
        ("FMMRREADLOCK", |p| discarded(p, read_lock)),
        ("MOVESTACK", |p| {
            let stack = call(Systems::StackOf, [p.parenthesized(Parser::integer)?], Type::Integer);
            Ok(stack.then(Operator::Mvst, Type::Void).into())
        }),
        ("TIMER", |p| {
            p.newp_mut().sets_timer = true;
            processor::timer(p)
        }),
        ("STOP", processor::stop),
        ("STOP77", processor::stop),
        ("SETTIMEOFDAY", set_time_of_day),
        ("SHOW", show),
        ("DAWDLE", idle),
        ("RETURNORIGINALS", idle),
        ("RUNNINGLIGHT", |_| processor::operator(Operator::Noop)),
        ("INTERRUPTCOUNTZERO", |_| processor::operator(Operator::Noop)),
        ("ASDTABLE", store_in_table),
    ],
    functions: &[
        ("REGISTERS", register),
        ("DLL", |p| Ok(couple::display(p, None).ok_or(Reported)?.into())),
        ("BUZZ", |p| buzz(p, 0)),
        ("BUZZ47", |p| buzz(p, 47)),
        ("FMMRREADLOCK", read_lock),
        ("SCALERIGHTS", processor::scale_right_save),
        ("WHOAMI", processor::who_am_i),
        ("WHATAMI", |_| Ok(Expr::zero(Type::Double).into())),
        ("READTIMEOFDAY", |p| Ok(clock().plus(clock_error(p).into_load()).converted(Type::Integer).into())),
        ("ASDTABLE", |p| segment_table(p).map(Value::from)),
    ],
    ..Module::EMPTY
};

/// The intrinsics that need hardware, with how many parameters each can take, and its type.
pub const HARDWARE: [(&str, usize, usize, Type); 24] = [
    ("CALLIO", 1, 1, Type::Void),
    ("DREADMEMORYCONTROL", 1, 1, Type::Double),
    ("FAILREGISTER", 1, 1, Type::Real),
    ("IGNOREPARITY", 0, 0, Type::Void),
    ("INTERRUPTCHANNEL", 1, 1, Type::Void),
    ("PAUSE", 0, 2, Type::Void),
    ("READANDCLEAREXTERNALS", 2, 2, Type::Void),
    ("READMEMORYCONTROL", 1, 1, Type::Real),
    ("READPROCESSORSTATE", 1, 1, Type::Real),
    ("READXMEMORYTABLE", 1, 1, Type::Real),
    ("RECEIVEFROMREQUESTOR", 1, 1, Type::Double),
    ("SCANIN", 1, 1, Type::Real),
    ("SCANOUT", 2, 2, Type::Void),
    ("SENDTOREQUESTOR", 2, 2, Type::Void),
    ("SETINHIBIT", 2, 2, Type::Void),
    ("SETLIMITS", 2, 2, Type::Void),
    ("SIGNALPROCESSOR", 2, 2, Type::Integer),
    ("SUSPEND", 0, 2, Type::Void),
    ("SYSTEMCONTROL", 2, 2, Type::Real),
    ("TESTRASD", 2, 2, Type::Raw),
    ("TESTWASD", 3, 3, Type::Void),
    ("WRITEMEMORYCONTROL", 2, 2, Type::Void),
    ("WRITEPROCESSORSTATE", 2, 2, Type::Void),
    ("WRITEXMEMORYTABLE", 2, 2, Type::Void),
];

/// The selector of TIME that counts the clock's periods since midnight.
const PERIODS_OF_DAY: i64 = 11;
const OPERAND_CHARACTERS: u32 = 12;
const PROGRAM_INDEX: i64 = 32;
const STACK_NUMBER: i64 = 53;

/// Reads an intrinsic that needs hardware, if one comes next.
pub fn hardware(p: &mut Parser) -> Parsed<Option<Expr>> {
    let Some(word) = p.peek_keyword().filter(|word| p.newp().gates.0.contains_key(word)) else {
        return Ok(None);
    };
    let Some(&(name, least, most, ty)) = HARDWARE.iter().find(|row| row.0 == p.text(word)) else {
        return Ok(None);
    };
    p.advance();
    p.nested(|p| processor::hardware(p, name, least..=most, ty)).map(Some)
}

fn segment_table(p: &mut Parser) -> Parsed<Expr> {
    let start = p.scanner.previous();
    if !p.scanner.option("ASD") {
        p.report(start, "ASDTABLE needs $SET ASD");
    }
    p.bracketed(|p| p.integer().and_then(|_| p.expect(",")).and_then(|()| p.constant_integer(0..=3)))?;
    Ok(Expr::after(vec![p.unsupported("ASDTABLE", p.since(start))], Expr::zero(Type::Raw)))
}

fn store_in_table(p: &mut Parser) -> Parsed<Stmt> {
    let (start, stop, entry) = (p.scanner.previous(), segment_table(p)?, p.temporary(Type::Raw));
    let entry = Value::Variable(p.computed_variable("ASDTABLE", entry));
    Ok(Stmt::Sequence(vec![stop.into(), p.assignment_statement(entry, start)?]))
}

fn register(p: &mut Parser) -> Parsed<Value> {
    let number = p.bracketed(|p| p.constant_integer(0..=63))?;
    Ok(match number {
        ..PROGRAM_INDEX => couple::display(p, Some(number)).unwrap_or(Expr::integer(0)),
        STACK_NUMBER => process_id(),
        _ => memory::register(Expr::integer(number)),
    }
    .into())
}

fn return_value(p: &mut Parser) -> Parsed<Stmt> {
    let result = p.newp().environment.procedure.and_then(|frame| p.program.frame(frame).result);
    let value = p.parenthesized(|p| match result {
        Some(cell) => {
            let (start, value) = (p.span(), p.expression()?);
            let ty = p.program.variable(cell).ty;
            Ok(p.compatible(super::super::scalar::ordinal(value), Class::of(ty), start)?.converted(ty))
        }
        None => p.word(),
    })?;
    leave(p, Some(value))
}

/// Leaves the procedure with no clean-up. A nested block may be a frame, so each is left in turn.
fn leave(p: &mut Parser, value: Option<Expr>) -> Parsed<Stmt> {
    if procedure::is_inline(p, p.newp().environment.procedure) {
        return Err(p.error(p.scanner.previous(), "an in-line procedure cannot have EXIT or RETURN"));
    }
    let frames = couple::outwards(p, p.frame);
    let blocks = frames.iter().take_while(|&&frame| p.program.frame(frame).kind == FrameKind::Block).count();
    if blocks == 0 {
        return Ok(Stmt::Leave(value));
    }
    let kept = value
        .as_ref()
        .map(|value| Place::variable(p.program.add_local(frames[blocks], "", value.ty), value.ty));
    let mut leaving = Stmt::Leave(kept.as_ref().map(Place::load));
    for &frame in frames[1..=blocks].iter().rev() {
        let [landing, past] = [true, false].map(|is_far| p.program.add_label(frame, is_far));
        let aside = [Stmt::Goto(past), Stmt::Label(landing), leaving, Stmt::Label(past)];
        p.program.frame_mut(frame).body.extend(aside);
        leaving = Stmt::Sequence(vec![call(Systems::Abandon, [], Type::Void).into(), Stmt::Goto(landing)]);
    }
    let keep = kept.zip(value).map_or(Stmt::EMPTY, |(kept, value)| kept.assign_unconverted(value).into());
    Ok(Stmt::Sequence(vec![keep, leaving]))
}

fn read_lock(p: &mut Parser) -> Parsed<Value> {
    inherited(intrinsic::MODULE.functions, "READLOCK")(p)
}

/// In NEWP a stack's number is its task's.
fn process_id() -> Expr {
    call(Task::Myself, [], Type::Integer)
}

/// What a lock holds under the READLOCK option: the stack's number and the code word.
fn holder() -> Expr {
    let word = memory::register(Expr::integer(PROGRAM_INDEX));
    Expr::integer(1).with_field(31, 12, process_id()).with_field(16, 13, word)
}

fn buzz(p: &mut Parser, bit: u8) -> Parsed<Value> {
    procedure::require_control_state(p, p.scanner.previous(), "BUZZ");
    let lock = p.parenthesized(crate::algol::word::one_word)?;
    let (mut setup, lock) = p.stable(lock);
    if p.scanner.option("READLOCKTIMEOUT") {
        let is_held = lock.load().field(bit, 1).retyped(Type::Boolean);
        setup.push(Stmt::repeat_while(is_held, implicit::invoke(p, "READLOCKTIMEOUT", Vec::new()).into()));
    }
    Ok(Expr::after(setup, processor::spin(p, lock, bit, holder)).into())
}

/// An intrinsic of one constant that only takes time, or only concerns a cache.
fn idle(p: &mut Parser) -> Parsed<Stmt> {
    p.parenthesized(|p| p.constant_integer(0..=Word::MAX_INTEGER))?;
    processor::operator(Operator::Noop)
}

fn clock() -> Expr {
    call(File::Time, [Expr::integer(PERIODS_OF_DAY)], Type::Integer)
}

/// How far the program has set its clock ahead of the host's.
fn clock_error(p: &mut Parser) -> Place {
    let cell = p.newp().clock_error.unwrap_or_else(|| p.program.add_own("", Type::Integer));
    Place::variable(*p.newp_mut().clock_error.insert(cell), Type::Integer)
}

fn set_time_of_day(p: &mut Parser) -> Parsed<Stmt> {
    let time = p.parenthesized(Parser::integer)?;
    Ok(clock_error(p).set(time.minus(clock())))
}

/// The panel's display is the console.
fn show(p: &mut Parser) -> Parsed<Stmt> {
    p.expect("(")?;
    let (start, value, mut steps) = (p.span(), p.operation(Precedence::Sum)?, Vec::new());
    let [characters, count] = match value {
        Value::Literal(literal) => {
            let is_restricted = p.newp().environment.control_state && !p.scanner.option("STANDALONE");
            if is_restricted && literal.len() > OPERAND_CHARACTERS as usize {
                p.report(
                    start,
                    format!("in control state SHOW takes at most {OPERAND_CHARACTERS} characters"),
                );
            }
            files::literal_text(p, &files::literal_characters(&literal))
        }
        value if value.is_pointer() => {
            let pointer = p.pointer_from(value, start)?.expr;
            [p.saved(pointer, &mut steps), p.expect("FOR").and_then(|()| p.integer())?]
        }
        value => {
            let (length, operand) = (OPERAND_CHARACTERS, p.number(value, start)?);
            let row =
                ConstantRow { size: Size::Byte, length, bytes: vec![0; length as usize], read_only: false };
            let (row, length) = (p.program.constant_row(row).into_load(), Expr::integer(length.into()));
            steps
                .push(Expr::apply(Operator::Tund, [row.clone(), operand, length.clone()], Type::Void).into());
            let count = p.expect("FOR").and_then(|()| p.integer())?;
            let count = p.saved(count, &mut steps);
            [row, Expr::choose(count.clone().test(Operator::Less, length.clone()), count, length)]
        }
    };
    let count = p.saved(count, &mut steps);
    let has_text = count.clone().test(Operator::Grtr, Expr::integer(0));
    steps.push(Stmt::when(has_text, call(File::Display, [characters, count], Type::Void).into()));
    p.expect(")").map(|()| Stmt::Sequence(steps))
}
