//! The program as a whole, and level 0, where its outer block lies.

use saguaro_ir::service::Runner;

use super::monitor::Watch;
use crate::algol::prelude::*;
use crate::algol::unit::{final_period, program_unit};
use crate::systems::{address, memory, processor};

/// Cells of level 0. Those below the first that is declared are left to address parts.
const NULL_CELL: u32 = 0x91;
const FIRST_DECLARED: i64 = 0xC0;

#[derive(Default)]
pub struct State {
    null: Option<Place>,
    pub watches: Vec<Watch>,
    /// The SAVE procedures, which run in control state.
    pub controlled: Vec<FrameId>,
    pub sets_timer: bool,
    pub forks: bool,
}

/// An outer block, or separate procedures as ALGOL has them.
pub fn program(p: &mut Parser) -> Parsed<()> {
    p.own_state = Box::new(State::default());
    if !p.at("BEGIN") {
        return program_unit(p);
    }
    p.program.level = 0;
    p.program.frame_mut(FrameId::PROGRAM).span = p.advance().span;
    address::reserve_below(p, FIRST_DECLARED);
    let null = p.program.add_at(FrameId::PROGRAM, NULL_CELL, Type::Reference);
    p.state_mut::<State>().null = Some(Place::variable(null, Type::Reference));
    memory::describe_at_level_zero(p);
    p.fill_frame(FrameId::PROGRAM, |p| {
        let mut body = vec![p.block(FrameKind::Body)?, Stmt::Line(p.scanner.previous())];
        if p.state::<State>().forks {
            body.push(Expr::service(Runner::Join, Vec::new(), Type::Void).into());
        }
        final_period(p).map(|()| Stmt::Sequence(body))
    })?;
    if p.state::<State>().sets_timer {
        let controlled = std::mem::take(&mut p.state_mut::<State>().controlled);
        processor::start_in_states(p, &controlled);
    }
    Ok(())
}

/// NULL is zero, as a REFERENCE variable starts.
pub fn null(p: &Parser) -> Expr {
    p.state::<State>().null.as_ref().map_or(Expr::zero(Type::Reference), Place::load)
}

pub fn is_at_level_zero(p: &Parser) -> bool {
    let mut frames = std::iter::successors(Some(p.frame), |&frame| p.program.frame(frame).parent);
    p.program.level == 0
        && frames.all(|frame| frame == FrameId::PROGRAM || p.program.frame(frame).kind == FrameKind::Body)
}

/// Reports something, just begun, that only a procedure may hold.
pub fn refuse_at_level_zero(p: &mut Parser, what: &str) {
    if is_at_level_zero(p) {
        p.report(
            p.scanner.previous(),
            format!("{what} cannot stand in the outer block; put it in a procedure"),
        );
    }
}

/// Runs `declare` as if in the outer block if what it declares is OWN.
pub fn at_home<T>(
    p: &mut Parser,
    prefix: Prefix,
    declare: impl FnOnce(&mut Parser) -> Parsed<T>,
) -> Parsed<T> {
    if !prefix.own {
        return declare(p);
    }
    if p.program.level != 0 {
        p.report(prefix.span, "a separate procedure can declare nothing OWN");
    }
    let frames = std::iter::successors(Some(p.frame), |&frame| p.program.frame(frame).parent);
    let outer = frames.take_while(|&frame| frame != FrameId::PROGRAM).last();
    let outer = outer.filter(|&frame| p.program.frame(frame).kind == FrameKind::Body);
    p.within(outer.unwrap_or(FrameId::PROGRAM), declare)
}
