//! Names for cells, rows and values, in the program's own terms where the code file has them.

use saguaro_ir::code_file::{FIRST_CELL, Size, Variable};
use saguaro_runtime::Machine;
use saguaro_runtime::cell::{Cell, Descriptor};
use saguaro_runtime::machine::Activation;
use saguaro_runtime::memory::RowId;

pub fn value(machine: &Machine, cell: Cell) -> String {
    let shown =
        if cell.is_real() || !cell.is_single() { format!("{cell:?}") } else { machine.cell_shown(cell) };
    format!("{shown} (tag {}, {:?})", cell.tag() as u8, machine.image(cell))
}

fn frames(machine: &Machine) -> impl Iterator<Item = (u32, u32)> + '_ {
    let procedure = |Activation { frame, step }| (frame, machine.code.steps[step as usize].procedure);
    machine.activations(machine.at.step).map(procedure)
}

pub fn cell(machine: &Machine, address: u32) -> String {
    let Some((frame, procedure)) =
        frames(machine).find(|&(frame, _)| frame <= address && address < machine.at.top)
    else {
        return format!("the cell at {address}, outside the stack");
    };
    let (segment, offset) = (machine.code.segment(procedure), address - frame);
    let name = match segment.variable(offset) {
        Some(variable) if !variable.name.is_empty() => variable.name.clone(),
        _ if offset < FIRST_CELL => "a control word".to_owned(),
        _ if offset >= segment.cells => "an operand".to_owned(),
        _ => "a cell".to_owned(),
    };
    format!("{name} ({},{offset}) of {}", segment.level, machine.code.procedure_name(procedure))
}

/// The way from an array to one of its rows: the subscripts from 0, and the row's descriptor.
fn path(machine: &Machine, cell: Cell, row: RowId, depth: u8) -> Option<(Vec<u32>, Descriptor)> {
    let array = Descriptor::of(cell).filter(|array| !array.is_indexed())?;
    if array.row() == row {
        return Some((Vec::new(), array));
    }
    let depth = depth.checked_sub(1)?;
    (0..).zip(machine.rows.cells(array.row())).find_map(|(index, &inner)| {
        let (rest, found) = path(machine, inner, row, depth)?;
        Some(([vec![index], rest].concat(), found))
    })
}

/// A row, or one of its words.
pub fn row(machine: &Machine, row: RowId, word: Option<u32>) -> String {
    let variables = frames(machine).flat_map(|(frame, procedure)| {
        machine.code.segment(procedure).variables.iter().map(move |variable| (frame, variable))
    });
    // The oldest frame that has the array is the one that declared it.
    let found = variables.filter_map(|(frame, variable)| {
        let cell = machine.arena.get(frame.wrapping_add(variable.offset));
        Some((variable, path(machine, cell, row, machine.rows.origin(row).1)?))
    });
    let Some((Variable { name, lower_bounds, .. }, (mut indices, descriptor))) = found.last() else {
        let word = word.map_or(String::new(), |word| format!("word {word} of "));
        return format!(
            "{word}row {}, declared in {}",
            row.0,
            machine.code.position(machine.rows.origin(row).0)
        );
    };
    indices.extend(word.map(|word| (u64::from(word) * 48 / descriptor.size().bits()) as u32));
    let bounds = lower_bounds.iter().copied().chain(std::iter::repeat(0));
    let subscripts =
        indices.iter().zip(bounds).map(|(&index, bound)| bound.saturating_add(index.into()).to_string());
    let subscripts: Vec<_> = subscripts.chain(word.is_none().then(|| "*".to_owned())).collect();
    let part = if word.is_some() && descriptor.size() != Size::Single { "a word at " } else { "" };
    format!("{part}{name}[{}]", subscripts.join(", "))
}
