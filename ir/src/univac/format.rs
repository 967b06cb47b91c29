//! Editing specifications, from their text. A program may also build that text as it runs.
//!
//! They become the phrases of Extended ALGOL, in which the 1108's D is spelled G and its P is spelled D.

use std::iter::Peekable;
use std::str::Chars;

use super::fieldata;
use crate::coded::coded;
use crate::format::{self, Amount, Edit, Letter, MAX_AMOUNT, MAX_NESTING, Modifiers, Phrase};

const WIDEST_FIELD: i16 = 63;
const LONGEST_STRING: usize = 132;

coded! {
    /// The transfers that a format or a file is for.
    Direction {
        Either,
        In,
        Out,
    }
}

pub struct Format {
    pub direction: Direction,
    pub phrases: Vec<Phrase>,
}

impl Format {
    /// Reads a text from its opening parenthesis to the one that matches it, or says what is wrong.
    pub fn parse(text: &str, direction: Direction) -> Result<Self, String> {
        let mut reader = Reader { text: text.chars().peekable(), phrases: Vec::new() };
        if !reader.accept('(') {
            return Err("a format starts with `(`".to_owned());
        }
        reader.group(0)?;
        Ok(Self { direction, phrases: reader.phrases })
    }

    pub fn encode(self) -> Vec<u8> {
        let phrases = format::Format { writable: false, phrases: self.phrases }.encode();
        [vec![self.direction as u8], phrases].concat()
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let (&direction, phrases) = bytes.split_first()?;
        Some(Self {
            direction: Direction::from_code(direction)?,
            phrases: format::Format::decode(phrases)?.phrases,
        })
    }
}

struct Reader<'a> {
    text: Peekable<Chars<'a>>,
    phrases: Vec<Phrase>,
}

impl Reader<'_> {
    fn peek(&mut self) -> Option<char> {
        while self.text.next_if(|character| character.is_whitespace()).is_some() {}
        self.text.peek().map(char::to_ascii_uppercase)
    }

    fn accept(&mut self, character: char) -> bool {
        self.peek() == Some(character) && self.text.next().is_some()
    }

    fn number(&mut self) -> Result<Option<i16>, String> {
        let mut value = None;
        while let Some(digit) = self.peek().and_then(|digit| digit.to_digit(10)) {
            self.text.next();
            value = Some(value.unwrap_or(0) * 10 + digit);
            if value > Some(MAX_AMOUNT as u32) {
                return Err(format!("a number in a format cannot exceed {MAX_AMOUNT}"));
            }
        }
        Ok(value.map(|value| value as i16))
    }

    /// Reads what follows an opening parenthesis.
    fn group(&mut self, depth: usize) -> Result<(), String> {
        let first = self.phrases.len();
        while !self.accept(')') {
            if self.accept('/') {
                self.phrases.push(Phrase::Slash);
            } else if self.accept('\'') {
                self.string()?;
            } else if !self.accept(',') {
                self.repeated(depth)?;
            }
        }
        let is_scale = |phrase: &Phrase| matches!(phrase, Phrase::Edit(Edit { letter: Letter::S, .. }));
        if depth > 0 && self.phrases[first..].iter().all(is_scale) {
            return Err("a group in a format must edit something".to_owned());
        }
        Ok(())
    }

    fn string(&mut self) -> Result<(), String> {
        let mut codes = Vec::new();
        loop {
            let character = self.text.next().ok_or("a string in the format has no closing apostrophe")?;
            if character == '\'' && self.text.next_if_eq(&'\'').is_none() {
                break;
            }
            let code = fieldata::from_char(character);
            codes.push(fieldata::to_ebcdic(
                code.ok_or_else(|| format!("{character:?} is not a Fieldata character"))?,
            ));
        }
        if codes.len() > LONGEST_STRING {
            return Err(format!("a string in a format has at most {LONGEST_STRING} characters"));
        }
        self.phrases.extend((!codes.is_empty()).then_some(Phrase::Literal(codes)));
        Ok(())
    }

    fn repeated(&mut self, depth: usize) -> Result<(), String> {
        let repeat = match self.number()? {
            Some(0) => return Err("a repeat part cannot be zero".to_owned()),
            times => times.map_or(Amount::Absent, Amount::Fixed),
        };
        if !self.accept('(') {
            let edit = self.edit(repeat)?;
            self.phrases.push(Phrase::Edit(edit));
        } else if depth == MAX_NESTING {
            return Err(format!("the groups of a format nest more than {MAX_NESTING} deep"));
        } else {
            self.phrases.push(Phrase::Open(repeat));
            self.group(depth + 1)?;
            self.phrases.push(Phrase::Close);
        }
        Ok(())
    }

    fn edit(&mut self, repeat: Amount) -> Result<Edit, String> {
        let written = self.peek().ok_or("the format has no closing parenthesis")?;
        self.text.next();
        let letter = match written {
            'D' => Letter::G,
            'P' => Letter::D,
            _ => Letter::from_char(written)
                .filter(|_| "AEFILORSX".contains(written))
                .ok_or_else(|| format!("{written:?} is not an editing phrase"))?,
        };
        let is_negative = letter == Letter::S && !self.accept('+') && self.accept('-');
        let width = match (letter, self.number()?) {
            (Letter::G | Letter::O, _) => Amount::Absent,
            (Letter::S, Some(power)) => Amount::Fixed(if is_negative { -power } else { power }),
            (Letter::S, None) => return Err("the S phrase needs a power of ten".to_owned()),
            (_, Some(width @ 1..=WIDEST_FIELD)) => Amount::Fixed(width),
            _ => return Err(format!("the {written} phrase needs a field width from 1 to {WIDEST_FIELD}")),
        };
        let has_places = matches!(letter, Letter::D | Letter::E | Letter::F | Letter::R);
        let places = match if has_places && self.accept('.') { self.number()? } else { None } {
            Some(places @ ..=WIDEST_FIELD) => Amount::Fixed(places),
            _ if has_places => {
                return Err(format!("the {written} phrase needs decimal places, up to {WIDEST_FIELD}"));
            }
            _ => Amount::Absent,
        };
        let repeat = if letter == Letter::X { Amount::Absent } else { repeat };
        Ok(Edit { repeat, modifiers: Modifiers::default(), letter, width, places })
    }
}
