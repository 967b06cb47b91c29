//! The routines of the MCP that statements call unasked, and the INTRINSIC declarations that replace them.

use saguaro_ir::Tag;
use saguaro_ir::service::event::{HAPPENED, UNAVAILABLE};
use saguaro_ir::service::{Event, File};

use super::super::prelude::*;
use super::couple;
use crate::algol::tasks::{call, events};
use crate::algol::text;
use crate::systems::address::foreign;
use crate::systems::memory::all_memory;

pub static MODULE: Module = Module {
    declarations: &[("INTRINSIC", declaration), ("TRANSLATETABLE", translate_tables)],
    statements: &[
        ("CAUSE", |p| of_event(p, "CAUSEP", Some(1)).map(Stmt::from)),
        ("CAUSEANDRESET", |p| of_event(p, "CAUSEP", Some(0)).map(Stmt::from)),
        ("SETEVENT", |p| of_event(p, "SETORRESET", Some(1)).map(Stmt::from)),
        ("RESETEVENT", |p| of_event(p, "SETORRESET", Some(0)).map(Stmt::from)),
        ("PROCURE", |p| of_event(p, "PROCUREP", None).map(Stmt::from)),
        ("LIBERATE", |p| of_event(p, "LIBERATEP", None).map(Stmt::from)),
        ("FIX", |p| of_event(p, "FIXHANDLER", Some(1)).map(Stmt::from)),
        ("FREE", |p| of_event(p, "FIXHANDLER", Some(0)).map(Stmt::from)),
    ],
    functions: &[
        ("FIX", |p| of_event(p, "FIXHANDLER", Some(1)).map(Value::from)),
        ("FREE", |p| of_event(p, "FIXHANDLER", Some(0)).map(Value::from)),
        ("HAPPENED", |p| of_event(p, "HAPPENEDP", None).map(Value::from)),
        ("AVAILABLE", |p| of_event(p, "AVAILABLEP", None).map(Value::from)),
        ("TIME", |p| {
            let selector = p.parenthesized(Parser::integer)?;
            Ok(invoke(p, "TIME", vec![selector]).into())
        }),
    ],
    ..Module::EMPTY
};

/// What follows `INTRINSIC_` in a routine's name, its number, its parameters, and what the MCP's own does.
type Routine = (&'static str, i64, &'static [Type], fn(Vec<Expr>) -> Expr);

const EVENT: &[Type] = &[Type::Word];
const EVENT_AND_HOW: &[Type] = &[Type::Word, Type::Integer];

const ROUTINES: [Routine; 9] = [
    ("TIME", 0x18, &[Type::Integer], |selector| call(File::Time, selector, Type::Real)),
    ("FIXHANDLER", 0x8E, EVENT_AND_HOW, |given| {
        let [fix, free] = [Event::Fix, Event::Free].map(|how| call(how, [given[0].clone()], Type::Boolean));
        Expr::choose(how_is(&given, 1), fix, free)
    }),
    ("CAUSEP", 0x96, EVENT_AND_HOW, |given| {
        call(Event::Cause, [given[0].clone(), how_is(&given, 0)], Type::Void)
    }),
    ("SETORRESET", 0x99, EVENT_AND_HOW, |given| {
        call(Event::Set, [given[0].clone(), how_is(&given, 1)], Type::Void)
    }),
    ("PROCUREP", 0x9A, EVENT, |event| call(Event::Procure, event, Type::Void)),
    ("LIBERATEP", 0x9C, EVENT, |event| call(Event::Liberate, event, Type::Void)),
    ("READLOCKTIMEOUT", 0xC2, &[], |_| Expr::zero(Type::Void)),
    ("HAPPENEDP", 0xE4, EVENT, |event| status_is(event, HAPPENED, 1)),
    ("AVAILABLEP", 0xE5, EVENT, |event| status_is(event, UNAVAILABLE, 0)),
];

const MEMORY: (&str, i64) = ("MEMORY", 4);

/// The intrinsics that are translate tables, with the names that programs know them by.
const TABLES: [(&str, &str); 6] = [
    ("EBCTOHEX", "EBCDICTOHEX"),
    ("EBCTOASC", "EBCDICTOASCII"),
    ("ASCTOHEX", "ASCIITOHEX"),
    ("ASCTOEBC", "ASCIITOEBCDIC"),
    ("HEXTOEBCDIC", "HEXTOEBCDIC"),
    ("HEXTOASCII", "HEXTOASCII"),
];

fn how_is(given: &[Expr], how: i64) -> Expr {
    given[1].clone().test(Operator::Equl, Expr::integer(how))
}

fn status_is(event: Vec<Expr>, bit: u64, value: i64) -> Expr {
    events::has_bit(call(Event::Status, event, Type::Real), bit, value)
}

struct Intrinsic {
    /// What follows `INTRINSIC_`.
    name: String,
    cell: Place,
}

impl Object for Intrinsic {
    fn describe(&self) -> &'static str {
        "an intrinsic"
    }

    fn place(&self, p: &mut Parser) -> Parsed<Option<Place>> {
        p.accept_symbol();
        Ok(Some(self.cell.clone()))
    }
}

fn routine(name: &str) -> Option<&'static Routine> {
    ROUTINES.iter().find(|routine| routine.0 == name)
}

fn is_replaceable(name: &str) -> bool {
    routine(name).is_some() || name == MEMORY.0
}

/// The cell that the program has declared for an intrinsic, if that is in sight.
pub fn declared(p: &mut Parser, name: &str) -> Option<Place> {
    let name = p.scanner.intern(&format!("INTRINSIC_{name}"));
    Some(p.scopes.find(name)?.symbol.downcast::<Intrinsic>()?.cell.clone())
}

/// A call of the program's routine of this name, or else of the MCP's.
pub fn invoke(p: &mut Parser, name: &str, arguments: Vec<Expr>) -> Expr {
    let standard = routine(name).expect("statements call only the listed routines").3(arguments.clone());
    match declared(p, name) {
        Some(cell) => Expr::call(cell.reference(), arguments, standard.ty),
        None => standard,
    }
}

fn of_event(p: &mut Parser, name: &str, how: Option<i64>) -> Parsed<Expr> {
    let arguments = [p.parenthesized(events::event)?].into_iter().chain(how.map(Expr::integer));
    Ok(invoke(p, name, arguments.collect()))
}

/// A cell that leads to the MCP's own intrinsic, unless a procedure of the program's is placed there.
fn standard_cell(p: &mut Parser, name: &str) -> Place {
    let cell = p.temporary(Type::Raw);
    let word = match routine(name) {
        Some(&(name, _, parameters, standard)) => {
            let frame = p.new_frame(FrameKind::Procedure, name);
            let receive = |&ty| Place::variable(p.program.add_parameter(frame, "", ty), ty).into_load();
            let done = standard(parameters.iter().map(receive).collect());
            let done = if done.ty == Type::Void { done.into() } else { Stmt::Return(Some(done)) };
            p.program.frame_mut(frame).body.push(done);
            Expr::procedure(frame)
        }
        None if name == MEMORY.0 => all_memory(),
        None => return cell,
    };
    p.on_entry(Stmt::choose(cell.load().has_tag(Tag::Program), Stmt::EMPTY, cell.set(word)));
    cell
}

/// Reads what follows `= INTRINSIC`.
pub fn by_number(p: &mut Parser) -> Parsed<VariableId> {
    let (start, number) = (p.scanner.previous(), |p: &mut Parser| p.constant_integer(0..=4095));
    let (site, (), number) = p.parenthesized(|p| Ok((number(p)?, p.expect(",")?, number(p)?)))?;
    let known = if site == 0 { numbered(p, number) } else { None };
    Ok(known.unwrap_or_else(|| foreign(p, &format!("INTRINSIC({site},{number})"), start, Type::Raw)))
}

/// The cell of the MCP's intrinsic of this number, which is also its offset in the MCP's level 0.
pub fn numbered(p: &mut Parser, number: i64) -> Option<VariableId> {
    let mut known = ROUTINES.iter().map(|routine| (routine.0, routine.1)).chain([MEMORY]);
    standard_cell(p, known.find(|known| known.1 == number)?.0).cell()
}

fn stop_on_entry(p: &mut Parser, name: &str, span: Span) {
    let stop = p.unsupported(&format!("address equation of INTRINSIC_{name}"), span);
    p.on_entry(stop);
}

/// Something is about to be equated to the next name. That cannot replace every intrinsic.
pub fn check_equated(p: &mut Parser) {
    if let Some(found) = p.peek_object::<Intrinsic>().filter(|found| !is_replaceable(&found.name)) {
        let span = p.span();
        stop_on_entry(p, &found.name, span);
    }
}

fn declaration(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "an intrinsic", &[]);
    p.list(|p| {
        let ident = p.new_name()?;
        let Some(name) = p.text(ident.name).strip_prefix("INTRINSIC_").map(str::to_owned) else {
            return Err(p.error(ident.span, "the name of an intrinsic starts with INTRINSIC_"));
        };
        let equated = couple::equation(p, Type::Raw)?;
        if equated.is_some() && !is_replaceable(&name) {
            stop_on_entry(p, &name, ident.span);
        }
        let cell = equated.unwrap_or_else(|| standard_cell(p, &name));
        p.declare(ident, Symbol::object(Intrinsic { name, cell }));
        Ok(())
    })?;
    Ok(())
}

/// A table that is equated to an intrinsic takes over the built-in table's name too.
fn translate_tables(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a translate table", &[]);
    p.list(|p| {
        let ident = p.new_name()?;
        let replaced = p.accept("=").then(|| replaced_table(p)).transpose();
        let table = replaced.and_then(|_| p.parenthesized(text::translation)).map(Symbol::object);
        p.declare(ident, table.clone().unwrap_or(Symbol::Faulty));
        if let Some(name) = replaced?.filter(|&name| name != ident.name) {
            p.scopes.bind(name, ident.span, table.clone()?);
        }
        table
    })?;
    Ok(())
}

fn replaced_table(p: &mut Parser) -> Parsed<Name> {
    p.require(Unsafe::Misc, "address equation");
    let intrinsic = p.peek_object::<Intrinsic>();
    let table = TABLES.iter().find(|table| intrinsic.as_ref().is_some_and(|found| found.name == table.0));
    let table = table.ok_or_else(|| p.expected("an intrinsic that is a translate table"))?;
    p.accept_symbol();
    Ok(p.scanner.intern(table.1))
}
