//! The values of the compiler options.

use rustc_hash::FxHashMap;

use crate::listing::{Parts, Style};

/// Each Boolean option keeps its value and the 46 before it.
const STACK_MASK: u64 = (1 << 47) - 1;

const SYNONYMS: &[(&str, &str)] = &[
    ("DELETE", "VOIDT"),
    ("ERRORLIMIT", "LIMIT"),
    ("ERRORLIST", "ERRLIST"),
    ("INCLLIST", "LISTINCL"),
    ("MAP", "STACK"),
    ("SEQUENCE", "SEQ"),
    ("$", "LISTDOLLAR"),
];

/// The options that naming one with no SET, RESET or POP clears.
const RESETTABLE: &str = "ASCII AUTOBIND CHECK CODE ERRLIST FORMAT INCLNEW INCLSEQ INSTALLATION INTRINSICS LIST \
    LISTDELETED LISTDOLLAR LISTINCL LISTP MAKEHOST NEW NEWSEQERR NOXREFLIST OMIT OPTIMIZE SEGS SEQ SEQERR STACK \
    STATISTICS TIME VOID VOIDT WARNSUPR WRITEAFTER XREF XREFFILES XREFS";

pub(in crate::scan) struct Options {
    /// A stack of bits for each Boolean option, with the current value lowest.
    stacks: FxHashMap<String, u64>,
    values: FxHashMap<String, String>,
    pub version: [u32; 3],
    /// Whether a cross reference was ever asked for. That cannot be taken back.
    cross_referencing: bool,
}

/// The options that are consulted for every record or token.
#[derive(Clone, Copy)]
pub(in crate::scan) struct Switches {
    pub ascii: bool,
    pub omit: bool,
    pub void: bool,
    pub void_tape: bool,
    pub merge: bool,
    pub new: bool,
    pub resequence: bool,
    pub list: bool,
    pub list_patches: bool,
    pub listing_style: Style,
    pub cross_declarations: bool,
    pub cross_references: bool,
}

/// The one name of an option that has several.
pub(super) fn canonical(name: &str) -> &str {
    SYNONYMS.iter().find(|(synonym, _)| *synonym == name).map_or(name, |(_, name)| name)
}

impl Default for Options {
    fn default() -> Self {
        let stacks =
            ["LISTOMITTED", "LISTSKIP", "SINGLE"].map(|name| (name.to_owned(), 1)).into_iter().collect();
        Self { stacks, values: FxHashMap::default(), version: [0; 3], cross_referencing: false }
    }
}

impl Options {
    pub fn is_set(&self, name: &str) -> bool {
        self.stacks.get(name).is_some_and(|stack| stack & 1 == 1)
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    pub fn is_cross_referencing(&self) -> bool {
        self.cross_referencing
    }

    pub(super) fn set_value(&mut self, name: &str, value: Option<String>) {
        match value {
            Some(value) => self.values.insert(name.into(), value),
            None => self.values.remove(name),
        };
    }

    pub(super) fn push(&mut self, name: &str, value: bool) {
        let stack = self.stacks.entry(name.into()).or_default();
        *stack = (*stack << 1 | u64::from(value)) & STACK_MASK;
        match name {
            "LIST" => self.push("SEGS", value),
            "XREF" | "XREFFILES" if value => {
                self.cross_referencing = true;
                self.push("XDECS", true);
                self.push("XREFS", true);
            }
            _ => {}
        }
    }

    pub(super) fn pop(&mut self, name: &str) {
        self.stacks.entry(name.into()).and_modify(|stack| *stack >>= 1);
        if name == "LIST" {
            self.pop("SEGS");
        }
    }

    pub(super) fn clear_standard(&mut self) {
        RESETTABLE.split_whitespace().for_each(|name| _ = self.stacks.remove(name));
    }

    pub(super) fn switches(&self) -> Switches {
        let set = |name| self.is_set(name);
        Switches {
            ascii: set("ASCII"),
            omit: set("OMIT"),
            void: set("VOID"),
            void_tape: set("VOIDT"),
            merge: set("MERGE"),
            new: set("NEW"),
            resequence: set("SEQ"),
            list: set("LIST"),
            list_patches: set("LISTP"),
            listing_style: Style {
                double_spaced: !set("SINGLE"),
                parted: set("FORMAT"),
                code: set("CODE"),
                stack: set("STACK"),
                segments: set("SEGS"),
            },
            cross_declarations: set("XDECS"),
            cross_references: set("XREFS"),
        }
    }

    pub(super) fn listing_parts(&self) -> Parts {
        let width = self.value("XREF").and_then(|width| width.parse().ok()).unwrap_or(132);
        let cross_reference = (self.cross_referencing && !self.is_set("NOXREFLIST")).then_some(width);
        Parts { summary: self.is_set("TIME"), cross_reference }
    }
}
