//! The program unit, and blocks with their directives.

use super::label::new_segment;
use super::machine::{self, couple, segment::Segment};
use super::prelude::*;
use super::procedure;
use crate::algol::unit;
use crate::systems::processor::{enter_state, start_in_states};

pub static MODULE: Module =
    Module { statements: &[("BEGIN", |p| block(p, FrameKind::Block))], ..Module::EMPTY };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unsafe {
    Descriptor,
    Fork,
    MachineOps,
    Memory,
    Misc,
    Reference,
    Registers,
    UpLevel,
    Word,
}

const CATEGORIES: [(&str, Unsafe); 9] = [
    ("DESCRIPTOR", Unsafe::Descriptor),
    ("FORK", Unsafe::Fork),
    ("MACHINEOPS", Unsafe::MachineOps),
    ("MEMORY", Unsafe::Memory),
    ("MISC", Unsafe::Misc),
    ("REFERENCE", Unsafe::Reference),
    ("REGISTERS", Unsafe::Registers),
    ("UPLEVEL", Unsafe::UpLevel),
    ("WORD", Unsafe::Word),
];

impl Unsafe {
    pub fn name(self) -> &'static str {
        CATEGORIES[self as usize].0
    }
}

/// What the directives of the enclosing blocks have laid down.
#[derive(Clone, Copy, Default)]
pub struct Environment {
    allowed: u16,
    pub skips_range_checks: bool,
    /// Whether the code is for a machine that reports a range error as a division by zero.
    pub is_level_zero: bool,
    pub control_state: bool,
    /// Whether the state is that of the caller of an in-line procedure.
    pub inherits_state: bool,
    /// Whether the innermost block is past its declarations.
    pub has_statements: bool,
    /// A jump to a label with another number is a bad GO TO.
    pub segment: u32,
    /// A label stands where this is what it was at the label's declaration.
    pub region: u32,
    /// The innermost procedure.
    pub procedure: Option<FrameId>,
    /// The first region of the exception procedure that is being read.
    pub exception: Option<u32>,
}

impl Environment {
    pub fn allows(self, category: Unsafe) -> bool {
        self.allowed >> category as u16 & 1 == 1
    }
}

/// The directives that are not inherited.
#[derive(Default)]
pub struct Directives {
    pub inline: bool,
    pub inherits_state: bool,
    pub protected: bool,
    pub segment: bool,
    /// Present if the block says in which state it runs.
    pub control_state: Option<bool>,
}

/// Runs `inside`, and then puts back the environment that it found.
pub fn apart<T>(p: &mut Parser, inside: impl FnOnce(&mut Parser) -> T) -> T {
    let outer = p.newp().environment;
    let result = inside(p);
    p.newp_mut().environment = outer;
    result
}

pub fn unit(p: &mut Parser) -> Parsed<()> {
    let start = p.span();
    p.program.frame_mut(FrameId::PROGRAM).span = start;
    p.newp_mut().environment.is_level_zero = p.scanner.option_value("TARGET") == Some("LEVEL0");
    let name = p.scanner.intern("OUTERBLOCK");
    p.scopes.bind(name, start, Symbol::object(Segment::default()));
    if p.scanner.option("MCP") {
        p.program.level = 0;
    }
    p.fill_frame(FrameId::PROGRAM, |p| {
        let body = if p.accept("BEGIN") {
            block(p, FrameKind::Body)?
        } else {
            let prefix = p.prefix();
            if !p.accept("PROCEDURE") {
                return Err(p.expected("BEGIN or a procedure; NEWP has no global part"));
            }
            machine::check_options(p);
            let main = procedure::declaration(p, prefix)?;
            let frame = main.frame.ok_or_else(|| p.error(start, "the program needs a body"))?;
            p.link_procedure(Role::Entry, &main);
            unit::main_procedure(p, &main, frame)
        };
        unit::final_period(p)?;
        Ok(body)
    })?;
    if p.newp().sets_timer {
        start_in_states(p, &[]);
    }
    Ok(())
}

fn block(p: &mut Parser, kind: FrameKind) -> Parsed<Stmt> {
    apart(p, |p| {
        let (start, outer) = (p.span(), p.newp().environment.control_state);
        let directives = directives(p, kind == FrameKind::Body);
        if directives.inline || directives.inherits_state || directives.protected {
            p.report(p.since(start), "INLINE, INHERITSTATE and PROTECTED belong to the body of a procedure");
        }
        if kind == FrameKind::Body {
            machine::check_options(p);
            if p.scanner.option("MCP") {
                couple::reserve_level_zero(p);
            }
        }
        Ok(in_state(p.newp().environment.control_state, outer, p.block(kind)?))
    })
}

/// A block's statement, which runs in control state or not, where that round it runs as `outer` says.
pub fn in_state(inner: bool, outer: bool, statement: Stmt) -> Stmt {
    if inner == outer {
        return statement;
    }
    Stmt::Sequence(vec![enter_state(inner), statement, enter_state(outer)])
}

/// Reads any directives after a BEGIN, and applies them to the environment.
pub fn directives(p: &mut Parser, is_outer: bool) -> Directives {
    let mut found = Directives::default();
    p.newp_mut().environment.has_statements = false;
    if p.accept("[") && p.list(|p| directive(p, &mut found, is_outer)).and_then(|_| p.expect("]")).is_err() {
        while !p.accept("]") && !p.at(";") && p.peek().kind != TokenKind::End {
            p.advance();
        }
    }
    found
}

fn directive(p: &mut Parser, found: &mut Directives, is_outer: bool) -> Parsed<()> {
    let token = p.peek();
    let TokenKind::Word(name) = token.kind else { return Err(p.expected("a block directive")) };
    p.advance();
    let word = p.text(name).to_owned();
    let environment = &mut p.newp_mut().environment;
    match word.as_str() {
        "SAFE" => environment.allowed = 0,
        "UNSAFE" => {
            let category = |p: &mut Parser| {
                let names = CATEGORIES.map(|(name, _)| name).join(", ");
                p.accept_any(&CATEGORIES).ok_or_else(|| p.expected(&format!("one of {names}")))
            };
            for category in p.parenthesized(|p| p.list(category))? {
                p.newp_mut().environment.allowed |= 1 << category as u16;
            }
        }
        "RANGECHECK" | "NORANGECHECK" => environment.skips_range_checks = word == "NORANGECHECK",
        "CONTROLSTATE" | "NORMALSTATE" => {
            environment.control_state = word == "CONTROLSTATE";
            environment.inherits_state = false;
            found.control_state = Some(environment.control_state);
            new_segment(p);
        }
        "INLINE" => found.inline = true,
        "INHERITSTATE" => found.inherits_state = true,
        "PROTECTED" => found.protected = true,
        "STATSUMMARY" => new_segment(p),
        "SEGMENT" => {
            if p.accept("=") || !(p.at(",") || p.at("]")) {
                segment_name(p)?;
            }
            found.segment = true;
            new_segment(p);
        }
        "TARGET" => {
            p.expect("=")?;
            let target = p.new_name()?;
            p.newp_mut().environment.is_level_zero = p.text(target.name) == "LEVEL0";
            if p.at("(") {
                p.parenthesized(|p| p.list(Parser::new_name))?;
            }
        }
        "INTERLOCKOPS" => {
            p.expect("=")?;
            if !p.accept("HARDWARE") && !p.accept("CONDITIONAL") {
                return Err(p.expected("HARDWARE or CONDITIONAL"));
            }
        }
        "SEGMENTLEVEL" | "SEPCOMPLEVEL" => _ = setting(p, 0..=15)?,
        "FIRSTFREED0CELL" | "FIRSTSEGDESC" | "ASDSPACE" | "MEMIMAGEBOUND" => {
            match word.as_str() {
                "FIRSTFREED0CELL" => {
                    p.newp_mut().first_free_cell = setting(p, couple::LEAST_FREE_CELL..=8191)?
                }
                _ => _ = setting(p, 0..=65_535)?,
            }
            let option = if word.starts_with("FIRST") { "MCP" } else { "STANDALONE" };
            if !is_outer || !p.scanner.option(option) {
                p.report(token.span, format!("{word} is for the outer block, under $SET {option}"));
            }
        }
        _ => return Err(p.error(token.span, format!("{word} is not a block directive"))),
    }
    Ok(())
}

fn setting(p: &mut Parser, range: std::ops::RangeInclusive<i64>) -> Parsed<i64> {
    p.expect("=")?;
    p.constant_integer(range)
}

fn segment_name(p: &mut Parser) -> Parsed<()> {
    match (p.peek().kind, p.peek_symbol()) {
        (TokenKind::Integer(_), _) | (_, Some(Symbol::Procedure(_))) => _ = p.advance(),
        _ => {
            _ = p.accept_object::<Segment>().ok_or_else(|| p.unknown("a segment, a procedure or a number"))?
        }
    }
    Ok(())
}
