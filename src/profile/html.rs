//! A profile as one page that needs nothing else. All of the program's text goes in as escaped markup, and
//! none into the script.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{ACTIVITIES, Place, Profile, text};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// The narrowest box of the flame graph, in percent, and the height of each in pixels.
const NARROWEST: f64 = 0.05;
const BOX_HEIGHT: usize = 22;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn link(place: Option<Place>, text: &str) -> String {
    place.map_or(escaped(text), |(source, line)| {
        format!("<a href=\"#s{source}-{line}\">{}</a>", escaped(text))
    })
}

/// A table that sorts by any column. Its first `figures` columns are numbers.
fn table(title: &str, headings: &[&str], figures: usize, rows: impl Iterator<Item = Vec<String>>) -> String {
    let row = |tag: &str, cells: &[String]| {
        let class = |index| if index < figures { " class=\"figure\"" } else { "" };
        let cells =
            cells.iter().enumerate().map(|(index, cell)| format!("<{tag}{}>{cell}</{tag}>", class(index)));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let body: String = rows.map(|cells| row("td", &cells)).collect();
    if body.is_empty() {
        return body;
    }
    let head =
        row("th", &headings.iter().map(|heading| format!("<button>{heading}</button>")).collect::<Vec<_>>());
    format!(
        "<h2>{title}</h2><div class=\"scroll\"><table class=\"sortable\"><thead>{head}</thead><tbody>{body}</tbody></table></div>\n"
    )
}

fn activities(profile: &Profile) -> String {
    let parts = ACTIVITIES.iter().zip(profile.activities).enumerate().filter(|(_, (_, weight))| *weight > 0);
    let parts = parts.map(|(index, (name, weight))| {
        format!("<span class=\"activity{index}\" style=\"flex:{weight}\" title=\"{name}\">{name}</span>")
    });
    format!("<div id=\"activities\">{}</div>\n", parts.collect::<String>())
}

fn flame_graph(profile: &Profile) -> String {
    // In the order of the chains, all that share a beginning are together.
    let (mut boxes, mut before) = (BTreeMap::new(), 0);
    for (chain, &weight) in &profile.stacks {
        (1..=chain.len()).for_each(|length| boxes.entry(&chain[..length]).or_insert((before, 0)).1 += weight);
        before += weight;
    }
    boxes.retain(|_, &mut (_, weight)| profile.percent(weight) >= NARROWEST);
    let Some(depth) = boxes.keys().map(|chain| chain.len()).max() else { return String::new() };
    let mut page = format!(
        "<h2>Flame graph</h2><p>Callees are below their callers. Choose a box to widen it, and the top one to go back.</p>\n\
         <div id=\"flames\" style=\"height:{}px\">\n",
        depth * BOX_HEIGHT
    );
    for (chain, (start, weight)) in boxes {
        let name = escaped(&profile.routines[chain[chain.len() - 1]].name);
        let hue = name.bytes().fold(0, |hash, byte| (hash * 31 + u32::from(byte)) % 47);
        let (left, width, top) =
            (profile.percent(start), profile.percent(weight), (chain.len() - 1) * BOX_HEIGHT);
        writeln!(
            page,
            "<button data-start=\"{start}\" data-weight=\"{weight}\" title=\"{name}: {width:.1}%\" \
             style=\"left:{left:.3}%;width:{width:.3}%;top:{top}px;background:hsl({hue} 90% 72%)\">{name}</button>"
        )
        .ok();
    }
    page + "</div>\n"
}

fn routines(profile: &Profile) -> String {
    let rows = profile.sorted_routines().into_iter().map(|routine| {
        let mut cells = vec![format!("{:.1}%", profile.percent(routine.own))];
        cells.extend(match profile.is_counted {
            true => [routine.own.to_string(), routine.calls.to_string()],
            false => [
                format!("{:.3}", profile.seconds(routine.own)),
                format!("{:.1}%", profile.percent(routine.total)),
            ],
        });
        cells.extend([link(routine.place, &routine.name), escaped(&profile.place_name(routine.place))]);
        cells
    });
    let [second, third] = if profile.is_counted { ["Operators", "Calls"] } else { ["Seconds", "Total"] };
    table("Procedures", &["Self", second, third, "Procedure", "Declared at"], 3, rows)
}

fn hottest_lines(profile: &Profile, texts: &[Vec<(&str, &str)>]) -> String {
    let mut lines: Vec<_> = profile.lines.iter().filter(|(_, line)| line.own > 0).collect();
    lines.sort_by_key(|(_, line)| std::cmp::Reverse(line.own));
    let rows = lines.into_iter().take(10).map(|(&place, line)| {
        let (text, sequence) =
            texts[place.0].get((place.1 as usize).wrapping_sub(1)).copied().unwrap_or_default();
        vec![
            format!("{:.1}%", profile.percent(line.own)),
            link(Some(place), format!("{} {sequence}", place.1).trim_end()),
            escaped(&profile.routines[line.routine].name),
            format!("<code>{}</code>", escaped(text.trim())),
        ]
    });
    table("Hottest lines", &["Self", "Line", "Procedure", "Text"], 2, rows)
}

fn story(profile: &Profile) -> String {
    let compilations = profile.story.compilations.iter().map(|unit| {
        let [at, took] = [unit.at, unit.took].map(|time| format!("{:.1}", time.as_secs_f64() * 1e3));
        vec![at, took, unit.bytes.to_string(), escaped(&text::compilation(unit))]
    });
    let deoptimizations = profile.story.deoptimizations.iter().map(|found| {
        let source = profile.sources.iter().position(|source| source.name == found.position.source);
        let place = source.map(|source| (source, found.position.line));
        vec![found.count.to_string(), link(place, &found.position.to_string()), escaped(&found.reason)]
    });
    table("Compiled", &["At, ms", "Took, ms", "Bytes", "What"], 3, compilations)
        + &table("Deoptimizations", &["Times", "Where", "Why"], 1, deoptimizations)
}

fn listing(profile: &Profile, source: usize, lines: &[(&str, &str)]) -> String {
    let hottest = profile.lines.values().map(|line| line.own).max().unwrap_or(0).max(1);
    let mut page = format!(
        "<h2>{}</h2><div class=\"source\"><div><b>Self</b><b>{}</b><i>Line</i></div>\n",
        escaped(&profile.sources[source].name),
        if profile.is_counted { "Runs" } else { "Total" }
    );
    for (number, (text, sequence)) in (1..).zip(lines) {
        let share =
            |weight| if weight == 0 { String::new() } else { format!("{:.1}%", profile.percent(weight)) };
        let (shade, own, more) = match profile.lines.get(&(source, number)) {
            None => Default::default(),
            Some(line) if profile.is_counted && line.runs == 0 => {
                (" class=\"missed\"".into(), String::new(), "0".into())
            }
            Some(line) => (
                format!(
                    " style=\"background:rgb(255 90 20/{:.2})\"",
                    0.6 * (line.own as f64 / hottest as f64).sqrt()
                ),
                share(line.own),
                if profile.is_counted { line.runs.to_string() } else { share(line.total) },
            ),
        };
        let (text, sequence) = (escaped(text.trim_end()), escaped(sequence));
        writeln!(page, "<div id=\"s{source}-{number}\"{shade}><b>{own}</b><b>{more}</b><i>{number} {sequence}</i>{text}</div>").ok();
    }
    page + "</div>\n"
}

pub fn page(profile: &Profile, title: &str) -> String {
    let (title, texts) = (escaped(title), profile.texts());
    let listings: String =
        texts.iter().enumerate().map(|(source, lines)| listing(profile, source, lines)).collect();
    let body = [
        if profile.is_counted { String::new() } else { activities(profile) },
        flame_graph(profile),
        routines(profile),
        hottest_lines(profile, &texts),
        story(profile),
        listings,
    ];
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width\"><title>Profile of {title}</title>\n\
         <style>\n{STYLE}</style></head>\n<body><h1>Profile of {title}</h1><p>{}</p>\n{}<script>\n{SCRIPT}</script></body></html>\n",
        text::summary(profile),
        body.concat()
    )
}
