//! A profile for other tools.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use saguaro_runtime::machine::Position;
use serde_json::{Map, Value, json};

use super::{ACTIVITIES, Profile};

pub fn position(Position { procedure, source, line, sequence, text }: &Position) -> Value {
    json!({ "procedure": procedure, "source": source, "line": line, "sequence": sequence, "text": text })
}

/// One line for each chain of calls, with its samples.
pub fn folded(profile: &Profile) -> String {
    let mut chains = BTreeMap::<_, u64>::new();
    for (chain, weight) in &profile.stacks {
        let names: Vec<_> = chain.iter().map(|&routine| profile.routines[routine].name.as_str()).collect();
        *chains.entry(names.join(";")).or_default() += weight;
    }
    chains.iter().map(|(chain, weight)| format!("{chain} {weight}\n")).collect()
}

pub fn lcov(profile: &Profile) -> String {
    let mut text = String::new();
    for (index, source) in profile.sources.iter().enumerate() {
        writeln!(text, "TN:\nSF:{}", source.name).ok();
        let (mut names, mut called) = (HashSet::new(), 0);
        for routine in &profile.routines {
            let Some((_, line)) = routine.place.filter(|place| place.0 == index) else { continue };
            // Procedures in different blocks may share a name, which the format does not allow.
            let is_taken = names.contains(&routine.name);
            let name = if is_taken { format!("{}@{line}", routine.name) } else { routine.name.clone() };
            writeln!(text, "FN:{line},{name}\nFNDA:{},{name}", routine.calls).ok();
            names.insert(name);
            called += usize::from(routine.calls > 0);
        }
        writeln!(text, "FNF:{}\nFNH:{called}", names.len()).ok();
        let lines = profile.lines.range((index, 0)..(index + 1, 0));
        for ((_, number), line) in lines.clone() {
            writeln!(text, "DA:{number},{}", line.runs).ok();
        }
        let covered = lines.clone().filter(|(_, line)| line.runs > 0).count();
        writeln!(text, "LF:{}\nLH:{covered}\nend_of_record", lines.count()).ok();
    }
    text
}

pub fn json(profile: &Profile) -> Value {
    let (texts, is_counted) = (profile.texts(), profile.is_counted);
    let routines = profile.sorted_routines().into_iter().map(|routine| {
        let (source, line) =
            routine.place.map(|(source, line)| (&profile.sources[source].name, line)).unzip();
        let (key, value) = if is_counted { ("calls", routine.calls) } else { ("total", routine.total) };
        json!({ "name": routine.name, "source": source, "line": line, "self": routine.own, key: value })
    });
    let lines = profile.lines.iter().map(|(&(source, number), line)| {
        let sequence = texts[source].get((number as usize).wrapping_sub(1)).map(|found| found.1);
        let (source, procedure) = (&profile.sources[source].name, &profile.routines[line.routine].name);
        let (key, value) = if is_counted { ("runs", line.runs) } else { ("total", line.total) };
        json!({
            "source": source, "line": number, "sequence": sequence, "procedure": procedure,
            "self": line.own, key: value,
        })
    });
    let (routines, lines): (Vec<_>, Vec<_>) = (routines.collect(), lines.collect());
    if is_counted {
        return json!({
            "unit": "operators", "weight": profile.weight,
            "procedures": routines, "lines": lines, "operators": profile.operators,
        });
    }
    let compilations = profile.story.compilations.iter().map(|unit| {
        json!({
            "position": position(&unit.position), "loop": unit.is_loop, "inlined": unit.inlined,
            "at": unit.at.as_secs_f64(), "took": unit.took.as_secs_f64(), "bytes": unit.bytes,
        })
    });
    let deoptimizations = profile.story.deoptimizations.iter();
    let deoptimizations =
        deoptimizations.map(|found| json!({ "position": position(&found.position), "count": found.count, "reason": found.reason }));
    let activities =
        ACTIVITIES.iter().zip(profile.activities).map(|(&name, weight)| (name.into(), weight.into()));
    json!({
        "unit": "samples", "weight": profile.weight, "seconds": profile.time.as_secs_f64(),
        "activities": activities.collect::<Map<_, _>>(), "procedures": routines, "lines": lines,
        "compilations": compilations.collect::<Vec<_>>(), "deoptimizations": deoptimizations.collect::<Vec<_>>(),
        "fallbacks": profile.story.fallbacks,
    })
}
