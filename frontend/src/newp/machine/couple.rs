//! Address couples as NEWP counts them, and address equation.
//!
//! Only a procedure makes a level. A nested block may still need a frame of its own, to own its arrays; so
//! once the program looks at addresses, the block's variables are moved to the frame of its procedure.

use saguaro_ir::code_file::{DICTIONARY_LEVEL, FIRST_CELL};
use saguaro_ir::instruction::MAX_LEVEL;

use super::super::prelude::*;
use super::super::procedure;
use super::implicit;
use crate::systems::address::{self, MAX_OFFSET, foreign};
use crate::systems::memory;

const MOST_DISTANCE: i64 = 15;
pub const LEAST_FREE_CELL: i64 = 10;

/// `frame`, then those round it.
pub fn outwards(p: &Parser, frame: FrameId) -> Vec<FrameId> {
    std::iter::successors(Some(frame), |&inner| p.program.frame(inner).parent).collect()
}

/// The frame of the outer block.
pub fn outermost(p: &Parser) -> FrameId {
    let mut inner = outwards(p, p.frame).into_iter().rev().skip(1);
    inner.next().filter(|&id| p.program.frame(id).kind != FrameKind::Block).unwrap_or(FrameId::PROGRAM)
}

/// The frame of each level, from the outer block's to that of `frame`.
fn levels(p: &mut Parser, frame: FrameId) -> Vec<FrameId> {
    let mut levels = Vec::new();
    for id in outwards(p, frame).into_iter().rev() {
        match p.program.frame(id) {
            Frame { kind: FrameKind::Block, .. } => hoist(p, id, levels[levels.len() - 1]),
            Frame { kind: FrameKind::Thunk, .. } => {}
            Frame { parent: Some(FrameId::PROGRAM), .. } => levels[0] = id,
            _ => levels.push(id),
        }
    }
    // What has addresses cannot be expanded in line.
    for &id in &levels {
        p.program.frame_mut(id).owns |= procedure::is_inline(p, Some(id));
    }
    levels
}

fn hoist(p: &mut Parser, block: FrameId, host: FrameId) {
    let locals = std::mem::take(&mut p.program.frame_mut(block).locals);
    let (named, others): (Vec<_>, _) =
        locals.into_iter().partition(|&cell| !p.program.variable(cell).name.is_empty());
    let mut entry = Vec::new();
    for &cell in &named {
        let variable = p.program.variable_mut(cell);
        variable.home = Home::Frame(host);
        entry.push(Place::variable(cell, variable.ty).assign_unconverted(Expr::zero(variable.ty)).into());
    }
    p.program.frame_mut(host).locals.extend(named);
    let block = p.program.frame_mut(block);
    block.locals = others;
    match block.body.first_mut() {
        _ if entry.is_empty() => {}
        Some(first) => *first = Stmt::Sequence(vec![Stmt::Sequence(entry), first.clone()]),
        None => block.body.push(Stmt::Sequence(entry)),
    }
}

fn level_of(p: &mut Parser, frame: FrameId) -> i64 {
    i64::from(p.program.level) + levels(p, frame).len() as i64 - 1
}

/// Reads a name, and gives its own cell.
fn named_cell(p: &mut Parser) -> Parsed<VariableId> {
    check_addressable(p)?;
    let cell = address::named_cell(p)?;
    if let Home::Frame(frame) = p.program.variable(cell).home {
        levels(p, frame);
    }
    Ok(cell)
}

/// Refuses the next name, if it is one that has no cell.
pub fn check_addressable(p: &mut Parser) -> Parsed<()> {
    let (span, problem) = (p.span(), p.peek_symbol());
    let problem = match problem {
        Some(Symbol::Variable(variable)) if p.newp().by_name.contains(&variable.id) => "a NAME parameter",
        Some(Symbol::Procedure(found)) if procedure::is_inline(p, found.frame) && !p.second_is(".") => {
            "an in-line procedure"
        }
        _ => return Ok(()),
    };
    Err(p.error(span, format!("{problem} has no address")))
}

/// The frame, if any, and the offset of a cell whose name was read from `start` on.
fn offset_of(p: &mut Parser, cell: VariableId, start: Span) -> Parsed<(Option<FrameId>, i64)> {
    let offset = address::couple_of(p, cell).1;
    match p.program.variable(cell).home {
        Home::Dictionary(_) => Ok((None, offset)),
        Home::Frame(frame) if p.program.frame(frame).kind == FrameKind::Block => {
            Err(p.error(p.since(start), "this has no couple in a nested block; declare it in the procedure"))
        }
        Home::Frame(frame) | Home::At(frame, _) => {
            levels(p, frame);
            Ok((Some(frame), offset))
        }
    }
}

/// As [`named_cell`], where `procedure.VALUE` is a name too.
fn cell_or_result(p: &mut Parser) -> Parsed<VariableId> {
    if !matches!(p.peek_symbol(), Some(Symbol::Procedure(_))) || !p.second_is(".") {
        return named_cell(p);
    }
    Ok(p.variable()?.id)
}

/// `LEXLEVEL(name)`.
pub fn lexical_level(p: &mut Parser) -> Parsed<Value> {
    let cell = p.parenthesized(cell_or_result)?;
    let level = match p.program.variable(cell).home {
        Home::Dictionary(_) => DICTIONARY_LEVEL.into(),
        Home::Frame(frame) | Home::At(frame, _) => level_of(p, frame),
    };
    Ok(Expr::integer(level).into())
}

/// `LEXOFFSET(name)`.
pub fn lexical_offset(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let (start, cell) = (p.span(), cell_or_result(p)?);
        Ok(Expr::integer(offset_of(p, cell, start)?.1).into())
    })
}

/// The address of the mark of a level, or of the current one. `None` if the program has no such level here.
pub fn display(p: &mut Parser, level: Option<i64>) -> Option<Expr> {
    let levels = levels(p, p.frame);
    let index =
        level.map_or(Ok(levels.len() - 1), |level| usize::try_from(level - i64::from(p.program.level)));
    let cell = p.program.add_at(*levels.get(index.ok()?)?, FIRST_CELL, Type::Word);
    Some(Place::variable(cell, Type::Word).reference().field(45, 26))
}

/// Reads `(level, offset)`.
pub fn couple(p: &mut Parser) -> Parsed<(i64, i64)> {
    p.parenthesized(|p| {
        let level =
            if p.accept("*") { level_of(p, p.frame) } else { p.constant_integer(0..=MAX_LEVEL.into())? };
        p.expect(",")?;
        Ok((level, p.constant_integer(0..=MAX_OFFSET)?))
    })
}

/// Takes an equation part, if one comes next, and gives its cell.
pub fn equation(p: &mut Parser, ty: Type) -> Parsed<Option<Place>> {
    if !p.accept("=") {
        return Ok(None);
    }
    p.require(Unsafe::Misc, "address equation");
    let (start, levels) = (p.span(), levels(p, p.frame));
    let cell = if p.accept_keyword("INTRINSIC") {
        implicit::by_number(p)?
    } else if p.at("(") {
        let (level, offset) = couple(p)?;
        match usize::try_from(level - i64::from(p.program.level)).map(|index| levels.get(index)) {
            Ok(Some(&frame)) => p.program.add_at(frame, offset as u32, ty),
            Ok(None) => {
                return Err(p.error(p.since(start), format!("level {level} is deeper than this block's")));
            }
            Err(_)
                if level == 0
                    && let Some(cell) = implicit::numbered(p, offset) =>
            {
                cell
            }
            Err(_) => foreign(p, &format!("a cell of level {level}"), start, ty),
        }
    } else {
        implicit::check_equated(p);
        let cell = cell_or_result(p)?;
        if p.accept("+") { further(p, cell, ty, start)? } else { cell }
    };
    Ok(Some(Place::variable(cell, ty)))
}

/// Reads the number after `name +`.
fn further(p: &mut Parser, cell: VariableId, ty: Type, start: Span) -> Parsed<VariableId> {
    let distance = match p.peek().kind {
        TokenKind::Integer(distance @ 1..=MOST_DISTANCE) => distance,
        _ => return Err(p.expected(&format!("a number from 1 to {MOST_DISTANCE}"))),
    };
    p.advance();
    match offset_of(p, cell, start)? {
        (Some(frame), offset) => Ok(p.program.add_at(frame, (offset + distance) as u32, ty)),
        (None, _) => Err(p.error(p.since(start), "a constant of the program has no neighbours")),
    }
}

/// Keeps the low cells of level 0 for address equation, and puts the descriptor of all memory among them.
pub fn reserve_level_zero(p: &mut Parser) {
    address::reserve_below(p, p.newp().first_free_cell);
    memory::describe_at_level_zero(p);
}
