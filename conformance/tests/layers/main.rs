//! No crate's top-level modules have a cycle, and they lie in the layers that `docs/architecture.md` gives.

mod graph;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use graph::{Graph, ROOT};

/// The folder of each crate, and whether its layers are documented.
const CRATES: [(&str, bool); 7] = [
    ("ir", true),
    ("frontend", true),
    ("runtime", true),
    ("jit", true),
    (".", true),
    ("conformance", false),
    ("bench", false),
];

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The uses of which `is_wrong` holds.
fn uses(graph: &Graph, is_wrong: impl Fn(&str, &str) -> bool) -> Vec<String> {
    let all = graph.iter().flat_map(|(user, used)| used.iter().map(move |(used, place)| (user, used, place)));
    let wrong = all.filter(|(user, used, _)| is_wrong(user, used));
    wrong.map(|(user, used, place)| format!("{user} uses {used}: {place}")).collect()
}

fn in_cycles(graph: &Graph) -> Vec<String> {
    uses(graph, |user, used| {
        let (mut pending, mut seen) = (vec![used], BTreeSet::new());
        while let Some(module) = pending.pop() {
            pending.extend(graph[module].keys().map(String::as_str).filter(|&next| seen.insert(next)));
        }
        seen.contains(user)
    })
}

/// `layers` has the modules in backquotes, with `<` between layers.
fn out_of_order(graph: &Graph, layers: &str) -> Vec<String> {
    let heights: BTreeMap<_, _> = (layers.split('<').enumerate())
        .flat_map(|(height, layer)| layer.split('`').skip(1).step_by(2).map(move |module| (module, height)))
        .collect();
    let mut wrong =
        uses(graph, |user, used| heights.get(user).is_some_and(|own| heights.get(used) > Some(own)));
    let unlisted = graph.keys().filter(|&module| {
        ![ROOT, "tests"].contains(&module.as_str()) && !heights.contains_key(module.as_str())
    });
    wrong.extend(unlisted.map(|module| format!("{module} is in no layer")));
    let unknown = heights.keys().filter(|&&module| !graph.contains_key(module));
    wrong.extend(unknown.map(|module| format!("{module} is no module")));
    wrong
}

#[test]
fn the_modules_of_each_crate_are_layers() {
    let page = std::fs::read_to_string(project().join("docs/architecture.md")).unwrap();
    let (_, section) = page.split_once("## Layers").unwrap();
    let mut wrong = Vec::new();
    for (folder, is_documented) in CRATES {
        let src = Path::new(folder).join("src");
        let (graph, src) =
            (graph::of_folder(&project().join(&src)), src.to_str().unwrap().trim_start_matches("./"));
        wrong.extend(in_cycles(&graph).into_iter().map(|found| format!("{src}, in a cycle: {found}")));
        if is_documented {
            let layers =
                section.lines().find_map(|row| row.strip_prefix(&format!("| `{src}` |"))).expect(src);
            let found = out_of_order(&graph, layers).into_iter();
            wrong.extend(found.map(|found| format!("{src}, against docs/architecture.md: {found}")));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// A crate in which `high` uses `low`, with more text in one file.
fn sample(file: &str, more: &str) -> Graph {
    let sources = [
        ("lib.rs", "mod high; mod low; pub use high::{Other, Top}; pub struct Settings;"),
        ("low/mod.rs", "mod part; pub struct Machine;"),
        ("low/part.rs", ""),
        ("high.rs", "use crate::low::Machine; pub struct Top; impl Machine { pub fn serve(&self) {} }"),
    ];
    graph::of_sources(
        &sources.map(|(path, text)| (path.into(), text.to_owned() + if path == file { more } else { "" })),
    )
}

#[test]
fn each_way_of_closing_a_cycle_is_found() {
    for (file, more) in [
        ("low/part.rs", "use crate::high::Top;"),
        ("low/part.rs", "use crate::{Settings, Top};"),
        ("low/part.rs", "fn f() { g!(super::super::high::Top) }"),
        ("low/mod.rs", "mod tests { use super::super::Top; }"),
        ("low/mod.rs", "impl Machine { fn f(&self) { self.serve() } }"),
        ("low/part.rs", "fn f(run: Run) { run.machine.serve() }"),
        ("low/part.rs", "fn f() { all.for_each(Machine::serve) }"),
    ] {
        assert_eq!(in_cycles(&sample(file, more)).len(), 2, "{more}");
    }
    let through_the_root = [("main.rs", "mod a; struct S; fn main() { a::f() }"), ("a.rs", "use crate::S;")];
    assert_eq!(
        in_cycles(&graph::of_sources(&through_the_root.map(|(path, text)| (path.into(), text.into())))).len(),
        2
    );
}

#[test]
fn what_only_looks_like_a_use_is_passed_over() {
    let more =
        "use crate::Settings; /** crate::high */ impl Row { fn f(&self) { self.serve(\"crate::high\") } }";
    assert_eq!(in_cycles(&sample("low/part.rs", more)), [""; 0]);
}

#[test]
fn layers_that_do_not_match_are_found() {
    let graph = sample("", "");
    assert_eq!(out_of_order(&graph, "`low` < `high`"), [""; 0]);
    assert_eq!(out_of_order(&graph, "`high` < `low`"), ["high uses low: `low` in high.rs"]);
    assert_eq!(out_of_order(&graph, "`low` < `top`"), ["high is in no layer", "top is no module"]);
}
