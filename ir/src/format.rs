//! Editing specifications: the phrases of a FORMAT, and their encoding as a constant row of bytes.

use serde::{Deserialize, Serialize};

/// The largest repeat, width, number of places or scale factor that a format can spell out.
pub const MAX_AMOUNT: i16 = 4029;

/// How deeply the parenthesized groups of a format may nest.
pub const MAX_NESTING: usize = 32;

/// A repeat, a width, a number of decimal places or a scale factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Amount {
    /// Not written.
    Absent,
    /// Written as a number.
    Fixed(i16),
    /// Written as `*`: the next list element gives it.
    Listed,
}

/// The letter of an editing phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Letter {
    /// Characters, at the right end of a word.
    A,
    /// Characters, at the left end of a word.
    C,
    /// Exponential notation, marked with D.
    D,
    /// Exponential notation, marked with E.
    E,
    /// Decimal notation.
    F,
    /// Six characters skipped, or six zeros written.
    G,
    /// Hexadecimal digits.
    H,
    /// An integer.
    I,
    /// An integer without padding.
    J,
    /// Octal digits.
    K,
    /// A truth value.
    L,
    /// A word without editing.
    O,
    /// Decimal notation where it fits, else exponential.
    R,
    /// The scale factor of the R phrase that follows.
    S,
    /// A move to a column.
    T,
    /// The shortest form of a value.
    U,
    /// A letter that the list gives.
    V,
    /// Characters skipped, or blanks written.
    X,
    /// An editing chosen by the element's type.
    Z,
}

/// Whether a phrase has one of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Never,
    Optional,
    Required,
}

impl Letter {
    /// The letter that an upper-case character spells.
    pub fn from_char(character: char) -> Option<Letter> {
        use Letter::*;
        const LETTERS: [Letter; 19] = [A, C, D, E, F, G, H, I, J, K, L, O, R, S, T, U, V, X, Z];
        "ACDEFGHIJKLORSTUVXZ".find(character).map(|index| LETTERS[index])
    }

    /// Whether a width follows the letter. The scale factor of S stands in its place.
    pub fn width(self) -> Presence {
        match self {
            Letter::G | Letter::O => Presence::Never,
            Letter::U | Letter::V => Presence::Optional,
            _ => Presence::Required,
        }
    }

    /// Whether decimal places follow the width.
    pub fn places(self) -> Presence {
        match self {
            Letter::D | Letter::E | Letter::F | Letter::R => Presence::Required,
            Letter::U | Letter::V | Letter::Z => Presence::Optional,
            _ => Presence::Never,
        }
    }

    /// Whether the modifiers P and `$` apply.
    pub fn takes_modifiers(self) -> bool {
        matches!(self, Letter::D | Letter::E | Letter::F | Letter::I | Letter::J | Letter::R | Letter::Z)
    }

    /// Whether the phrase edits a list element.
    pub fn takes_element(self) -> bool {
        !matches!(self, Letter::G | Letter::S | Letter::T | Letter::X)
    }
}

/// The editing modifiers of a numeric phrase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Modifiers {
    /// P: commas between thousands.
    pub commas: bool,
    /// `$`: a dollar sign in front.
    pub dollar: bool,
}

/// An editing phrase with its repeat part, such as `3PF10.2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    pub repeat: Amount,
    pub modifiers: Modifiers,
    pub letter: Letter,
    pub width: Amount,
    pub places: Amount,
}

/// One element of a format. Groups are flat: an `Open`, its contents, and a `Close`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Phrase {
    Edit(Edit),
    /// The characters of a string literal.
    Literal(Vec<u8>),
    /// The end of a record.
    Slash,
    /// The start of a group, with its repeat part.
    Open(Amount),
    Close,
    /// Blanks until this many characters are in the record, as in the lines of a MONITOR.
    Align(u16),
}

/// A set of editing specifications.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Format {
    /// Declared IN: a READ replaces the literals with the data.
    pub writable: bool,
    pub phrases: Vec<Phrase>,
}

impl Format {
    /// The bytes of the constant row that stands for this format in a code file.
    pub fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a format holds only numbers and sequences of known length")
    }

    /// Reads a format back from its row, ignoring any padding after it. Any bytes may be given; the
    /// groups of the result are balanced and nest at most [`MAX_NESTING`] deep.
    pub fn decode(bytes: &[u8]) -> Option<Format> {
        let format: Format = postcard::from_bytes(bytes).ok()?;
        let depth = format.phrases.iter().try_fold(0, |depth: usize, phrase| match phrase {
            Phrase::Open(_) => (depth < MAX_NESTING).then_some(depth + 1),
            Phrase::Close => depth.checked_sub(1),
            _ => Some(depth),
        })?;
        (depth == 0).then_some(format)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn format(phrases: Vec<Phrase>) -> Format {
        Format { writable: true, phrases }
    }

    #[test]
    fn a_padded_row_decodes_to_the_format() {
        let edit = Edit {
            repeat: Amount::Listed,
            modifiers: Modifiers { commas: true, dollar: false },
            letter: Letter::F,
            width: Amount::Fixed(MAX_AMOUNT),
            places: Amount::Fixed(2),
        };
        let original = format(vec![
            Phrase::Open(Amount::Fixed(3)),
            Phrase::Edit(edit),
            Phrase::Slash,
            Phrase::Close,
            Phrase::Literal(vec![0xC1, 0, 0xFF]),
        ]);
        let mut row = original.encode();
        row.extend([0; 5]);
        assert_eq!(Format::decode(&row), Some(original));
    }

    #[test]
    fn unbalanced_and_overdeep_groups_are_refused() {
        let nested = |depth| [vec![Phrase::Open(Amount::Absent); depth], vec![Phrase::Close; depth]].concat();
        assert!(Format::decode(&format(nested(MAX_NESTING)).encode()).is_some());
        for phrases in [nested(MAX_NESTING + 1), vec![Phrase::Close], vec![Phrase::Open(Amount::Listed)]] {
            assert_eq!(Format::decode(&format(phrases).encode()), None);
        }
    }

    proptest! {
        #[test]
        fn whatever_decodes_encodes_again(bytes in prop::collection::vec(prop_oneof![0..6u8, any::<u8>()], 0..40)) {
            if let Some(format) = Format::decode(&bytes) {
                prop_assert_eq!(Format::decode(&format.encode()), Some(format));
            }
        }
    }
}
