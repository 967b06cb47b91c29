//! A code file's operators, beside the source that they came from.

use std::io::{self, Write};

use saguaro_ir::code_file::{CodeFile, DICTIONARY_LEVEL, Entry, FIRST_CELL, Segment};
use saguaro_ir::instruction::{CodeAddress, Couple, Inline, ProgramWord};
use saguaro_ir::operator::Operator;

/// Lists the segments that `wanted` accepts by name.
pub(crate) fn write(code: &CodeFile, wanted: &dyn Fn(&str) -> bool, out: &mut dyn Write) -> io::Result<()> {
    let lines = |text: &str| text.split('\n').map(str::to_owned).collect::<Vec<_>>();
    let sources: Vec<_> =
        code.sources.iter().map(|source| (lines(&source.text), lines(&source.sequence_numbers))).collect();
    for (index, segment) in
        code.segments.iter().enumerate().filter(|(_, segment)| wanted(title(code, segment)))
    {
        let (kind, Segment { level, cells, .. }) = (format!("{:?}", segment.kind).to_lowercase(), segment);
        writeln!(out, "segment {index}: {kind} {}, level {level}, {cells} cells", title(code, segment))?;
        let mut shown = None;
        let instructions: Vec<_> = segment.instructions().collect();
        for (place, (syllable, decoded)) in instructions.iter().enumerate() {
            let mark = segment.line_at(*syllable).map(|mark| (mark.source as usize, mark.line as usize));
            if let Some((source, line)) = mark.filter(|_| std::mem::replace(&mut shown, mark) != mark) {
                let [text, sequence] = [&sources[source].0, &sources[source].1]
                    .map(|all| all.get(line.wrapping_sub(1)).map_or("", |found| found.trim()));
                writeln!(out, "{line:6} {sequence:8} | {text}")?;
            }
            let Ok(instruction) = decoded else { continue };
            let end = instructions.get(place + 1).map_or(segment.code.len(), |next| next.0 as usize);
            let bytes: String =
                segment.code[*syllable as usize..end].iter().map(|byte| format!("{byte:02X}")).collect();
            let note = match (instruction.operator, instruction.inline) {
                (_, Inline::Couple(couple)) => cell_name(code, segment, couple),
                (Operator::Mpcw, Inline::Word(word)) => target_name(code, ProgramWord::from_word(word)),
                _ => String::new(),
            };
            let line =
                format!("    {}  {bytes:24}  {:18} {note}", CodeAddress(*syllable), instruction.to_string());
            writeln!(out, "{}", line.trim_end())?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn enclosing<'a>(code: &'a CodeFile, segment: &'a Segment) -> impl Iterator<Item = &'a Segment> {
    std::iter::successors(Some(segment), |inner| code.segments.get(inner.parent? as usize))
}

/// A procedure's name, or that of the procedure which a block or a thunk stands in.
fn title<'a>(code: &'a CodeFile, segment: &'a Segment) -> &'a str {
    enclosing(code, segment).map(|found| found.name.as_str()).find(|name| !name.is_empty()).unwrap_or("")
}

fn target_name(code: &CodeFile, word: ProgramWord) -> String {
    let name = code.segments.get(word.segment as usize).map_or("", |segment| &segment.name);
    if word.syllable == 0 {
        format!("segment {} {name}", word.segment)
    } else {
        format!("label at {}", CodeAddress(word.syllable))
    }
}

fn cell_name(code: &CodeFile, segment: &Segment, Couple { level, offset }: Couple) -> String {
    if level == DICTIONARY_LEVEL {
        return match code.dictionary.get(offset.wrapping_sub(FIRST_CELL) as usize) {
            Some(Entry::Service(name)) => name.clone(),
            Some(Entry::Row(row)) => format!("constant row of {}", row.length),
            _ => "own variable".to_owned(),
        };
    }
    let Some(owner) = enclosing(code, segment).find(|owner| owner.level == level) else {
        return String::new();
    };
    if let Some(variable) = owner.variable(offset) {
        return variable.name.clone();
    }
    // Each of the pushes that open a segment fills one cell, XTND among them.
    let push = offset
        .checked_sub(FIRST_CELL + owner.parameters)
        .and_then(|index| owner.instructions().nth(index as usize));
    match push
        .and_then(|(_, decoded)| decoded.ok())
        .map(|instruction| (instruction.operator, instruction.inline))
    {
        Some((Operator::Mpcw, Inline::Word(word))) => target_name(code, ProgramWord::from_word(word)),
        _ => String::new(),
    }
}
