//! The compiler parameters of `/COMPILE` and `/GLOBAL`.

use saguaro_ir::algolw::{keyword, parameters};

use super::listing::{Case, Layout};

/// Those that change what is compiled.
const OBEYED: &[&str] = &[
    "LONG",
    "SHORT",
    "DEBUG",
    "NODEBUG",
    "CHECK",
    "NOCHECK",
    "SYNTAX",
    "GENERATE",
    "SLIST",
    "FULLSLIST",
    "NOSLIST",
    "XREF",
    "NOXREF",
    "RUNPARM",
    "FILE",
    "LIBSEARCH",
];

/// Those that are passed on to the run.
const FOR_THE_RUN: &[&str] = &["ETIME", "TIME", "EPAGES", "PAGES", "ARRAYDUMP"];

/// Those about the layout of a listing.
const LAYOUT: &[&str] = &[
    "LINECNT",
    "INDENT",
    "NOINDENT",
    "NUMBER",
    "NONUMBER",
    "PSKIP",
    "NOPSKIP",
    "TRIDENTIFIER",
    "TRRESERVED",
    "ULRESERVED",
    "TRLITERAL",
    "TRCOMMENT",
];

/// Those about the compiler and loader of MTS.
const WITHOUT_EFFECT: &[&str] = &[
    "ALIST", "TABLES", "CTRACE", "PTRACE", "PSTACK", "ID", "TERSE", "VERBOSE", "ECHO", "NOECHO", "DECK",
    "EXECUTE", "SIZE", "MAP", "NOMAP", "PROMPT", "NOPROMPT",
];

/// Abbreviations that begin several names, and the one that each stands for.
const SHORT: [(&str, &str); 7] = [
    ("D", "DECK"),
    ("E", "EXECUTE"),
    ("F", "FILE"),
    ("NOP", "NOPSKIP"),
    ("P", "PAGES"),
    ("S", "SLIST"),
    ("T", "TIME"),
];

/// The step that INDENT or /INDENT gives.
pub(super) fn indent(step: Option<&str>) -> Result<usize, String> {
    step.map_or(Ok(3), |step| count("INDENT", step).map(|step| step.min(5)))
}

fn count(word: &str, value: &str) -> Result<usize, String> {
    value.parse().map_err(|_| format!("{word} takes an unsigned integer, not {value:?}"))
}

fn shape(layout: &mut Layout, word: &str, value: Option<&str>) -> Result<(), String> {
    let choice = |choices: &[&'static str], usual| {
        let refusal = |value| format!("{word} takes one of {}, not {value:?}", choices.join(", "));
        value.map_or(Ok(usual), |value| keyword(value, choices, 2).ok_or_else(|| refusal(value)))
    };
    let case = |choices, usual| {
        choice(choices, usual).map(|chosen| match chosen {
            "LOWERCASE" | "LC" => Case::Lower,
            "UPPERCASE" | "UC" => Case::Upper,
            "MIXEDCASE" | "MC" => Case::Mixed,
            _ => Case::Unchanged,
        })
    };
    const ANY: &[&str] = &["OFF", "LOWERCASE", "LC", "UPPERCASE", "UC", "MIXEDCASE", "MC"];
    match word {
        "LINECNT" => layout.page_length = value.map_or(Ok(60), |lines| count(word, lines))?.clamp(25, 100),
        "INDENT" => layout.indent = indent(value)?,
        "NOINDENT" => layout.indent = 0,
        "NUMBER" | "NONUMBER" => layout.has_numbers = word == "NUMBER",
        "PSKIP" | "NOPSKIP" => layout.separates_procedures = word == "PSKIP",
        "ULRESERVED" => layout.underlines = choice(&["ON", "OFF"], "ON")? == "ON",
        "TRIDENTIFIER" => layout.identifiers = case(ANY, "OFF")?,
        "TRRESERVED" => layout.reserved = case(ANY, "OFF")?,
        "TRLITERAL" => layout.literals = case(&["OFF", "UPPERCASE", "UC"], "UC")?,
        _ => layout.comments = case(&ANY[..3], "OFF")?,
    }
    Ok(())
}

#[derive(Clone, Default)]
pub(super) struct Options {
    /// Every real is long.
    pub is_long: bool,
    /// Variables start as zero rather than undefined, and there is no dump.
    pub is_lean: bool,
    /// The program is checked, and does nothing when run.
    pub is_only_checked: bool,
    pub lists: bool,
    /// /NOLIST is passed over.
    pub lists_all: bool,
    pub cross_refers: bool,
    pub layout: Layout,
    /// Run-time parameters that were given as the compiler's; then those of RUNPARM.
    pub for_the_run: String,
    pub stored: String,
    /// The file that holds the source, and those that hold procedures.
    pub file: Option<String>,
    pub libraries: Vec<String>,
}

impl Options {
    pub fn obey(&mut self, list: &str) -> Result<(), String> {
        let known = [OBEYED, FOR_THE_RUN, LAYOUT, WITHOUT_EFFECT].concat();
        for (name, value) in parameters(list)? {
            let short = SHORT.into_iter().find(|pair| name.eq_ignore_ascii_case(pair.0));
            let word = short.map(|pair| pair.1).or_else(|| keyword(&name, &known, 1));
            match (
                word.ok_or_else(|| format!("{name:?} is not a compiler parameter, or is short for several"))?,
                value,
            ) {
                (word @ ("LONG" | "SHORT"), _) => self.is_long = word == "LONG",
                ("NODEBUG" | "NOCHECK", _) => self.is_lean = true,
                ("DEBUG", None) => self.is_lean = false,
                (word, Some(value)) if word == "DEBUG" || FOR_THE_RUN.contains(&word) => {
                    self.is_lean &= word != "DEBUG";
                    self.for_the_run += &format!(" {word}={value}");
                }
                (word @ ("SYNTAX" | "GENERATE"), _) => self.is_only_checked = word == "SYNTAX",
                (word @ ("SLIST" | "FULLSLIST" | "NOSLIST"), _) => {
                    (self.lists, self.lists_all) = (word != "NOSLIST", word == "FULLSLIST")
                }
                (word @ ("XREF" | "NOXREF"), _) => self.cross_refers = word == "XREF",
                ("RUNPARM", Some(list)) => {
                    self.stored = list
                        .strip_prefix('(')
                        .and_then(|list| list.strip_suffix(')'))
                        .unwrap_or(&list)
                        .to_owned();
                }
                ("FILE", Some(title)) => self.file = Some(title),
                ("LIBSEARCH", Some(titles)) => self.libraries.extend(titles.split('+').map(str::to_owned)),
                (word, value) if LAYOUT.contains(&word) => shape(&mut self.layout, word, value.as_deref())?,
                (word, _) if word == "CHECK" || WITHOUT_EFFECT.contains(&word) => {}
                (word, _) => return Err(format!("{word} needs a value, as in {word}=...")),
            }
        }
        Ok(())
    }
}
