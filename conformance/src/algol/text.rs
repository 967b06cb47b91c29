//! Pointers, REPLACE and SCAN, and strings.

use super::{Feature, Generator, Type};

const LITERALS: [&str; 6] = ["\"A\"", "\" \"", "\"XY\"", "\"12345\"", "\"SIX CH\"", "\"A LONGER ONE\""];
const CONDITIONS: [&str; 7] = [
    "WHILE = \" \"",
    "UNTIL = \" \"",
    "WHILE > \"A\"",
    "UNTIL >= \"0\"",
    "WHILE IN LETTERS",
    "UNTIL IN LETTERS",
    "WHILE IN ALPHA",
];

impl Generator {
    pub(super) fn declare_text(&mut self) {
        if self.has(Feature::Text) {
            self.line("EBCDIC ARRAY TEXT, MORE[0:79];");
            self.line("HEX ARRAY NIBBLES[0:79];");
            self.line("REAL ARRAY BUFFER[0:13];");
            self.line("POINTER P, Q;");
            self.line("INTEGER LEFT;");
            self.line("STRING S;");
            self.line("TRUTHSET LETTERS(\"ABCDEFGHIJKLMNOPQRSTUVWXYZ\");");
            self.line("TRANSLATETABLE SHIFT(EBCDIC TO EBCDIC, \"ABC12\" TO \"BCA21\");");
        }
    }

    pub(super) fn prepare_text(&mut self) {
        if self.has(Feature::Text) {
            self.line("REPLACE TEXT[0] BY \"SOME 123 WORDS,  AND 45678 A\", \"BC 1  \" FOR 52;");
            self.line("REPLACE MORE[0] BY \"90210 \" FOR 80;");
            self.line("P := TEXT[0]; Q := MORE[3];");
        }
    }

    /// A pointer with room after it.
    fn fresh_pointer(&mut self) -> String {
        match self.random.below(8) {
            0 => format!("POINTER(BUFFER[{}])", self.below(6, 0)),
            1 => format!("POINTER(BUFFER) + {}", self.below(30, 1)),
            _ => format!("{}[{}]", self.random.pick(&["TEXT", "MORE"]), self.below(41, 1)),
        }
    }

    fn pointer(&mut self) -> String {
        if self.random.percent(35) { self.random.pick(&["P", "Q"]).into() } else { self.fresh_pointer() }
    }

    /// A pointer that may leave its last place in a variable. Only a wild one goes on from there.
    fn updated_pointer(&mut self) -> String {
        let variable = self.random.pick(&["P", "Q"]);
        match self.random.percent(40) {
            _ if self.is_wild() => format!("{variable}:{variable}"),
            true => format!("{variable}:{}", self.fresh_pointer()),
            false => self.pointer(),
        }
    }

    fn source_part(&mut self) -> String {
        let count = self.below(9, 1);
        match self.random.below(10) {
            0..=1 => self.random.pick(&LITERALS).into(),
            2 => format!("{} FOR {count}", self.random.pick(&LITERALS[..5])),
            3 => format!("{} FOR {count} DIGITS", self.expression(Type::Integer, 1)),
            4 => format!("({}) FOR {count}", self.expression(Type::Word, 1)),
            5 => format!("{} FOR LEFT:{count} {}", self.updated_pointer(), self.random.pick(&CONDITIONS)),
            6 => format!("{} FOR {count} WITH SHIFT", self.pointer()),
            _ => format!("{} FOR {count}", self.updated_pointer()),
        }
    }

    pub(super) fn text_statement(&mut self) {
        let text = match self.random.below(16) {
            0..=1 => format!("{} := {}", self.random.pick(&["P", "Q"]), self.fresh_pointer()),
            2 => "IF OFFSET(P) < 40 THEN P := P + 1".to_owned(),
            3..=5 => {
                let (pointer, count) = (self.updated_pointer(), self.below(13, 1));
                format!("SCAN {pointer} FOR LEFT:{count} {}", self.random.pick(&CONDITIONS))
            }
            6 => {
                let ty = self.random.pick(&[Type::Integer, Type::Real, Type::Word]);
                format!("BUFFER[{}] := {}", self.below(14, 1), self.expression(ty, 1))
            }
            7 => format!(
                "REPLACE NIBBLES[{}] BY {} FOR 5 DIGITS",
                self.below(41, 1),
                self.expression(Type::Integer, 1)
            ),
            8 => format!(
                "REPLACE POINTER({}) BY POINTER({}) FOR 4 WORDS",
                self.row(Type::Integer),
                self.row(Type::Integer)
            ),
            9 => format!("S := IF LENGTH(S) > 20 THEN DROP(S, 17) ELSE S CAT STRING({}, 2)", self.pointer()),
            _ => {
                let parts: Vec<_> = (0..self.random.between(1, 2)).map(|_| self.source_part()).collect();
                format!("REPLACE {} BY {}", self.updated_pointer(), parts.join(", "))
            }
        };
        self.line(text + ";");
    }

    pub(super) fn text_number(&mut self) -> String {
        match self.random.below(7) {
            0 => "LEFT".to_owned(),
            1 => format!("OFFSET({})", self.pointer()),
            2 => format!("INTEGER(NIBBLES[{}], 3)", self.below(41, 0)),
            3 => format!("BUFFER[{}].[{}]", self.below(14, 0), self.field(8)),
            4 => "LENGTH(S)".to_owned(),
            _ => format!("REAL({}, 1)", self.pointer()),
        }
    }

    pub(super) fn text_condition(&mut self, relation: &str) -> String {
        let pointer = self.pointer();
        match self.random.below(3) {
            0 => format!("({pointer} IN LETTERS)"),
            1 => format!("({pointer} {relation} {})", self.random.pick(&LITERALS)),
            _ => format!("({pointer} {relation} {} FOR {})", self.pointer(), self.below(9, 0)),
        }
    }
}
