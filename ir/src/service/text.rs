//! Services for pointers and for strings.
//!
//! A string is an integer operand. One of up to [`SHORT_STRING`] characters holds them itself, so zero
//! is the empty string; a longer one is a handle into the runtime's heap. Where a service takes a `size`,
//! it is the code of the [`Size`](crate::code_file::Size) of the string's characters.
//!
//! A service that makes a string may collect the heap, and must then see every cell: its effect is `Any`.

/// The most characters in a string.
pub const LONGEST_STRING: usize = 65_534;

/// The most characters that a string's operand holds itself.
pub const SHORT_STRING: usize = 4;

/// The operand of a string of at most [`SHORT_STRING`] characters: the length above bit 31, and the
/// characters from the lowest byte up.
#[inline]
pub fn short_string(characters: &[u8]) -> Option<i64> {
    (characters.len() <= SHORT_STRING).then(|| {
        let packed = characters.iter().rev().fold(0, |packed, &character| packed << 8 | i64::from(character));
        (characters.len() as i64) << 32 | packed
    })
}

family! {
    Text {
        /// `(pointer)`: the characters before the pointer in its row.
        Offset -> 1, None;
        /// `(pointer)`: the characters from the pointer to the end of its row.
        Remaining -> 1, None;
        /// `(pointer)`: the bits in a character; for a word pointer 0, or 2 if double; 0 if never assigned.
        CharacterBits -> 1, None;
        /// `(pointer, bits)`: the same place, seen as [`CharacterBits`](Self::CharacterBits) would say.
        Resize -> 1, None;
        /// `(pointer, pointer)`: whether both name one place, in characters of one size.
        SamePlace -> 1, None;
        /// `(number)`: how many decimal digits the rounded magnitude has.
        DigitCount -> 1, None;
        /// `(pointer, count, size)`: a string of the characters there.
        FromCharacters -> 1, Any;
        /// `(pointer, string, size)`: copies the string there, and gives the pointer past it.
        Put -> 1, Rows;
        /// `(number, width, padded)`: the tightest decimal form in EBCDIC, or asterisks if none fits.
        /// If `padded` is true, blanks on the left fill the width.
        FromNumber -> 1, Any;
        /// `(number, width, padded)`: at most the last `width` digits of the integer part, as 4-bit
        /// characters. If `padded` is true, zeros on the left fill the width.
        FromDigits -> 1, Any;
        /// `(string)`: the number that an EBCDIC string spells, as a double.
        Decimal -> 2, None;
        /// `(string)`: how many characters it has.
        Length -> 1, None;
        /// `(string)`: the code of its first character.
        First -> 1, None;
        /// `(string, string)`: -1, 0 or 1 as the first is less than, equal to or greater than the second.
        Compare -> 1, None;
        /// `(string, string)`: one after the other.
        Concatenate -> 1, Any;
        /// `(string, count)`: the first `count` characters.
        Take -> 1, Any;
        /// `(string, count)`: all but the first `count` characters.
        Drop -> 1, Any;
        /// `(string, truth set, members)`: the leading characters that are in the set, or if `members`
        /// is false, outside it.
        Head -> 1, Any;
        /// As `Head`, giving the rest.
        Tail -> 1, Any;
        /// `(string, count)`: that many copies.
        Repeat -> 1, Any;
        /// `(string, translate table, size)`: each character translated, and cut to `size`.
        Translate -> 1, Any;
    }
}
