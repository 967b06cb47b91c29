//! Tells the saved forms of source apart, and cuts each into text, sequence numbers and patch marks.
//!
//! A wrong guess would drop program text or compile sequence numbers. So columns are given up only on the
//! evidence of the whole file, and mixed evidence is refused with the line that shows it.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use saguaro_ir::charset::{self, Decoded, Encoding};

use super::TEXT_COLUMNS;
use super::file::{Layout, Objection, Record, SourceFile};

const SEQUENCE_COLUMNS: usize = 8;
const MARK_COLUMNS: usize = 10;
/// The record lengths in use: bare text, a card, 14 words and 15 words.
const RECORD_LENGTHS: [usize; 4] = [72, 80, 84, 90];
const TAB_WIDTHS: [usize; 4] = [8, 4, 2, 1];

/// How a source file lays out its records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Text in columns 1-72, a sequence number in 73-80, and a patch mark after that.
    Cards,
    /// A sequence number, then the text.
    Numbered,
    /// Text alone, in lines of any length.
    Free,
    /// Cards of this many characters each, with no line ends.
    Fixed(usize),
}

impl FromStr for Form {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match (name.to_ascii_lowercase().as_str(), name.parse()) {
            ("cards", _) => Ok(Self::Cards),
            ("numbered", _) => Ok(Self::Numbered),
            ("free", _) => Ok(Self::Free),
            (_, Ok(length @ TEXT_COLUMNS..)) => Ok(Self::Fixed(length)),
            _ => Err(format!("{name} is not cards, numbered, free, or a record length of 72 or more")),
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cards => formatter.write_str("cards"),
            Self::Numbered => formatter.write_str("numbered"),
            Self::Free => formatter.write_str("free"),
            Self::Fixed(length) => write!(formatter, "{length}"),
        }
    }
}

/// Fills `file` with the records of `decoded`, and gives any doubts about them.
pub(super) fn cut(
    decoded: &Decoded,
    forced: Option<Form>,
    file: &mut SourceFile,
) -> Result<Vec<Objection>, Objection> {
    let mut lines = split_lines(&decoded.text);
    if let Some(line) = lines.iter().take(8).position(|line| line.trim_end_matches('\0').contains("\0\0")) {
        return Err(Objection {
            line: Some(line + 1),
            message: "this is a binary file, not source text".into(),
        });
    }
    let mut forced = forced;
    if let [line] = lines[..] {
        let length = match forced {
            Some(Form::Fixed(length)) => Some(length.max(TEXT_COLUMNS)),
            None | Some(Form::Cards) => record_length(line, decoded.encoding)?,
            Some(_) => None,
        };
        if let Some(length) = length {
            lines = fixed_records(line, length).collect();
            forced = Some(if forced != Some(Form::Cards) && is_numbered(&lines) {
                Form::Numbered
            } else {
                Form::Cards
            });
        }
    }
    match forced {
        Some(Form::Free) => push_whole(&lines, Layout::Free, file),
        Some(Form::Numbered) => push_numbered(&lines, file),
        Some(Form::Cards | Form::Fixed(_)) => push_cards(&without_tabs(&lines), file),
        None if is_numbered(&lines) => push_numbered(&lines, file),
        None => return detect(&lines, file),
    }
    Ok(Vec::new())
}

fn split_lines(text: &str) -> Vec<&str> {
    // Most files have plain line feeds, which the standard library finds much faster.
    let plain = memchr::memchr2(b'\r', 0x1A, text.as_bytes()).is_none() && text.contains('\n');
    if plain { text.lines().collect() } else { charset::lines(text).collect() }
}

fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

fn split_at_column(text: &str, columns: usize) -> (&str, &str) {
    let head = &text.as_bytes()[..columns.min(text.len())];
    if head.is_ascii() {
        return text.split_at(head.len());
    }
    text.split_at(text.char_indices().nth(columns).map_or(text.len(), |(at, _)| at))
}

fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t' | 0))
}

fn card(line: &str) -> Record<'_> {
    let (text, rest) = split_at_column(line.trim_end_matches('\0'), TEXT_COLUMNS);
    let (sequence, mark) = split_at_column(rest, SEQUENCE_COLUMNS);
    Record { lead: "", text, sequence, mark }
}

/// What a line holds beyond column 72.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Margin {
    Blank,
    /// Digits that end in column 80, perhaps after a deck name.
    Sequence,
    /// A patch mark and no sequence number.
    Mark,
    Text,
}

fn margin(record: &Record<'_>) -> Margin {
    let field = record.sequence.as_bytes();
    let digits = field.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let name = &field[..field.len() - digits];
    let blank = is_blank(record.sequence);
    if blank && is_blank(record.mark) {
        Margin::Blank
    } else if blank && width(record.mark.trim_end()) <= MARK_COLUMNS {
        Margin::Mark
    } else if field.len() == SEQUENCE_COLUMNS
        && digits > 0
        && (name.iter().all(|&byte| byte == b' ')
            || digits >= 3 && name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b' '))
    {
        Margin::Sequence
    } else {
        Margin::Text
    }
}

fn fixed_records(text: &str, length: usize) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let record;
        (record, rest) = split_at_column(rest, length);
        Some(record).filter(|record| !record.is_empty())
    })
}

/// The record length of a file with no line ends, or `None` if it is just one line.
fn record_length(text: &str, encoding: Encoding) -> Result<Option<usize>, Objection> {
    let total = width(text);
    let fits = |length: usize| {
        let records: Vec<&str> = fixed_records(text, length).collect();
        let having = |wanted: Margin| records.iter().filter(|record| margin(&card(record)) == wanted).count();
        having(Margin::Blank) == records.len()
            || having(Margin::Sequence) * 2 > records.len()
            || records.len() > 1 && is_numbered(&records)
    };
    let dividing = RECORD_LENGTHS.into_iter().filter(|&length| total.is_multiple_of(length));
    let mut lengths: Vec<usize> = dividing.filter(|&length| fits(length)).collect();
    // Bare text fits anything that it divides, so it needs a sign of its own and yields to any other length.
    if lengths.len() > 1 || !(encoding == Encoding::Ebcdic || text.ends_with(' ')) {
        lengths.retain(|&length| length != TEXT_COLUMNS);
    }
    let advice = "give the record length with --form, as in --form 80";
    match lengths[..] {
        [length] => Ok(Some(length)),
        [] if encoding != Encoding::Ebcdic || total <= TEXT_COLUMNS => Ok(None),
        [] => Err(Objection::whole(format!(
            "this EBCDIC file has no line ends, and its {total} characters are not cards of 72, 80, 84 or 90; \
             {advice}, or use --form free"
        ))),
        [first, second, ..] => Err(Objection::whole(format!(
            "the file has no line ends, and reads as records of {first} or of {second} characters; {advice}"
        ))),
    }
}

/// The lines with tabs expanded to the stops that bring most sequence numbers to column 73.
fn without_tabs<'a>(lines: &[&'a str]) -> Vec<Cow<'a, str>> {
    let expand = |line: &'a str, stop: usize| {
        if !line.contains('\t') {
            return Cow::Borrowed(line);
        }
        let (mut expanded, mut column) = (String::new(), 0);
        for character in line.chars() {
            let (shown, count) = if character == '\t' { (' ', stop - column % stop) } else { (character, 1) };
            expanded.extend(std::iter::repeat_n(shown, count));
            column += count;
        }
        Cow::Owned(expanded)
    };
    let tabbed: Vec<&str> = lines.iter().copied().filter(|line| line.contains('\t')).take(1000).collect();
    let aligned = |&stop: &usize| {
        let digits = |line: &str| card(line).sequence.bytes().filter(u8::is_ascii_digit).count();
        (tabbed.iter().map(|line| digits(&expand(line, stop))).sum::<usize>(), stop)
    };
    let stop = TAB_WIDTHS.into_iter().max_by_key(aligned).unwrap_or(1);
    lines.iter().map(|line| expand(line, stop)).collect()
}

/// Chooses between cards and free form.
fn detect(lines: &[&str], file: &mut SourceFile) -> Result<Vec<Objection>, Objection> {
    let expanded = without_tabs(lines);
    let cards: Vec<Record<'_>> = expanded.iter().map(|line| card(line)).collect();
    let margins: Vec<Margin> = cards.iter().map(margin).collect();
    let having = |wanted: Margin| {
        let margins = &margins;
        (0..cards.len()).filter(move |&index| margins[index] == wanted)
    };
    // What follows a percent sign is a remark in either form, so it is evidence for neither.
    let telling = |index: &usize| !cards[*index].text.contains('%');
    let written = || expanded.iter().filter(|line| !is_blank(line));
    let count = written().count();
    let first_width = written().next().map_or(0, |line| width(line));
    let padded = count > 1 && first_width >= TEXT_COLUMNS && written().all(|line| width(line) == first_width);
    let named = padded && first_width >= 80 && cards.iter().all(|card| card.sequence == cards[0].sequence);

    if having(Margin::Sequence).count() * 2 > count.max(2) {
        let doubt = |index: usize| Objection {
            line: Some(index + 1),
            message: format!(
                "columns 73-80 hold \"{}\", which is not a sequence number; a card's text ends at column 72",
                cards[index].sequence
            ),
        };
        push_cards(&expanded, file);
        return Ok(having(Margin::Text).filter(telling).take(10).map(doubt).collect());
    }
    let numbered: Vec<usize> = having(Margin::Sequence)
        .filter(|&index| cards[index].sequence.bytes().all(|byte| byte.is_ascii_digit()))
        .filter(|&index| width(cards[index].mark.trim_end()) <= MARK_COLUMNS)
        .filter(telling)
        .collect();
    let overlong = having(Margin::Text).filter(telling).count();
    let ascending = numbered.is_sorted_by(|&one, &next| cards[one].sequence < cards[next].sequence);
    if named || overlong == 0 && (padded || numbered.len() > 2 && ascending) {
        push_cards(&expanded, file);
    } else if numbered.len() > overlong {
        return Err(Objection {
            line: Some(numbered[0] + 1),
            message: format!(
                "columns 73-80 hold {}, which may be a sequence number or program text, and most lines have none; \
                 choose with --form cards or --form free",
                cards[numbered[0]].sequence
            ),
        });
    } else {
        push_whole(lines, layout_of(lines.iter().copied(), Layout::ShortLines), file);
    }
    Ok(Vec::new())
}

/// `short` if all the texts would fit on cards.
fn layout_of<'a>(mut texts: impl Iterator<Item = &'a str>, short: Layout) -> Layout {
    if texts.all(|text| width(text.trim_end_matches(' ')) <= TEXT_COLUMNS) { short } else { Layout::Free }
}

fn push_whole(lines: &[&str], layout: Layout, file: &mut SourceFile) {
    file.layout = layout;
    lines.iter().for_each(|text| file.push(Record { text, ..Record::default() }));
}

fn push_cards(lines: &[Cow<'_, str>], file: &mut SourceFile) {
    file.layout = Layout::Cards;
    lines.iter().for_each(|line| file.push(card(line)));
}

/// Where the number that opens a line ends.
fn number_end(line: &str) -> Option<usize> {
    let indent = line.bytes().take_while(|&byte| byte == b' ').count();
    let digits = line.bytes().skip(indent).take_while(u8::is_ascii_digit).count();
    (digits > 0 && indent < SEQUENCE_COLUMNS).then_some(indent + digits)
}

/// Whether every line opens with a sequence number. An included table of constants may open every line
/// with a number too, but those seldom ascend, and something that goes on with the table follows them.
fn is_numbered(lines: &[&str]) -> bool {
    let written = lines.iter().filter(|line| !is_blank(line));
    let parts = written.map(|line| number_end(line).map(|end| line.split_at(end)));
    let Some(parts) = parts.collect::<Option<Vec<_>>>() else { return false };
    if let [(number, _)] = parts[..] {
        return (6..=SEQUENCE_COLUMNS).contains(&number.len());
    }
    let value = |number: &str| number[..number.len().min(SEQUENCE_COLUMNS)].trim_start().parse::<u32>().ok();
    let ascending = parts.windows(2).filter(|pair| value(pair[0].0) < value(pair[1].0)).count();
    let tabular = parts.iter().filter(|(_, text)| text.trim_start().starts_with([',', '.', '@', '"', '(']));
    ascending * 2 >= parts.len().max(1) && tabular.count() * 2 < parts.len()
}

fn push_numbered(lines: &[&str], file: &mut SourceFile) {
    // Numbers that a blank always follows may vary in width. Otherwise text may open with a digit.
    let set_off = |line: &&str| {
        number_end(line).is_none_or(|end| {
            end <= SEQUENCE_COLUMNS && matches!(line.as_bytes().get(end), None | Some(b' ' | b'\t'))
        })
    };
    let spaced = lines.iter().all(set_off);
    let fixed = lines.iter().filter_map(|line| number_end(line)).min().unwrap_or(0).min(SEQUENCE_COLUMNS);
    let records: Vec<Record<'_>> = lines
        .iter()
        .map(|line| {
            let end =
                number_end(line).map_or(0, |end| if spaced { (end + 1).min(line.len()) } else { fixed });
            let (lead, text) = line.split_at(end);
            Record { lead, text, sequence: lead, mark: "" }
        })
        .collect();
    file.layout = layout_of(records.iter().map(|record| record.text), Layout::Cards);
    records.into_iter().for_each(|record| file.push(record));
}
