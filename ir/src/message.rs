//! Output message arrays: their form in a code file, and the completing of a message.
//!
//! All text is EBCDIC. Language names are in capitals.

use serde::{Deserialize, Serialize};

use crate::charset::{self, ebcdic};

/// The language of the system.
const DEFAULT_LANGUAGE: &str = "ENGLISH";

/// The results of MESSAGESEARCHER and MLSTRANSLATE.
pub mod outcome {
    pub(crate) const IN_DEFAULT_LANGUAGE: i64 = 1;
    pub(crate) const FOUND: i64 = 0;
    pub(crate) const TOO_FEW_PARAMETERS: i64 = -1;
    pub(crate) const NO_CASE: i64 = -2;
    pub(crate) const IN_FIRST_LANGUAGE: i64 = -3;
    pub const NO_ROOM: i64 = -4;
    pub(crate) const NOT_FOUND: i64 = -5;

    pub(crate) const NOT_IN_INPUT_LANGUAGE: i64 = -1;
    pub(crate) const NOT_IN_OUTPUT_LANGUAGE: i64 = -2;
    pub(crate) const NO_OUTPUT_LANGUAGE: i64 = -3;
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Messages {
    pub languages: Vec<Language>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Language {
    pub name: String,
    pub messages: Vec<(u32, Vec<Piece>)>,
}

/// One step in completing a message. Parameters count from 1, and skips go only forward.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Piece {
    Text(Vec<u8>),
    /// A parameter, with what its periods and its commas become.
    Parameter {
        number: u8,
        point: u8,
        comma: u8,
    },
    /// Skips as many pieces as the parameter's value picks.
    Case {
        number: u8,
        arms: Vec<(Vec<u8>, u32)>,
        otherwise: u32,
    },
    Skip(u32),
    /// Where a case without ELSE goes when no arm matches.
    Unmatched,
}

/// A message, and how the search for it went.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Found {
    pub outcome: i64,
    pub number: i64,
    pub text: Vec<u8>,
}

impl Language {
    fn message(&self, number: i64) -> Option<&[Piece]> {
        self.messages.iter().find(|(known, _)| i64::from(*known) == number).map(|(_, pieces)| &pieces[..])
    }
}

/// The text, and the outcome if something was missing.
fn complete(mut pieces: &[Piece], parameters: &[Vec<u8>]) -> (Vec<u8>, Option<i64>) {
    let (mut text, mut failure) = (Vec::new(), None);
    while let Some((piece, rest)) = pieces.split_first() {
        let mut parameter = |number: u8| {
            parameters.get(usize::from(number).wrapping_sub(1)).map(Vec::as_slice).unwrap_or_else(|| {
                failure.get_or_insert(outcome::TOO_FEW_PARAMETERS);
                &[]
            })
        };
        let mut skip = 0;
        match piece {
            Piece::Text(codes) => text.extend(codes),
            &Piece::Parameter { number, point, comma } => {
                text.extend(parameter(number).iter().map(|&code| match code {
                    _ if code == ebcdic(b'.') => point,
                    _ if code == ebcdic(b',') => comma,
                    _ => code,
                }))
            }
            Piece::Case { number, arms, otherwise } => {
                let value = parameter(*number);
                skip = arms.iter().find(|(known, _)| known == value).map_or(*otherwise, |&(_, skip)| skip);
            }
            Piece::Skip(count) => skip = *count,
            Piece::Unmatched => failure = failure.or(Some(outcome::NO_CASE)),
        }
        pieces = rest.get(skip as usize..).unwrap_or_default();
    }
    (text, failure)
}

fn capitals(codes: &[u8]) -> String {
    charset::to_text(codes).to_uppercase()
}

impl Messages {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("writing to memory cannot fail")
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }

    /// The language of a name. No name means the system's.
    fn language(&self, name: &[u8]) -> Option<&Language> {
        let name = if name.is_empty() { DEFAULT_LANGUAGE.to_owned() } else { capitals(name) };
        self.languages.iter().find(|language| language.name == name.trim_end())
    }

    /// Completes a message in the first language that has it: the one asked for, the task's, the system's, or any.
    pub fn search(&self, asked: &[u8], task: &[u8], number: i64, parameters: &[Vec<u8>]) -> Found {
        let preferred = [
            (self.language(if asked.is_empty() { task } else { asked }), outcome::FOUND),
            (self.language(task), outcome::IN_DEFAULT_LANGUAGE),
            (self.language(&[]), outcome::IN_DEFAULT_LANGUAGE),
        ];
        let others = self.languages.iter().map(|language| (Some(language), outcome::IN_FIRST_LANGUAGE));
        let found = preferred
            .into_iter()
            .chain(others)
            .find_map(|(language, outcome)| Some((language?.message(number)?, outcome)));
        let Some((pieces, outcome)) = found else {
            let text = charset::from_text(&format!("MESSAGE {number} NOT FOUND"));
            return Found { outcome: outcome::NOT_FOUND, number, text };
        };
        let (text, failure) = complete(pieces, parameters);
        Found { outcome: failure.unwrap_or(outcome), number, text }
    }

    /// Finds the message of one language that has this text, in either case, and gives it in another.
    /// With no language named to start from, that is the task's or else the system's.
    pub fn translate(&self, from: &[u8], task: &[u8], to: &[u8], text: &[u8]) -> Found {
        let failed = |outcome| Found { outcome, ..Found::default() };
        let wanted = capitals(text);
        let names = if from.is_empty() { [task, &[]] } else { [from; 2] };
        let languages = names.into_iter().filter_map(|name| self.language(name));
        let mut messages = languages.flat_map(|language| &language.messages);
        let matches = |pieces| matches!(complete(pieces, &[]), (text, None) if capitals(&text) == wanted);
        let Some(&(number, _)) = messages.find(|(_, pieces)| matches(pieces)) else {
            return failed(if from.is_empty() { outcome::NOT_FOUND } else { outcome::NOT_IN_INPUT_LANGUAGE });
        };
        match self.language(to).map(|language| language.message(number.into())) {
            None => failed(outcome::NO_OUTPUT_LANGUAGE),
            Some(None) => failed(outcome::NOT_IN_OUTPUT_LANGUAGE),
            Some(Some(pieces)) => {
                Found { outcome: outcome::FOUND, number: number.into(), text: complete(pieces, &[]).0 }
            }
        }
    }
}
