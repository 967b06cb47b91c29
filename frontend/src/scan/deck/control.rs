//! Obeys compiler control records.

use super::items::{Item, Items, Mistake};
use super::options::canonical;
use super::{Deck, Origin};
use crate::diagnostic::Severity;
use crate::listing::Fate;
use crate::source::{RecordId, SourceFile};

/// Options that need software of the mainframe, and what that is.
const SITE_OPTIONS: &[(&str, &str)] = &[
    ("BINDER INITIALIZE PURGE STOP", "the system's own Binder"),
    ("DUMPINFO LOADINFO", "the compiler's own tables"),
    ("INSTALLATION INTRINSICS", "a site's own intrinsics"),
    ("TADS", "the system debugger"),
];

/// Options that take the rest of their record.
const TAKE_THE_REST: &str = "BINDER DUMPINFO INITIALIZE LOADINFO PURGE STOP";

const SHARINGS: [&str; 4] = ["DONTCARE", "PRIVATE", "SHAREDBYALL", "SHAREDBYRUNUNIT"];

type Connective = fn(bool, bool) -> bool;

/// The operators of option expressions, loosest first.
const OPERATORS: [(&str, Connective); 4] = [
    ("EQV", |left, right| left == right),
    ("IMP", |left, right| !left || right),
    ("OR", |left, right| left || right),
    ("AND", |left, right| left && right),
];

const DEEPEST_EXPRESSION: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    /// None yet, and no Boolean option either.
    None,
    Set,
    Reset,
    Pop,
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

impl Deck {
    /// Obeys the records that were given with the command.
    pub(super) fn obey_given_options(&mut self) {
        if self.source.control.is_empty() {
            return;
        }
        let file = self.map.add(SourceFile::of_lines("compiler options".into(), &self.source.control));
        for index in 0..self.source.control.len() as u32 {
            self.obey(RecordId { file, index }, Origin::Card);
        }
    }

    pub(super) fn control_record(&mut self, id: RecordId, origin: Origin) {
        self.obey(id, origin);
        self.pass_on(id, origin, Fate::Control);
        self.update.replacement = None;
    }

    fn obey(&mut self, id: RecordId, origin: Origin) {
        let text = self.map.record(id).text.to_owned();
        if let Err(Mistake { at, message, fatal }) = self.phrases(&mut Items::new(&text), id, origin) {
            let location = Some(self.map.location_in(id, at));
            if fatal {
                self.log.fatal(location, message)
            } else {
                self.log.report(Severity::Error, location, message)
            }
        }
        self.switches = self.options.switches();
        self.log.suppress_warnings = self.options.is_set("WARNSUPR");
        if self.switches.merge && self.tape.is_none() {
            self.open_tape(id);
        }
    }

    fn phrases(&mut self, items: &mut Items<'_>, id: RecordId, origin: Origin) -> Result<(), Mistake> {
        let mut verb = Verb::None;
        if self.in_environments {
            (verb, self.in_environments) = (Verb::Set, !skip_list(items));
        }
        loop {
            if items.at_number() {
                self.update.base = Some(items.sequence_number()?);
            } else if items.eat('+') {
                self.update.increment = items.number("a sequence increment", 8)?;
            } else if items.peek() == Item::End {
                return Ok(());
            } else if !items.eat(',') && !items.eat(';') {
                match canonical(&items.word("an option")?) {
                    "SET" => verb = Verb::Set,
                    "RESET" => verb = Verb::Reset,
                    "POP" => verb = Verb::Pop,
                    "INCLUDE" => return self.include(items),
                    name => self.option(name, &mut verb, items, id, origin)?,
                }
            }
        }
    }

    fn option(
        &mut self,
        name: &str,
        verb: &mut Verb,
        items: &mut Items<'_>,
        id: RecordId,
        origin: Origin,
    ) -> Result<(), Mistake> {
        let at = items.last();
        let bare_clears = self.dialect.control.as_ref().is_some_and(|rules| rules.bare_option_clears);
        let is_later = self.dialect.control.as_ref().is_some_and(|rules| rules.has_later_options);
        let in_force = match name {
            _ if is_later && super::later::is_left_to_the_user(name) => {
                self.set_boolean(name, *verb, items)?;
                false
            }
            _ if is_among(TAKE_THE_REST, name) => {
                items.skip_rest();
                true
            }
            _ if self.binder_command(name, items)? => false,
            "CLEAR" if !bare_clears => {
                self.options.clear_standard();
                false
            }
            _ if self.other_than_boolean(name, *verb, items, id, origin)? => false,
            _ => {
                if *verb == Verb::None {
                    *verb = Verb::Set;
                    if bare_clears {
                        self.options.clear_standard();
                    }
                }
                if is_later && *verb == Verb::Set {
                    self.later_option(name, items)?;
                }
                self.boolean(name, *verb, items)?;
                *verb != Verb::Pop && self.options.is_set(name)
            }
        };
        let message = match SITE_OPTIONS.iter().find(|(names, _)| in_force && is_among(names, name)) {
            Some((_, needs)) => {
                let feature = format!("${name}");
                if !self.site_features.contains(&feature) {
                    self.site_features.push(feature);
                }
                format!("${name} has no effect: it needs {needs}, which only the mainframe has")
            }
            None => return Ok(()),
        };
        self.log.report(Severity::Warning, Some(self.map.location_in(id, at)), message);
        Ok(())
    }

    /// Obeys a value option or an immediate one. False if `name` is neither.
    fn other_than_boolean(
        &mut self,
        name: &str,
        verb: Verb,
        items: &mut Items<'_>,
        id: RecordId,
        origin: Origin,
    ) -> Result<bool, Mistake> {
        let value = match name {
            "BEGINSEGMENT" | "ENDSEGMENT" => None,
            "PAGE" => {
                if self.options.is_set("LIST") {
                    self.listing.page();
                }
                None
            }
            "GO" => {
                items.eat_word("TO");
                let number = items.sequence_number()?;
                self.go_to(number, origin).map_err(|message| items.mistake(message))?;
                None
            }
            "BUMP" if items.eat_word("TO") => {
                self.update.base = Some(items.sequence_number()?);
                None
            }
            "VERSION" => {
                self.version(items, id, origin)?;
                None
            }
            "LIMIT" => {
                items.eat('=');
                self.log.set_error_limit(items.number("an error limit", 8)? as usize);
                None
            }
            "LEVEL" => {
                self.before_program(name, items)?;
                items.eat('=');
                Some(items.number("a lexical level", 2)?.to_string())
            }
            "SEGDESCABOVE" => items
                .at_number()
                .then(|| items.number("a stack offset", 4))
                .transpose()?
                .map(|offset| offset.to_string()),
            "LI_SUFFIX" | "CODE_SUFFIX" if matches!(verb, Verb::Reset | Verb::Pop) => None,
            "LI_SUFFIX" | "CODE_SUFFIX" => {
                items.eat('=');
                Some(items.quoted("a suffix")?)
            }
            "SHARING" => {
                self.before_program(name, items)?;
                items.require('=')?;
                let sharing = SHARINGS.into_iter().find(|sharing| items.eat_word(sharing));
                Some(
                    sharing
                        .ok_or_else(|| items.expected("DONTCARE, PRIVATE, SHAREDBYALL or SHAREDBYRUNUNIT"))?
                        .into(),
                )
            }
            "TARGET" => {
                items.require('=')?;
                let target = items.word("a target")?;
                skip_parentheses(items)?;
                Some(target)
            }
            "STRINGS" => {
                items.require('=')?;
                let ascii = items.eat_word("ASCII");
                if !ascii && !items.eat_word("EBCDIC") {
                    return Err(items.expected("ASCII or EBCDIC"));
                }
                self.options.push("ASCII", ascii);
                None
            }
            _ => return Ok(false),
        };
        self.options.set_value(name, value);
        Ok(true)
    }

    pub(super) fn before_program(&self, name: &str, items: &Items<'_>) -> Result<(), Mistake> {
        if self.begun {
            Err(items.mistake(format!("${name} must come before the text of the program")))
        } else {
            Ok(())
        }
    }

    fn boolean(&mut self, name: &str, verb: Verb, items: &mut Items<'_>) -> Result<(), Mistake> {
        match name {
            "XDECS" | "XREFS" if verb == Verb::Set && !self.options.is_cross_referencing() => {
                return Err(items.mistake(format!("${name} needs $XREF or $XREFFILES to be set first")));
            }
            "WAITIMPORT" => self.before_program(name, items)?,
            "SEPCOMP" if verb == Verb::Set => {
                self.before_program(name, items)?;
                self.start_sepcomp(items)?;
            }
            "SEQ" if items.eat_word("LINENUMBER") => self.update.base = None,
            "XREF" if items.at_number() => {
                let width = items.number("a line width", 3)?;
                if !(72..=160).contains(&width) {
                    return Err(
                        items.mistake("the line width of a cross reference must be from 72 to 160".into())
                    );
                }
                self.options.set_value(name, Some(width.to_string()));
            }
            "INSTALLATION" => {
                while items.at_number().then(|| items.next()).is_some()
                    || ['=', '-', ','].into_iter().any(|sign| items.eat(sign))
                {}
            }
            "MAKEHOST" if items.eat('(') => self.in_environments = !skip_list(items),
            "STATISTICS" | "TADS" => skip_parentheses(items)?,
            _ => {}
        }
        self.set_boolean(name, verb, items)
    }

    fn set_boolean(&mut self, name: &str, verb: Verb, items: &mut Items<'_>) -> Result<(), Mistake> {
        match verb {
            Verb::Pop => self.options.pop(name),
            Verb::Set | Verb::None if items.eat('=') => {
                let value = self.expression(items, name, 0, 0)?;
                self.options.push(name, value);
            }
            _ => self.options.push(name, verb != Verb::Reset),
        }
        Ok(())
    }

    /// An expression for the option `target`, of the operators from `loosest` on.
    fn expression(
        &self,
        items: &mut Items<'_>,
        target: &str,
        loosest: usize,
        depth: usize,
    ) -> Result<bool, Mistake> {
        if depth > DEEPEST_EXPRESSION {
            return Err(items
                .mistake(format!("this option expression is nested more than {DEEPEST_EXPRESSION} deep")));
        }
        let mut value = if items.eat_word("NOT") || items.eat('^') || items.eat('¬') {
            !self.expression(items, target, OPERATORS.len(), depth + 1)?
        } else if items.eat('(') {
            let value = self.expression(items, target, 0, depth + 1)?;
            items.require(')')?;
            value
        } else if items.eat('*') {
            self.options.is_set(target)
        } else {
            let name = items.word("an option, TRUE or FALSE")?;
            name == "TRUE" || name != "FALSE" && self.options.is_set(canonical(&name))
        };
        let from_right = self.dialect.control.as_ref().is_some_and(|rules| rules.groups_from_right);
        while let Some(level) = (loosest..OPERATORS.len()).find(|&level| items.eat_word(OPERATORS[level].0)) {
            let right = self.expression(items, target, if from_right { 0 } else { level + 1 }, depth + 1)?;
            value = OPERATORS[level].1(value, right);
        }
        Ok(value)
    }

    fn version(&mut self, items: &mut Items<'_>, id: RecordId, origin: Origin) -> Result<(), Mistake> {
        let before = items.last().end;
        let relative = items.eat('+');
        let version = items.number("a version", 2)?;
        items.require('.')?;
        if relative {
            items.require('+')?;
        }
        let cycle = items.number("a cycle", 3)?;
        let patch = if items.eat('.') { Some(items.number("a patch number", 4)?) } else { None };
        let stated = VersionChange { relative, version, cycle, patch };
        self.options.version = stated.apply(self.options.version);
        match (origin, self.patch_version) {
            (Origin::Card, _) => self.patch_version = Some(stated),
            // The patch deck's version has the last word, in the new source too.
            (Origin::Tape, Some(change)) => {
                self.options.version = change.apply(self.options.version);
                let ([version, cycle, patch], text) = (self.options.version, self.map.record(id).text);
                let (head, tail) = (&text[..before], &text[items.last().end..]);
                self.update.replacement = Some(format!("{head} {version:02}.{cycle:03}.{patch:04}{tail}"));
            }
            _ => {}
        }
        Ok(())
    }
}

/// What a VERSION option says.
#[derive(Clone, Copy)]
pub(super) struct VersionChange {
    relative: bool,
    version: u32,
    cycle: u32,
    patch: Option<u32>,
}

impl VersionChange {
    fn apply(self, old: [u32; 3]) -> [u32; 3] {
        let [version, cycle, patch] = if self.relative { old } else { [0; 3] };
        [version + self.version, cycle + self.cycle, self.patch.unwrap_or(patch)]
    }
}

/// Passes the details of an option, which do not matter here.
fn skip_parentheses(items: &mut Items<'_>) -> Result<(), Mistake> {
    if items.eat('(') && !skip_list(items) { items.require(')') } else { Ok(()) }
}

/// Passes what is left of a list in parentheses, and says whether the record holds its end.
fn skip_list(items: &mut Items<'_>) -> bool {
    while !matches!(items.peek(), Item::End | Item::Sign(')')) {
        items.next();
    }
    items.eat(')')
}
