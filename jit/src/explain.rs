//! Says why native code gave up, by comparing a statement's variables with what they had been.

use saguaro_ir::code_file::DICTIONARY_LEVEL;
use saguaro_runtime::Machine;
use saguaro_runtime::code::{Action, Forms};

use crate::build::Why;

/// How far to look for the end of a statement.
const MOST_STEPS: usize = 40;

fn described(forms: Forms) -> &'static str {
    match forms {
        _ if forms.within(Forms::ZERO | Forms::SMALL) => "a small integer",
        Forms::LARGE => "a large integer",
        Forms::NEGATIVE => "a negative integer",
        _ if forms.within(Forms::INTEGER) => "an integer",
        _ if forms.within(Forms::REAL | Forms::ZERO) => "a real",
        Forms::RAW => "a word of bits",
        Forms::DOUBLE => "a double",
        _ if forms.within(Forms::SINGLE) => "a number",
        _ => "a reference",
    }
}

/// The machine stands where the interpreter is to take over.
pub fn reason(machine: &Machine, why: Why) -> String {
    if why == Why::Unseen {
        return "this code had not run when it was compiled".to_owned();
    }
    let (code, first) = (&machine.code, machine.at.step as usize);
    let (procedure, line) = (code.steps[first].procedure, code.line_of(first as u32).map(|(_, line)| line));
    let is_loop = code.steps[first].action == Action::Loop;
    let statement = (first..code.procedure_at(first as u32).steps.end as usize).take(MOST_STEPS);
    let mut statement =
        statement.take_while(|&step| is_loop || code.line_of(step as u32).map(|(_, line)| line) == line);
    let changed = statement.find_map(|step| {
        let Action::Value(couple, _) = code.steps[step].action else { return None };
        let (owner, hops) =
            code.owner(procedure, couple.level).filter(|_| couple.level != DICTIONARY_LEVEL)?;
        let cell = machine
            .arena
            .get((0..hops).fold(machine.at.frame, |frame, _| machine.link_of(frame)) + couple.offset);
        let (before, now) = (code.profiles[step].result, Forms::of(cell));
        let is_new = before != Forms::NONE
            && cell.is_single()
            && now != Forms::ZERO
            && !(now == Forms::SMALL && before.meets(Forms::INTEGER))
            && described(before) != described(before | now);
        let before = if now.within(Forms::INTEGER) || !before.within(Forms::INTEGER) {
            described(before)
        } else {
            "an integer"
        };
        code.segment(owner)
            .variable(couple.offset)
            .filter(|_| is_new)
            .map(|variable| format!("{} was {before} and became {}", variable.name, described(now)))
    });
    changed.unwrap_or_else(|| "a result changed its form, or a check failed".to_owned())
}
