//! Chooses the records to compile: merges a patch deck with its base, follows inclusions, and omits.

mod binder;
mod control;
mod files;
mod host;
mod items;
mod later;
mod options;
mod update;

use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Dialect, Scanned};
use crate::diagnostic::{Location, Log, Severity};
use crate::listing::{Fate, Listing};
use crate::source::{
    LEAST_RECORD_BYTES, Layout, RecordId, SourceFile, SourceMap, SourceOptions, TEXT_COLUMNS,
};
use control::VersionChange;
use options::{Options, Switches};
use update::Update;

/// Which of the compiler's inputs a record came from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// The source named to the compiler, which is the patch deck in a merge.
    Card,
    /// The base of a merge.
    Tape,
    Included,
}

struct Inclusion {
    next: RecordId,
    last_number: Option<u32>,
}

pub(super) struct Deck {
    dialect: &'static Dialect,
    pub source: SourceOptions,
    pub map: SourceMap,
    pub log: Log,
    pub options: Options,
    pub switches: Switches,
    pub listing: Listing,
    update: Update,
    site_features: Vec<String>,
    properties: Vec<(String, String)>,
    /// The records that a merge has chosen, without the options of its patch deck.
    merged: Vec<RecordId>,
    opened: FxHashMap<PathBuf, u32>,
    titles: FxHashMap<String, u32>,
    /// The latest VERSION option of the patch deck.
    patch_version: Option<VersionChange>,
    card: RecordId,
    tape: Option<RecordId>,
    last_tape_number: Option<u32>,
    inclusions: Vec<Inclusion>,
    /// For each level of nesting, the file last included, and where each file's inclusion left off.
    last_included: FxHashMap<usize, u32>,
    left_off: FxHashMap<(usize, u32), u32>,
    bytes_read: usize,
    /// Whether any program text has been accepted.
    begun: bool,
    /// The environments of MAKEHOST go on in the next control record.
    in_environments: bool,
    exhausted: bool,
}

impl Deck {
    pub fn new(path: &Path, bytes: &[u8], dialect: &'static Dialect, source: &SourceOptions) -> Self {
        let mut source = source.clone();
        // Offsets in the stream are 32 bits, and decoding can triple a file.
        source.limits.source_bytes = source.limits.source_bytes.min(1 << 28);
        let (name, mut log) = (path.display().to_string(), Log::default());
        let main = files::decode(&name, bytes, &source, &mut log).unwrap_or_else(|| SourceFile::empty(name));
        let options = Options::default();
        let mut deck = Self {
            dialect,
            source,
            map: SourceMap::new(main),
            log,
            switches: options.switches(),
            options,
            listing: Listing::default(),
            update: Update::default(),
            site_features: Vec::new(),
            properties: Vec::new(),
            merged: Vec::new(),
            opened: FxHashMap::default(),
            titles: FxHashMap::default(),
            patch_version: None,
            card: RecordId::default(),
            tape: None,
            last_tape_number: None,
            inclusions: Vec::new(),
            last_included: FxHashMap::default(),
            left_off: FxHashMap::default(),
            bytes_read: 0,
            begun: false,
            in_environments: false,
            exhausted: false,
        };
        deck.obey_given_options();
        deck
    }

    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    /// Adds the next record of program text to the stream, with those that it runs on into.
    /// False if there is none.
    pub fn read_on(&mut self) -> bool {
        let mut running = false;
        while let Some((id, origin)) = self.next_record() {
            let text = self.map.record(id).text;
            let (empty, bytes) = (text.is_empty(), text.len());
            let full = bytes >= TEXT_COLUMNS && text.chars().count() == TEXT_COLUMNS;
            let is_control = self.is_control(text);
            self.bytes_read += bytes.max(LEAST_RECORD_BYTES);
            if self.bytes_read > self.source.limits.source_bytes {
                let limit = self.source.limits.source_bytes;
                self.log.fatal(
                    self.location(id),
                    format!("the source with its inclusions is longer than the limit of {limit} bytes"),
                );
            } else if is_control {
                if running {
                    // The option must not act on the tokens before it.
                    self.put_back(id, origin);
                    break;
                }
                self.control_record(id, origin);
            } else if self.switches.void {
                continue;
            } else if self.switches.omit {
                self.pass_on(id, origin, Fate::Omitted);
            } else {
                self.pass_on(id, origin, Fate::Compiled(self.map.stream().len() as u32));
                running = full && self.dialect.runs_on && self.map.file(id.file).layout != Layout::Free;
                self.begun |= !empty && !self.map.record(id).text.trim_start().starts_with('%');
                self.map.accept(id, running);
                if !running {
                    return true;
                }
            }
        }
        if running {
            self.map.break_run();
        } else {
            self.exhausted = true;
        }
        running
    }

    fn is_control(&self, text: &str) -> bool {
        let Some(rules) = &self.dialect.control else { return false };
        let Some(indent) = text.bytes().position(|byte| byte != b' ' && byte != b'\t') else { return false };
        let last_column = if self.switches.omit { 2 } else { rules.last_column };
        text.as_bytes()[indent] == b'$' && indent < last_column
    }

    fn next_record(&mut self) -> Option<(RecordId, Origin)> {
        while !self.log.is_stopped() {
            if let Some(inclusion) = self.inclusions.last_mut() {
                let (id, last) = (inclusion.next, inclusion.last_number);
                let beyond = last.is_some() && self.map.record(id).number() > last;
                if !beyond && (id.index as usize) < self.map.file(id.file).len() {
                    inclusion.next.index += 1;
                    return Some((id, Origin::Included));
                }
                self.inclusions.pop();
                self.left_off.insert((self.inclusions.len(), id.file), id.index);
                continue;
            }
            let card = Some(self.card).filter(|&id| self.exists(id));
            let Some(tape) = self.tape.filter(|&id| self.switches.merge && self.exists(id)) else {
                self.card.index += u32::from(card.is_some());
                return card.map(|id| (id, Origin::Card));
            };
            let number = self.map.record(tape).number();
            // A patch with no sequence number goes in where it stands.
            if let Some(card) = card.filter(|&card| self.map.record(card).number() <= number) {
                let patch = self.map.record(card);
                if number.is_some() && patch.number() == number {
                    let fate = if patch.text.trim() == "$" { Fate::Deleted } else { Fate::Replaced };
                    self.advance_tape(tape);
                    self.list_dropped(tape, fate);
                }
                self.card.index += 1;
                return Some((card, Origin::Card));
            }
            self.advance_tape(tape);
            if self.switches.void_tape {
                self.list_dropped(tape, Fate::Voided);
            } else if !self.switches.void {
                return Some((tape, Origin::Tape));
            }
        }
        None
    }

    fn put_back(&mut self, id: RecordId, origin: Origin) {
        match (origin, self.inclusions.last_mut()) {
            (Origin::Included, Some(inclusion)) => inclusion.next = id,
            (Origin::Tape, _) => (self.tape, self.last_tape_number) = (Some(id), None),
            _ => self.card = id,
        }
    }

    fn exists(&self, id: RecordId) -> bool {
        (id.index as usize) < self.map.file(id.file).len()
    }

    fn advance_tape(&mut self, id: RecordId) {
        self.tape = Some(RecordId { index: id.index + 1, ..id });
        self.bytes_read += 1;
        let Some(number) = self.map.record(id).number() else { return };
        if let Some(previous) = self.last_tape_number.replace(number).filter(|&previous| previous >= number) {
            let checked = self.options.is_set("SEQERR") || self.options.is_set("CHECK");
            let severity = if checked { Severity::Error } else { Severity::Warning };
            let message =
                format!("sequence error in the base of the merge: {number:08} follows {previous:08}");
            self.log.report(severity, self.location(id), message);
        }
    }

    fn location(&self, id: RecordId) -> Option<Location> {
        Some(self.map.location_in(id, 0..self.map.record(id).text.len()))
    }

    /// Gives a record to the listing and the new source, as the options ask.
    fn pass_on(&mut self, id: RecordId, origin: Origin, fate: Fate) {
        let is_passing = origin == Origin::Included || (origin == Origin::Card && fate == Fate::Control);
        self.merged.extend((self.tape.is_some() && !is_passing).then_some(id));
        let switches = self.switches;
        if !(switches.list || switches.list_patches || switches.new || switches.resequence) {
            return;
        }
        let set = |name| self.options.is_set(name);
        let text = self.map.record(id).text;
        let included = origin == Origin::Included;
        let temporary =
            fate == Fate::Control && (text.starts_with('$') && !text.starts_with("$$") || text.trim() == "$");
        // The text that takes the place of an INCLUDE must not be included a second time.
        let replaced = fate == Fate::Control && set("INCLNEW") && items::has_word(text, "INCLUDE");
        let kept = !temporary && !replaced && (!included || set("INCLNEW"));
        let renumbered = switches.resequence && !temporary && !replaced && (!included || set("INCLSEQ"));
        let listed = (switches.list && (!included || set("LISTINCL"))
            || switches.list_patches && origin == Origin::Card)
            && match fate {
                Fate::Omitted => set("LISTOMITTED"),
                Fate::Control => set("LISTDOLLAR") || text.starts_with("$$"),
                _ => true,
            };
        let number = renumbered.then(|| self.update.next_number(self.map.record(id).number()));
        if listed {
            self.listing.record(id, number, fate, switches.listing_style);
        }
        if switches.new && kept {
            self.write_new(id, number);
        }
    }

    fn list_dropped(&mut self, id: RecordId, fate: Fate) {
        if self.switches.list && self.options.is_set("LISTDELETED") {
            self.listing.record(id, None, fate, self.switches.listing_style);
        }
    }

    /// Marks the records that a compile-time statement passes over whole.
    pub fn list_skipped(&mut self, range: Range<u32>) {
        if self.switches.list {
            let (last_start, _) = self.map.record_at(range.end);
            self.listing.skip(range.start..last_start, self.options.is_set("LISTSKIP"));
        }
    }

    /// Lists the records of another turn of a compile-time loop.
    pub fn list_again(&mut self, range: Range<u32>) {
        if self.switches.list && self.options.is_set("CTLIST") {
            let (start, _) = self.map.record_at(range.start);
            for (_, id) in self.map.records_within(start..range.end) {
                self.listing.record(id, None, Fate::Repeated, self.switches.listing_style);
            }
        }
    }

    pub fn finish(mut self) -> Scanned {
        // What follows the program belongs in the new source too.
        while self.switches.new && self.read_on() {}
        let new_source = self.update.finish(self.log.is_stopped());
        let autobind = self.options.is_set("AUTOBIND").then(|| ("autobind".to_owned(), String::new()));
        self.properties.extend([self.host_property(), autobind].into_iter().flatten());
        let diagnostics = self.log.into_diagnostics();
        let listing = self.listing.render(&self.map, &diagnostics, self.options.listing_parts());
        Scanned {
            diagnostics,
            listing,
            new_source,
            site_features: self.site_features,
            properties: self.properties,
        }
    }
}
