//! A profile for a terminal.

use std::cmp::Reverse;

use super::story::{Compilation, Deoptimization};
use super::{ACTIVITIES, Profile};

/// The longest piece of a source line that a table shows.
const TEXT_WIDTH: usize = 72;

/// A title with `rows` under it, or nothing if there are none.
fn section(title: &str, rows: impl IntoIterator<Item = String>, most: usize) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let more = (rows.len() > most).then(|| format!("  ... {} more", rows.len() - most));
    let shown = rows.iter().take(most).chain(&more).map(|row| format!("{}\n", row.trim_end()));
    if rows.is_empty() { String::new() } else { format!("\n{title}\n{}", shown.collect::<String>()) }
}

pub(super) fn summary(profile: &Profile) -> String {
    if profile.is_counted {
        let covered = profile.lines.values().filter(|line| line.runs > 0).count();
        return format!("{} operators ran, on {covered} of {} lines", profile.weight, profile.lines.len());
    }
    let time = format!("{:.3} s of processor time", profile.time.as_secs_f64());
    if profile.weight == 0 {
        return format!("{time}, which is too short to sample");
    }
    let shares = ACTIVITIES.iter().zip(profile.activities);
    let shares: Vec<_> =
        shares.map(|(name, weight)| format!("{name} {:.1}%", profile.percent(weight))).collect();
    format!("{time} in {} samples: {}", profile.weight, shares.join(", "))
}

pub(super) fn compilation(unit: &Compilation) -> String {
    let kind = if unit.is_loop { "a loop of " } else { "" };
    let inlined = if unit.inlined.is_empty() {
        String::new()
    } else {
        format!(", inlining {}", unit.inlined.join(", "))
    };
    format!("{kind}{}{inlined}", unit.position)
}

fn deoptimizations(profile: &Profile, most: usize) -> String {
    let row = |Deoptimization { position, count, reason }: &Deoptimization| {
        format!("{count:10}  {position}: {reason}")
    };
    section("     times  deoptimization", profile.story.deoptimizations.iter().map(row), most)
}

fn routines(profile: &Profile, most: usize) -> String {
    let rows = profile.sorted_routines().into_iter().map(|routine| {
        let (own, total) = (profile.percent(routine.own), profile.percent(routine.total));
        let figures = match profile.is_counted {
            true => format!("{:12} {:13} {own:5.1}%", routine.calls, routine.own),
            false => format!("{own:6.1}% {:8.3} {total:6.1}%", profile.seconds(routine.own)),
        };
        format!("{figures}  {:24} {}", routine.name, profile.place_name(routine.place))
    });
    let title =
        if profile.is_counted { "       calls     operators  share" } else { "   self  seconds   total" };
    section(&format!("{title}  procedure"), rows, most)
}

fn lines(profile: &Profile, most: usize) -> String {
    let (mut lines, texts) =
        (profile.lines.iter().filter(|(_, line)| line.own > 0).collect::<Vec<_>>(), profile.texts());
    lines.sort_by_key(|(_, line)| Reverse(line.own));
    let rows = lines.into_iter().map(|(&place, line)| {
        let found = texts[place.0].get((place.1 as usize).wrapping_sub(1));
        let ((text, sequence), own) = (found.copied().unwrap_or_default(), profile.percent(line.own));
        let figures = match profile.is_counted {
            true => format!("{:12} {own:6.1}%", line.runs),
            false => format!("{own:6.1}% {:6.1}%", profile.percent(line.total)),
        };
        let place =
            if profile.sources.len() > 1 { profile.place_name(Some(place)) } else { place.1.to_string() };
        format!("{figures} {place:>6} {sequence:8} {:.TEXT_WIDTH$}", text.trim())
    });
    let title = if profile.is_counted { "        runs   share" } else { "   self   total" };
    section(&format!("{title}   line"), rows, most)
}

/// The whole report, with at most `most` rows in a table.
pub fn report(profile: &Profile, most: usize) -> String {
    let mut operators: Vec<_> = profile.operators.iter().collect();
    operators.sort_by_key(|&(_, count)| Reverse(count));
    let operators = operators
        .into_iter()
        .map(|(name, &count)| format!("{count:12} {:6.1}%  {name}", profile.percent(count)));
    let compilations = profile.story.compilations.iter().map(|unit| {
        let [at, took] = [unit.at, unit.took].map(|time| time.as_secs_f64() * 1e3);
        format!("{at:10.1} {took:8.1}  {}", compilation(unit))
    });
    let sections = [
        summary(profile) + "\n",
        routines(profile, most),
        lines(profile, most),
        section("        runs   share  operator", operators, most),
        section("     at ms  took ms  compiled", compilations, most),
        deoptimizations(profile, most),
    ];
    sections.concat().trim_end().to_owned()
}

/// What `run --stats` shows.
pub fn statistics(profile: &Profile, most: usize) -> String {
    let story = &profile.story;
    let fallbacks: Vec<_> =
        story.fallbacks.iter().map(|(name, places)| format!("{name} ({places})")).collect();
    let text = format!(
        "{}\nprocedures compiled: {}; units: {}; time to compile: {:.3} s\ndeoptimizations: {}\n\
         operators that fell back to the interpreter (places): {}\n{}",
        summary(profile),
        story.procedures().len(),
        story.compilations.len(),
        story.compiling.as_secs_f64(),
        story.deoptimizations.iter().map(|found| found.count).sum::<u64>(),
        if fallbacks.is_empty() { "none".to_owned() } else { fallbacks.join(", ") },
        deoptimizations(profile, most),
    );
    text.trim_end().to_owned()
}
