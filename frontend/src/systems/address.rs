//! Address couples: where a name lies, and names that lie where the program says.
//!
//! Levels are those of the source: the outermost frame's, and one more for each procedure or block inside. A
//! block whose level or offsets the program can see is given a frame of its own.

use saguaro_ir::code_file::{DICTIONARY_LEVEL, FIRST_CELL};
use saguaro_ir::instruction::MAX_LEVEL;

use crate::algol::prelude::*;
use crate::algol::word::addressed;

/// The largest displacement that a couple can hold.
pub const MAX_OFFSET: i64 = 8191;

/// For each level from the outermost frame's to that of `frame`, the innermost frame that adds cells to it.
fn levels(p: &mut Parser, frame: FrameId) -> Vec<FrameId> {
    let chain: Vec<_> = std::iter::successors(Some(frame), |&inner| p.program.frame(inner).parent).collect();
    let mut levels = Vec::new();
    for id in chain.into_iter().rev() {
        let frame = p.program.frame_mut(id);
        frame.owns |= frame.kind == FrameKind::Block;
        if frame.kind == FrameKind::Body {
            levels.pop();
        }
        levels.push(id);
    }
    levels
}

/// The level of a frame.
pub fn level_of(p: &mut Parser, frame: FrameId) -> i64 {
    i64::from(p.program.level) + levels(p, frame).len() as i64 - 1
}

/// The level and the offset of a cell.
pub fn couple_of(p: &mut Parser, cell: VariableId) -> (i64, i64) {
    match p.program.variable(cell).home {
        Home::Dictionary(entry) => (DICTIONARY_LEVEL.into(), (FIRST_CELL + entry).into()),
        Home::At(frame, offset) => (level_of(p, frame), offset.into()),
        Home::Frame(frame) => (level_of(p, frame), offset_of(&p.program, frame, cell)),
    }
}

/// Counts the cells before one, in the order in which the code generator lays them out.
fn offset_of(program: &Program, frame: FrameId, cell: VariableId) -> i64 {
    let host = program.host_of(frame);
    let frames = program.frame_ids().take(frame.index() + 1).skip(host.index());
    let cells = (frames.filter(|&id| program.host_of(id) == host).map(|id| program.frame(id)))
        .flat_map(|frame| frame.parameters.iter().chain(&frame.locals));
    let widths = cells
        .take_while(|&&other| other != cell)
        .map(|&other| 1 + i64::from(program.variable(other).ty.is_two_words()));
    i64::from(FIRST_CELL) + widths.sum::<i64>()
}

/// Keeps the cells of the current frame below `offset` for address equation.
pub fn reserve_below(p: &mut Parser, offset: i64) {
    let first = p.program.add_local(p.frame, "", Type::Word);
    for _ in couple_of(p, first).1 + 1..offset {
        p.temporary(Type::Word);
    }
}

/// Has a procedure of the current block keep its PCW in `cell`.
pub fn place_procedure(p: &mut Parser, procedure: FrameId, cell: VariableId, ident: Ident) {
    let is_here = match p.program.variable(cell).home {
        Home::Frame(frame) if frame == p.frame => true,
        Home::Frame(frame) | Home::At(frame, _) => level_of(p, frame) == level_of(p, p.frame),
        Home::Dictionary(_) => false,
    };
    if is_here {
        p.program.entries.insert(procedure, cell);
    } else {
        p.report(ident.span, "a procedure that has a body must lie at the level of its own block");
    }
}

/// Reads a name, and gives its own cell. That of a parameter holds what was passed.
pub fn named_cell(p: &mut Parser) -> Parsed<VariableId> {
    let start = p.span();
    let array = match p.peek_symbol() {
        Some(Symbol::Variable(variable)) => Some(variable.id),
        Some(Symbol::Array(array)) => Some(array.id),
        Some(Symbol::Object(object)) => object.array().map(|array| array.id),
        _ => None,
    };
    if let Some(cell) = array {
        p.accept_symbol();
        return Ok(cell);
    }
    let place = addressed(p)?;
    let passed =
        if let Location::Indirect(reference) = &place.at { reference.as_place() } else { Some(&place) };
    passed.and_then(Place::cell).ok_or_else(|| p.error(p.since(start), "this has no cell in a stack"))
}

fn unsigned(p: &mut Parser, most: i64) -> Parsed<i64> {
    match p.peek().kind {
        TokenKind::Integer(value) if (0..=most).contains(&value) => {
            p.advance();
            Ok(value)
        }
        _ => Err(p.expected(&format!("a number from 0 to {most}"))),
    }
}

/// A cell that only the mainframe has. The program stops when the current block is entered.
pub fn foreign(p: &mut Parser, feature: &str, start: Span, ty: Type) -> VariableId {
    let stop = p.unsupported(feature, p.since(start));
    p.on_entry(stop);
    p.program.add_local(p.frame, "", ty)
}

/// What follows the `=` of an address part: a name with a distance or none, a couple, or an intrinsic.
pub fn equation(p: &mut Parser, ty: Type) -> Parsed<VariableId> {
    let start = p.span();
    if p.accept_keyword("INTRINSIC") {
        p.parenthesized(|p| {
            unsigned(p, Word::MAX_INTEGER).and(p.expect(",")).and(unsigned(p, Word::MAX_INTEGER))
        })?;
        return Ok(foreign(p, "the address of an intrinsic", start, ty));
    }
    if p.at("(") {
        return p.parenthesized(|p| couple(p, ty));
    }
    let cell = named_cell(p)?;
    let Some(sign) = p.accept_any(&[("+", 1), ("-", -1)]) else { return Ok(cell) };
    let offset = couple_of(p, cell).1 + sign * unsigned(p, MAX_OFFSET)?;
    match p.program.variable(cell).home {
        Home::Frame(frame) | Home::At(frame, _) if (0..=MAX_OFFSET).contains(&offset) => {
            Ok(p.program.add_at(frame, offset as u32, ty))
        }
        Home::Dictionary(_) => {
            Err(p.error(p.since(start), "an OWN variable or a value array has no neighbours"))
        }
        _ => Err(
            p.error(p.since(start), format!("a displacement lies from 0 to {MAX_OFFSET}, not at {offset}"))
        ),
    }
}

fn couple(p: &mut Parser, ty: Type) -> Parsed<VariableId> {
    let (start, levels) = (p.span(), levels(p, p.frame));
    let (lowest, current) = (i64::from(p.program.level), level_of(p, p.frame));
    let level = match p.accept_any(&[("*", false), ("-", true)]) {
        Some(false) => current,
        Some(true) => current - unsigned(p, MAX_LEVEL.into())?,
        None => unsigned(p, MAX_LEVEL.into())?,
    };
    let offset = p.accept(",").then(|| unsigned(p, MAX_OFFSET)).transpose()?;
    if !(0..=current).contains(&level) {
        return Err(p.error(p.since(start), format!("level {level} cannot be reached from level {current}")));
    }
    Ok(match (usize::try_from(level - lowest), offset) {
        (Ok(index), Some(offset)) => p.program.add_at(levels[index], offset as u32, ty),
        (Ok(index), None) => p.program.add_local(levels[index], "", ty),
        (Err(_), _) => foreign(p, &format!("a cell of level {level}"), start, ty),
    })
}

/// Takes an address part, if one comes next.
pub fn address_part(p: &mut Parser, ty: Type) -> Parsed<Option<Place>> {
    p.accept("=").then(|| Ok(Place::variable(equation(p, ty)?, ty))).transpose()
}
