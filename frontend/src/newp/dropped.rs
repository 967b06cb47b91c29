//! What ALGOL has and NEWP does not, each with what to write instead.

use rustc_hash::FxHashMap;

use super::prelude::*;

/// Words, with blanks between them, and the advice for each.
type Table = &'static [(&'static str, &'static str)];

const REPLACE: &str = "edit the characters with REPLACE";
const CHARACTERS: &str = "use an EBCDIC array, with REPLACE and SCAN";
const PARTS: &str = "keep the two parts in REAL variables";
const EVENTS: &str = "let a task WAIT for the event";

const DECLARATIONS: Table = &[
    ("FORMAT PICTURE", REPLACE),
    ("LIST", "put the elements in an array row, and READ or WRITE that"),
    ("SWITCH", "use a CASE statement, or a DEFINE with a parameter"),
    ("INTERRUPT", EVENTS),
    ("MONITOR DUMP", "use DISPLAY or PROGRAMDUMP"),
    ("NUMBER", "use CONSTANT, DEFINE and $OMIT in place of the compile-time facility"),
    ("EPILOG PROLOG", "declare an EXCEPTION PROCEDURE, and call it at the end of the block"),
    ("IMPORTED EXPORTLIBRARY", "use a LIBRARY declaration"),
];

const STATEMENTS: Table = &[
    ("ATTACH DETACH ENABLE DISABLE", EVENTS),
    ("CHANGEFILE", "open the file, change its TITLE, and CLOSE it with LOCK"),
    ("REMOVEFILE", "open the file, and CLOSE it with PURGE"),
    ("CHECKPOINT", "write the program's state to a file"),
    ("EXCHANGE", "READ from each file and WRITE to the other"),
    ("FILL", "assign the elements, or REPLACE from a VALUE ARRAY"),
    ("MERGE", "use SORT"),
    ("REWIND", "write CLOSE(file, RETAIN)"),
    ("SPACE", "write SEEK(file[SPACE count])"),
    ("WHEN", "write WAIT(seconds)"),
    ("SET", "write SETEVENT"),
    ("RESET", "write RESETEVENT"),
    ("TRY", "put an ON declaration at the head of the block"),
];

const FUNCTIONS: Table = &[
    (
        "ARCCOS ARCSIN ARCTAN ARCTAN2 ATANH COS COSH COTAN DARCCOS DARCSIN DARCTAN DARCTAN2 DCOS DCOSH DERF DERFC \
         DEXP DGAMMA DLGAMMA DLN DLOG DSIN DSINH DSQRT DTAN DTANH ERF ERFC EXP GAMMA LN LOG RANDOM SIN SINH SQRT \
         TAN TANH CABS CCOS CEXP CLN CSIN CSQRT",
        "declare it as a procedure of the library GENERALSUPPORT",
    ),
    ("LNGAMMA", "declare DLGAMMA as a procedure of the library GENERALSUPPORT"),
    ("COMPLEX CONJUGATE IMAG", PARTS),
    ("DABS", "write ABS"),
    ("DNABS", "write NABS"),
    ("DMAX", "write MAX"),
    ("DMIN", "write MIN"),
    ("DNORMALIZE", "write NORMALIZE"),
    ("DIMP", "write DOR(DNOT(first), second)"),
    ("DELTA", "subtract the OFFSET of one pointer from that of the other"),
    ("DALPHA", "write DOUBLE of two REAL(pointer, count)"),
    ("CHECKSUM", "write CHECKHASH"),
    ("SCALELEFT DSCALELEFT", "multiply by a power of ten"),
    ("SCALERIGHT SCALERIGHTT DSCALERIGHT DSCALERIGHTT", "divide by a power of ten"),
    (
        "STRING STRING4 STRING7 STRING8 DROP HEAD REPEAT TAIL TAKE TRANSLATE FIRST DECIMAL LENGTH EMPTY EMPTY4 EMPTY7 EMPTY8",
        CHARACTERS,
    ),
    ("SPACE", "write SEEK(file[SPACE count])"),
    ("STACKNUMBER", "write PROCESSID"),
    ("TRY", "put an ON declaration at the head of the block"),
];

#[derive(Clone, Copy)]
pub enum Position {
    Declaration,
    Statement,
    Function,
}

#[derive(Default)]
pub struct Words([FxHashMap<Name, &'static str>; 3]);

impl Words {
    pub fn new(p: &mut Parser) -> Self {
        Self([DECLARATIONS, STATEMENTS, FUNCTIONS].map(|table| {
            let rows = table
                .iter()
                .flat_map(|&(words, advice)| words.split_whitespace().map(move |word| (word, advice)));
            rows.map(|(word, advice)| (p.scanner.intern(word), advice)).collect()
        }))
    }
}

/// Refuses the next word, if it is one of ALGOL's that NEWP lacks.
pub fn refuse(p: &mut Parser, position: Position) -> Parsed<()> {
    let Some(name) = p.peek_keyword() else { return Ok(()) };
    let Some(advice) = p.newp().dropped.0[position as usize].get(&name) else { return Ok(()) };
    let (message, span) = (format!("NEWP has no {}; {advice}", p.text(name)), p.span());
    Err(p.error(span, message))
}

pub fn refuse_prefix(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    let (word, advice) = match prefix.class.map(|class| class.ty) {
        Some(Type::Complex) => ("COMPLEX", PARTS),
        Some(Type::String) => ("STRING", CHARACTERS),
        _ if prefix.own => ("OWN", "declare the variable in an outer block or a module"),
        _ => return refuse(p, Position::Declaration),
    };
    Err(p.error(prefix.span, format!("NEWP has no {word}; {advice}")))
}

pub fn objection(feature: Feature) -> Option<&'static str> {
    Some(match feature {
        Feature::NumberedCase => return None,
        Feature::Editing => {
            "NEWP has no formats or free field; edit a row with REPLACE, and write `count, row`"
        }
        Feature::CoreToCore => {
            "NEWP reads and writes only files; to move characters between arrays, use REPLACE"
        }
        Feature::SignedDigits => "NEWP has no SDIGITS; REPLACE the sign, then the magnitude with DIGITS",
        Feature::AttributeUpdate => "an attribute cannot be updated with `:= *`; write it on both sides",
        Feature::AttributeList => {
            "NEWP has no multiple attribute assignment; assign each attribute by itself"
        }
        Feature::LeadingParameters => {
            "the parameters of an attribute follow its name, as in F.WIDTH(STATION = 1)"
        }
        Feature::LibraryTextAssignment => "this attribute is assigned with REPLACE",
        Feature::TableFromTable => "a translate table cannot be built from another; write out its clauses",
        Feature::BclTable => "NEWP has no built-in table for BCL; declare one with TRANSLATETABLE",
        Feature::ElementAsPointer => "an element of a word array is not a pointer; write POINTER(element)",
        Feature::UnspecifiedFormal => {
            "a formal procedure must have its parameters specified, and then `; FORMAL`"
        }
        Feature::PointerSize => "NEWP has no SIZE of a pointer; its declaration says the size",
        Feature::PointerDinteger => "NEWP has no DINTEGER of a pointer; write DOUBLE",
    })
}
