//! The source listing and the cross reference.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use super::lexer::{Kind, Token};
use super::syntax::Literal;
use crate::source::SourceMap;

/// The most lines that /SPACE skips or asks for.
const MOST_SPACE: usize = 20;
const MOST_INDENT: usize = 32;
/// The lines that a page's heading takes.
const HEADING: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Case {
    Unchanged,
    Lower,
    Upper,
    /// A capital first, and after each underscore.
    Mixed,
}

impl Case {
    fn apply(self, text: &mut [u8]) {
        for at in 0..text.len() {
            match self {
                Self::Unchanged => return,
                Self::Upper => text[at].make_ascii_uppercase(),
                Self::Mixed if at == 0 || text[at - 1] == b'_' => text[at].make_ascii_uppercase(),
                Self::Lower | Self::Mixed => text[at].make_ascii_lowercase(),
            }
        }
    }
}

/// What the compiler parameters say about a listing.
#[derive(Clone)]
pub(super) struct Layout {
    pub page_length: usize,
    /// The blanks for each level of `begin`.
    pub indent: usize,
    pub has_numbers: bool,
    pub separates_procedures: bool,
    pub underlines: bool,
    pub identifiers: Case,
    pub reserved: Case,
    pub literals: Case,
    pub comments: Case,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            page_length: 60,
            indent: 0,
            has_numbers: true,
            separates_procedures: true,
            underlines: false,
            identifiers: Case::Unchanged,
            reserved: Case::Unchanged,
            literals: Case::Upper,
            comments: Case::Unchanged,
        }
    }
}

pub(super) enum Entry {
    /// A record: its number in its file, its place in the stream, and the indent then in force.
    Line { number: u32, range: Range<u32>, indent: usize },
    /// So many blank lines, and then a new page unless so many are left.
    Space(usize, usize),
    /// A new page, with a new title or the last one.
    Eject(Option<String>),
}

/// How far the tokens of a compilation have come.
#[derive(Default)]
struct Position {
    /// A count of each `begin` and `;`.
    coordinate: usize,
    blocks: usize,
    parentheses: usize,
    /// The levels that the last `begin` and `end` of the line have.
    opened: Option<usize>,
    closed: Option<usize>,
    has_heading: bool,
}

impl Position {
    fn pass(&mut self, token: &Token) {
        match token.kind {
            Kind::Symbol(";") => self.coordinate += 1,
            Kind::Symbol("begin") => {
                (self.coordinate, self.blocks) = (self.coordinate + 1, self.blocks + 1);
                self.opened = Some(self.blocks);
            }
            Kind::Symbol("end") => {
                (self.closed, self.blocks) = (Some(self.blocks), self.blocks.saturating_sub(1))
            }
            Kind::Symbol("(") => self.parentheses += 1,
            Kind::Symbol(")") => self.parentheses = self.parentheses.saturating_sub(1),
            Kind::Symbol("procedure") => self.has_heading |= self.parentheses == 0,
            _ => {}
        }
    }
}

/// Where a token lies in a line, if it does at all.
fn within(token: &Token, line: &Range<u32>) -> Range<usize> {
    let [start, end] = [token.span.range().start, token.span.range().end]
        .map(|at| (at.clamp(line.start, line.end) - line.start) as usize);
    start..end
}

/// A line with its words translated, and the marks that go under its reserved words.
fn translated(text: &str, line: &Range<u32>, tokens: &[Token], layout: &Layout) -> (String, String) {
    let (mut shown, mut marks, mut done) = (text.as_bytes().to_vec(), String::new(), 0);
    for token in tokens {
        let place = within(token, line);
        layout.comments.apply(&mut shown[done..place.start]);
        let word = text[place.clone()].bytes().take_while(u8::is_ascii_alphabetic).count();
        let case = match token.kind {
            Kind::Name(_) => layout.identifiers,
            Kind::Literal(Literal::String(_)) | Kind::End => Case::Unchanged,
            Kind::Literal(_) => layout.literals,
            Kind::Symbol(_) => layout.reserved,
        };
        if layout.underlines && word > 0 && matches!(token.kind, Kind::Symbol(_)) {
            let gap = text[..place.start].chars().skip(marks.len());
            marks.extend(gap.map(|above| if above == '\t' { above } else { ' ' }));
            marks += &"-".repeat(word);
        }
        done = place.end;
        case.apply(&mut shown[place]);
    }
    layout.comments.apply(&mut shown[done..]);
    (String::from_utf8_lossy(&shown).into_owned(), marks)
}

#[derive(Default)]
pub(super) struct Listing {
    /// Those of the compilation under way, whose tokens are not yet known.
    pub entries: Vec<Entry>,
    /// /NOLIST is in force.
    pub is_paused: bool,
    text: String,
    title: String,
    pages: usize,
    /// The lines left on this page.
    room: usize,
    /// The lines on which each identifier occurs.
    uses: BTreeMap<String, Vec<u32>>,
}

impl Listing {
    /// Prints some lines, all on one page.
    fn print(&mut self, lines: &[String], layout: &Layout) {
        if self.room < lines.len() {
            (self.pages, self.room) = (self.pages + 1, layout.page_length - HEADING);
            let feed = if self.pages == 1 { "" } else { "\x0C" };
            write!(self.text, "{feed}Algol W  {:^62}  Page {}\n\n", self.title, self.pages).ok();
        }
        self.room -= lines.len();
        lines.iter().for_each(|line| self.text += &format!("{}\n", line.trim_end()));
    }

    fn space(&mut self, count: usize, wanted: usize) {
        let [count, wanted] = [count, wanted].map(|lines| lines.min(MOST_SPACE));
        if self.room < count + wanted {
            self.room = 0;
        } else {
            (self.room, self.text) =
                (self.room - count, std::mem::take(&mut self.text) + &"\n".repeat(count));
        }
    }

    /// Lays out the entries of a compilation. `tokens` is empty if its source could not be scanned.
    pub fn finish(&mut self, mut tokens: &[Token], map: &SourceMap, layout: &Layout) {
        let (mut position, is_scanned) = (Position::default(), !tokens.is_empty());
        for entry in std::mem::take(&mut self.entries) {
            let (number, range, indent) = match entry {
                Entry::Line { number, range, indent } => (number, range, indent),
                Entry::Space(count, wanted) => {
                    self.space(count, wanted);
                    continue;
                }
                Entry::Eject(title) => {
                    (self.room, self.title) = (0, title.unwrap_or(std::mem::take(&mut self.title)));
                    continue;
                }
            };
            let passed = tokens.partition_point(|token| token.span.range().end <= range.start);
            tokens[..passed].iter().for_each(|token| position.pass(token));
            tokens = &tokens[passed..];
            let own = &tokens[..tokens.partition_point(|token| token.span.range().start < range.end)];
            let mut after = Position { opened: None, closed: None, has_heading: false, ..position };
            own.iter().for_each(|token| after.pass(token));

            let text = &map.stream()[range.start as usize..range.end as usize];
            let (shown, marks) =
                if is_scanned { translated(text, &range, own, layout) } else { (text.into(), String::new()) };
            let is_closing = own.first().is_some_and(|first| first.kind == Kind::Symbol("end"));
            let margin = (position.blocks.saturating_sub(is_closing.into()) * indent).min(MOST_INDENT);
            let [opened, closed] = [after.opened, after.closed]
                .map(|level| level.map_or("-".into(), |level| (level % 10).to_string()));
            let number = if layout.has_numbers { format!("{number:6}  ") } else { String::new() };
            let prefix = format!("{number}{:04} {opened}{closed}  {:margin$}", position.coordinate, "");
            if after.has_heading && layout.separates_procedures {
                self.space(1, 0);
            }
            let mut lines = vec![prefix.clone() + &shown];
            lines.extend((!marks.is_empty()).then(|| " ".repeat(prefix.len()) + &marks));
            self.print(&lines, layout);
        }
    }

    pub fn note_use(&mut self, name: &str, line: u32, layout: &Layout) {
        let mut name = name.as_bytes().to_vec();
        layout.identifiers.apply(&mut name);
        let lines = self.uses.entry(String::from_utf8_lossy(&name).into_owned()).or_default();
        if lines.last() != Some(&line) {
            lines.push(line);
        }
    }

    pub fn text(&self) -> Option<String> {
        let mut text =
            self.text.clone() + if self.uses.is_empty() { "" } else { "\nIdentifier cross reference\n" };
        for (name, lines) in &self.uses {
            writeln!(text, "{name:20} {}", lines.iter().map(u32::to_string).collect::<Vec<_>>().join(" "))
                .ok();
        }
        Some(text).filter(|text| !text.is_empty())
    }
}
