//! Shrinks a generated program for as long as it keeps failing.

use std::ops::Range;

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The ways to shorten a program at one line: without the statement, and with only its inside.
fn without(lines: &[String], at: usize) -> Vec<Vec<String>> {
    let inner = lines[at + 1..].iter().take_while(|line| indent(line) > indent(&lines[at])).count();
    let is_opening = inner > 0 || lines[at].ends_with("BEGIN");
    let end = (at + 1 + inner + usize::from(is_opening)).min(lines.len());
    let outdent = |line: &String| line.strip_prefix("  ").unwrap_or(line).to_owned();
    let inside: Vec<_> = lines[at + 1..][..inner].iter().map(outdent).collect();
    let mut ways = vec![[&lines[..at], &lines[end..]].concat()];
    if inner > 0 {
        ways.push([&lines[..at], &inside, &lines[end..]].concat());
    }
    ways
}

/// Each bracketed part of a line with the name before it, outer ones first.
fn groups(line: &str) -> Vec<Range<usize>> {
    let (mut open, mut found) = (Vec::new(), Vec::new());
    for (at, character) in line.char_indices() {
        match character {
            '(' | '[' => open.push(line[..at].trim_end_matches(char::is_alphanumeric).len()),
            ')' | ']' => found.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
    }
    found.sort_by_key(|group| group.start);
    found
}

/// The ways to shorten a line: a group gives way to a constant, or to something inside it.
fn simpler(line: &str) -> Vec<String> {
    let (all, mut ways) = (groups(line), Vec::new());
    for group in &all {
        let inner = all.iter().filter(|inner| group.start < inner.start && inner.end < group.end);
        let names = line[group.clone()].split(|character: char| !character.is_alphanumeric());
        let names =
            names.filter(|name| name.starts_with(char::is_alphabetic) && name.ends_with(char::is_numeric));
        let parts = ["1", "TRUE"]
            .into_iter()
            .chain(names.take(3))
            .chain(inner.take(4).map(|inner| &line[inner.clone()]));
        ways.extend(parts.map(|part| [&line[..group.start], part, &line[group.end..]].concat()));
    }
    ways.retain(|way| way.len() < line.len());
    ways
}

/// `fails` must reject a program that does not compile, or that does not end.
pub fn source(program: &str, mut fails: impl FnMut(&str) -> bool) -> String {
    let text = |lines: &[String]| lines.join("\n") + "\n";
    let mut lines: Vec<_> = program.lines().map(str::to_owned).collect();
    loop {
        let before = text(&lines).len();
        // Later lines first, so that a declaration is tried after its uses; outer statements before inner.
        for level in 1..=lines.iter().map(|line| indent(line)).max().unwrap_or(0) {
            for at in (1..lines.len()).rev() {
                if lines.get(at).is_some_and(|line| indent(line) == level)
                    && let Some(shorter) = without(&lines, at).into_iter().find(|way| fails(&text(way)))
                {
                    lines = shorter;
                }
            }
        }
        if text(&lines).len() < before {
            continue;
        }
        for at in 0..lines.len() {
            let with = |lines: &[String], line: String| [&lines[..at], &[line], &lines[at + 1..]].concat();
            while let Some(shorter) =
                simpler(&lines[at]).into_iter().map(|line| with(&lines, line)).find(|way| fails(&text(way)))
            {
                lines = shorter;
            }
        }
        if text(&lines).len() == before {
            return text(&lines);
        }
    }
}

/// Drops runs of items, from long runs down to single ones.
pub fn sequence<T: Clone>(mut items: Vec<T>, mut fails: impl FnMut(&[T]) -> bool) -> Vec<T> {
    let mut run = items.len().div_ceil(2);
    while run > 0 {
        let mut at = 0;
        while at < items.len() {
            let shorter = [&items[..at], &items[(at + run).min(items.len())..]].concat();
            if fails(&shorter) { items = shorter } else { at += run }
        }
        run /= 2;
    }
    items
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_the_failure_needs_is_left() {
        let program =
            "BEGIN\n  A := 1;\n  IF B THEN BEGIN\n    C := (D + (E / 0));\n    F := 2;\n  END;\nEND.\n";
        let is_whole = |text: &str| text.matches("BEGIN").count() == text.matches("END").count();
        let reduced = super::source(program, |text| is_whole(text) && text.contains("/ 0"));
        assert_eq!(reduced, "BEGIN\n  C := (E / 0);\nEND.\n");
    }

    #[test]
    fn a_sequence_keeps_the_items_that_matter() {
        assert_eq!(
            super::sequence((0..50).collect(), |items| items.contains(&7) && items.contains(&31)),
            [7, 31]
        );
    }
}
