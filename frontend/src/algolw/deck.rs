//! A file of source, control records and data; and the files that it calls for.

use std::path::{Component, Path, PathBuf};

use saguaro_ir::algolw::keyword;
use saguaro_ir::code_file::CodeFile;

use super::lexer::{self, Kind};
use super::listing::{Entry, Listing};
use super::options::{self, Options};
use super::syntax::Unit;
use super::{Checked, Problem, Report, parser, wrong};
use crate::diagnostic::{Log, Severity};
use crate::scan::Names;
use crate::source::{Form, RecordId, SourceFile, SourceMap, SourceOptions, Span};

const RECORDS: &[&str] = &[
    "CMD", "COMMENT", "COMPILE", "COPY", "EDIT", "EJECT", "EOF", "EXECUTE", "FLUSH", "GLOBAL", "INDENT",
    "LIST", "MESSAGE", "MONITOR", "NOINDENT", "NOLIST", "SPACE", "STOP", "TITLE",
];

/// What the records that are not control records are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Source,
    Data,
    Dormant,
    Stopped,
}

pub(super) struct Deck<'a> {
    pub report: Report,
    pub names: Names,
    pub listing: Listing,
    pub path: &'a Path,
    pub source: &'a SourceOptions,
    /// The programs and procedures read so far, each with its parameters.
    pub units: Vec<(Unit, Options)>,
    /// The run-time parameters of /EXECUTE, if there is one, and the records after it.
    pub execution: Option<String>,
    pub data: String,
    /// The first control record that needs MTS.
    pub site_record: Option<(Span, String)>,
    state: State,
    global: Options,
    options: Options,
    /// The stretches of the stream that hold the source of the compilation under way.
    lines: Vec<std::ops::Range<u32>>,
    /// The files that have been read.
    seen: Vec<PathBuf>,
}

/// A code file keeps its source, and that is what gets linked.
fn source_file(path: &Path, bytes: &[u8], options: &SourceOptions) -> Result<SourceFile, String> {
    let name = path.display().to_string();
    if let Some(source) = CodeFile::from_bytes(bytes).ok().and_then(|code| code.sources.into_iter().next()) {
        return Ok(SourceFile::of_lines(
            source.name,
            &source.text.lines().map(str::to_owned).collect::<Vec<_>>(),
        ));
    }
    let options = SourceOptions { form: options.form.or(Some(Form::Free)), ..options.clone() };
    SourceFile::read(name.clone(), bytes, &options)
        .map(|(file, _)| file)
        .map_err(|objection| format!("{name}: {}", objection.message))
}

impl<'a> Deck<'a> {
    pub fn new(path: &'a Path, bytes: &[u8], source: &'a SourceOptions) -> Self {
        let (mut log, mut options) = (Log::default(), Options::default());
        let file = source
            .control
            .iter()
            .try_for_each(|list| options.obey(list))
            .and_then(|()| source_file(path, bytes, source));
        let file = file.unwrap_or_else(|message| {
            log.fatal(None, message);
            SourceFile::empty(path.display().to_string())
        });
        let mut deck = Self {
            report: Report { map: SourceMap::new(file), log, site_features: Vec::new() },
            names: Names::new(),
            listing: Listing::default(),
            path,
            source,
            units: Vec::new(),
            execution: None,
            data: String::new(),
            site_record: None,
            state: State::Source,
            global: options.clone(),
            options,
            lines: Vec::new(),
            seen: Vec::from_iter(path.canonicalize().ok()),
        };
        deck.read(0, false);
        deck.finish_compilation();
        for title in deck.units.iter().flat_map(|(_, options)| options.libraries.clone()).collect::<Vec<_>>()
        {
            match deck.find(&title) {
                Some(path) => deck.link(&path, Span::default()),
                None => deck.report.log.report(
                    Severity::Error,
                    None,
                    format!("the library {title} cannot be found"),
                ),
            }
        }
        deck
    }

    /// The file that a title stands for: by a file equation, beside the source, or under the root.
    pub fn find(&self, title: &str) -> Option<PathBuf> {
        if let Some((_, path)) = self.source.files.iter().rfind(|(name, _)| name.eq_ignore_ascii_case(title))
        {
            return Some(path.clone());
        }
        let title = title.replace(':', "/");
        Path::new(&title).components().all(|part| matches!(part, Component::Normal(_))).then_some(())?;
        let folders = [
            self.path.parent().unwrap_or(Path::new("")),
            self.source.root.as_deref().unwrap_or(Path::new("")),
        ];
        let spellings = [title.clone(), title.to_lowercase(), title.to_uppercase()];
        let names: Vec<_> = [".alw", ".code", ""]
            .iter()
            .flat_map(|end| spellings.iter().map(move |name| name.clone() + end))
            .collect();
        let is_other =
            |path: &PathBuf| path.is_file() && path.canonicalize().ok().as_ref() != self.seen.first();
        folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))).find(is_other)
    }

    fn add(&mut self, path: &Path, span: Span) -> Checked<u32> {
        let limit = self.source.limits.source_bytes;
        let size = path.metadata().map_or(0, |found| found.len() as usize);
        if self.report.map.stream().len() + size > limit {
            return wrong(span, format!("the source is longer than the limit of {limit} bytes"));
        }
        let bytes = std::fs::read(path).map_err(|cause| format!("{}: {cause}", path.display()));
        let file = bytes
            .and_then(|bytes| source_file(path, &bytes, self.source))
            .or_else(|message| wrong(span, message))?;
        Ok(self.report.map.add(file))
    }

    /// Adds the procedures of a file, unless it has been read already.
    pub fn link(&mut self, path: &Path, span: Span) {
        let real = path.canonicalize().unwrap_or(path.into());
        if self.seen.contains(&real) {
            return;
        }
        self.seen.push(real);
        let (first, run) = (self.units.len(), (self.execution.take(), std::mem::take(&mut self.data)));
        (self.state, self.options) = (State::Source, self.global.clone());
        match self.add(path, span) {
            Ok(file) => self.read(file, false),
            Err(problem) => self.report.error(problem),
        }
        self.finish_compilation();
        let procedures: Vec<_> =
            self.units.drain(first..).filter(|(unit, _)| matches!(unit, Unit::Procedure(_))).collect();
        self.units.extend(procedures);
        (self.execution, self.data) = run;
    }

    fn read(&mut self, file: u32, is_copied: bool) {
        for index in 0..self.report.map.file(file).len() as u32 {
            if self.state == State::Stopped || self.report.log.is_stopped() {
                return;
            }
            let (id, start) = (RecordId { file, index }, self.report.map.stream().len() as u32);
            self.report.map.accept(id, false);
            let text = self.report.map.record(id).text.to_owned();
            let range = start..start + text.len() as u32;
            let control = text
                .strip_prefix('/')
                .filter(|rest| rest.starts_with(|next: char| next.is_ascii_alphabetic() || next == '+'));
            let (word, rest) =
                control.map_or(("", ""), |rest| rest.split_at(rest.find([' ', ',']).unwrap_or(rest.len())));
            let outcome = match (keyword(word, RECORDS, 3), self.state) {
                (Some(record), _) => {
                    self.control(record, rest.trim_start_matches([' ', ',']), Span::new(range), is_copied)
                }
                (None, State::Source) if word.starts_with('+') && self.lines.is_empty() => {
                    self.set_options(&text[2..], Span::new(range), is_copied)
                }
                (None, State::Source) if control.is_some() => {
                    wrong(Span::new(range), format!("/{word} is not a control record"))
                }
                (None, State::Data) => {
                    self.data += &(text + "\n");
                    Ok(())
                }
                (None, State::Source) => {
                    if self.options.lists_all || (self.options.lists && !self.listing.is_paused) {
                        let (number, indent) = (index + 1, self.options.layout.indent);
                        self.listing.entries.push(Entry::Line { number, range: range.clone(), indent });
                    }
                    self.lines.push(range);
                    Ok(())
                }
                _ => Ok(()),
            };
            outcome.unwrap_or_else(|problem| self.report.error(problem));
        }
    }

    fn copy(&mut self, title: &str, span: Span, is_copied: bool) -> Checked<()> {
        if is_copied {
            return wrong(span, "a file that is copied cannot copy another");
        }
        let path = self
            .find(title)
            .ok_or_else(|| Problem { span, message: format!("the file {title:?} cannot be found") })?;
        self.add(&path, span).map(|file| self.read(file, true))
    }

    fn set_options(&mut self, list: &str, span: Span, is_copied: bool) -> Checked<()> {
        self.options.obey(list).or_else(|message| wrong(span, message))?;
        let file = self.options.file.take();
        // Parameters from outside have the last word, as those of MTS's PAR= had.
        let mut outside = self.source.control.iter();
        outside.try_for_each(|list| self.options.obey(list)).or_else(|message| wrong(span, message))?;
        self.options.file = None;
        file.map_or(Ok(()), |title| self.copy(&title, span, is_copied))
    }

    fn control(&mut self, record: &str, rest: &str, span: Span, is_copied: bool) -> Checked<()> {
        let (lists, mut words) = (self.options.lists, rest.split([' ', ',']).filter(|word| !word.is_empty()));
        if matches!(record, "COMPILE" | "EXECUTE" | "EOF" | "STOP" | "FLUSH") {
            self.finish_compilation();
        }
        match record {
            "COMPILE" => {
                (self.state, self.options) = (State::Source, self.global.clone());
                self.set_options(rest, span, is_copied)?;
            }
            "EXECUTE" if self.execution.is_some() => return wrong(span, "a file can hold only one /EXECUTE"),
            "EXECUTE" => (self.state, self.execution) = (State::Data, Some(rest.to_owned())),
            "EOF" | "FLUSH" => self.state = State::Dormant,
            "STOP" => self.state = State::Stopped,
            "GLOBAL" => {
                self.global = Options::default();
                let mut lists = self.source.control.iter().map(String::as_str).chain([rest]);
                lists.try_for_each(|list| self.global.obey(list)).or_else(|message| wrong(span, message))?;
            }
            "COPY" => self.copy(rest, span, is_copied)?,
            "MESSAGE" => self.report.log.report(Severity::Warning, None, rest.to_owned()),
            "CMD" | "EDIT" | "MONITOR" => {
                self.report.site(span, &format!("/{record}"));
                self.site_record.get_or_insert((span, format!("/{record}")));
            }
            "LIST" | "NOLIST" => self.listing.is_paused = record == "NOLIST",
            "INDENT" => {
                self.options.layout.indent =
                    options::indent(words.next()).or_else(|message| wrong(span, message))?
            }
            "NOINDENT" => self.options.layout.indent = 0,
            "EJECT" | "TITLE" if lists => {
                let title = (record == "TITLE").then(|| rest.trim_end().trim_matches(['"', '\'']).to_owned());
                self.listing.entries.push(Entry::Eject(title));
            }
            "SPACE" if lists => {
                let mut count = |usual| words.next().and_then(|count| count.parse().ok()).unwrap_or(usual);
                self.listing.entries.push(Entry::Space(count(1), count(0)));
            }
            _ => {}
        }
        Ok(())
    }

    fn finish_compilation(&mut self) {
        let tokens = lexer::tokens(&std::mem::take(&mut self.lines), &mut self.names, &mut self.report);
        self.listing.finish(&tokens[..tokens.len() - 1], &self.report.map, &self.options.layout);
        for token in tokens.iter().filter(|_| self.options.cross_refers) {
            if let Kind::Name(name) = token.kind {
                self.listing.note_use(
                    self.names.text(name),
                    self.report.map.line(token.span).1,
                    &self.options.layout,
                );
            }
        }
        let units =
            parser::units(&tokens, &mut self.report, self.options.is_long, self.source.limits.nesting);
        self.units.extend(units.into_iter().map(|unit| (unit, self.options.clone())));
    }
}
