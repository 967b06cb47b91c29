//! The cross reference: every name with the records that declare and use it.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use crate::source::{RecordId, SourceMap, Span};

struct Declaration {
    name: String,
    kind: String,
    record: RecordId,
    /// Each record that uses the name, and whether it assigns to it.
    uses: Vec<(RecordId, bool)>,
}

#[derive(Default)]
pub(crate) struct CrossReference {
    declarations: Vec<Declaration>,
    /// One place declares several names if it is in a compile-time loop.
    by_place: FxHashMap<(Span, String), usize>,
}

/// A record's sequence number, or else its line; after the file's name unless that is the main source.
fn place(map: &SourceMap, id: RecordId) -> String {
    match (map.record(id).sequence, id.file) {
        ("", 0) => (id.index + 1).to_string(),
        ("", file) => format!("{}:{}", map.file(file).name, id.index + 1),
        (sequence, _) => sequence.into(),
    }
}

impl CrossReference {
    pub fn declare(&mut self, name: &str, span: Span, kind: &str, record: RecordId) {
        self.by_place.entry((span, name.into())).or_insert_with(|| {
            self.declarations.push(Declaration {
                name: name.into(),
                kind: kind.into(),
                record,
                uses: Vec::new(),
            });
            self.declarations.len() - 1
        });
    }

    pub fn refer(&mut self, name: &str, declared: Span, record: RecordId, assigned: bool) {
        let Some(&index) = self.by_place.get(&(declared, name.into())) else { return };
        let uses = &mut self.declarations[index].uses;
        match uses.last_mut() {
            Some((last, was_assigned)) if *last == record => *was_assigned |= assigned,
            _ => uses.push((record, assigned)),
        }
    }

    pub(super) fn write(&self, out: &mut String, map: &SourceMap, width: usize) -> fmt::Result {
        writeln!(out, "\nCross reference (* marks an assignment)\n")?;
        let mut declarations: Vec<&Declaration> = self.declarations.iter().collect();
        declarations.sort_by_key(|declaration| &declaration.name);
        for Declaration { name, kind, record, uses } in declarations {
            writeln!(out, "{name}: {kind}, declared at {}", place(map, *record))?;
            let mut line = String::new();
            for &(record, assigned) in uses {
                let item = format!("  {}{}", if assigned { "*" } else { "" }, place(map, record));
                if !line.is_empty() && line.len() + item.len() + 2 > width {
                    writeln!(out, "  {}", std::mem::take(&mut line))?;
                }
                line.push_str(&item);
            }
            if !line.is_empty() {
                writeln!(out, "  {line}")?;
            }
        }
        Ok(())
    }
}
