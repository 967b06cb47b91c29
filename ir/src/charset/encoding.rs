//! The encodings of text that is saved outside the machine.

use std::fmt;
use std::str::FromStr;

use super::{EBCDIC_TO_LATIN1, from_text, to_text};

/// How a host file stores its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Latin1,
    Ebcdic,
}

impl Encoding {
    /// The bytes that may open a file to declare this encoding; empty if there are none.
    pub fn byte_order_mark(self) -> &'static [u8] {
        match self {
            Self::Utf8 => b"\xEF\xBB\xBF",
            Self::Utf16Le => b"\xFF\xFE",
            Self::Utf16Be => b"\xFE\xFF",
            Self::Latin1 | Self::Ebcdic => b"",
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le => "UTF-16LE",
            Self::Utf16Be => "UTF-16BE",
            Self::Latin1 => "Latin-1",
            Self::Ebcdic => "EBCDIC",
        })
    }
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "utf8" => Ok(Self::Utf8),
            "utf16le" => Ok(Self::Utf16Le),
            "utf16be" => Ok(Self::Utf16Be),
            "latin1" | "iso88591" => Ok(Self::Latin1),
            "ebcdic" => Ok(Self::Ebcdic),
            _ => Err(format!("{name} is not one of utf-8, utf-16le, utf-16be, latin-1, ebcdic")),
        }
    }
}

/// The text of a file, without its byte-order mark, and the encoding it was read in.
#[derive(Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

/// Why a file could not be read as text.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("the text is not valid {encoding} on line {line}")]
    Invalid { encoding: Encoding, line: usize },
    #[error("the text is in UTF-32, which is not supported; save it as UTF-8")]
    Utf32,
}

/// The encoding that a file declares by a byte-order mark, or else the one its bytes fit.
pub fn detect(bytes: &[u8]) -> Encoding {
    let marked = [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be];
    if let Some(encoding) = marked.into_iter().find(|known| bytes.starts_with(known.byte_order_mark())) {
        return encoding;
    }
    let is_text = |byte: u8| matches!(byte, b' '..=b'~' | b'\n' | b'\r' | b'\t');
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let mostly_text_beside_zero = |text: usize| {
        let units = sample.chunks_exact(2).filter(|unit| is_text(unit[text]) && unit[1 - text] == 0);
        units.count() * 3 > sample.len()
    };
    if mostly_text_beside_zero(0) {
        return Encoding::Utf16Le;
    }
    if mostly_text_beside_zero(1) {
        return Encoding::Utf16Be;
    }
    // The caller may hold only the start of a file, cut in the middle of a character.
    match std::str::from_utf8(bytes) {
        Ok(_) => return Encoding::Utf8,
        Err(error) if error.error_len().is_none() && !bytes[..error.valid_up_to()].is_ascii() => {
            return Encoding::Utf8;
        }
        Err(_) => {}
    }
    let as_latin1 = sample.iter().filter(|&&byte| is_text(byte)).count();
    let as_ebcdic = sample.iter().filter(|&&byte| is_text(EBCDIC_TO_LATIN1[usize::from(byte)])).count();
    if as_ebcdic > as_latin1 { Encoding::Ebcdic } else { Encoding::Latin1 }
}

/// Reads saved text in the encoding given, or in the one that [`detect`] finds.
pub fn decode(bytes: &[u8], forced: Option<Encoding>) -> Result<Decoded, DecodeError> {
    if forced.is_none() && (bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF")) {
        return Err(DecodeError::Utf32);
    }
    let encoding = forced.unwrap_or_else(|| detect(bytes));
    let bytes = bytes.strip_prefix(encoding.byte_order_mark()).unwrap_or(bytes);
    let text = match encoding {
        Encoding::Utf8 => std::str::from_utf8(bytes)
            .map(str::to_owned)
            .map_err(|error| String::from_utf8_lossy(&bytes[..error.valid_up_to()]).into_owned()),
        Encoding::Utf16Le => decode_utf16(bytes, u16::from_le_bytes),
        Encoding::Utf16Be => decode_utf16(bytes, u16::from_be_bytes),
        Encoding::Latin1 => Ok(bytes.iter().copied().map(char::from).collect()),
        Encoding::Ebcdic => Ok(to_text(bytes)),
    };
    text.map(|text| Decoded { text, encoding })
        .map_err(|sound| DecodeError::Invalid { encoding, line: sound.matches('\n').count() + 1 })
}

/// The whole text, or as an error the part before the first bad unit.
fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let mut text = String::with_capacity(bytes.len() / 2);
    for character in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return Err(text),
        }
    }
    if bytes.len().is_multiple_of(2) { Ok(text) } else { Err(text) }
}

/// Text as saved in an encoding, with no byte-order mark, and with `?` for what the encoding lacks.
pub fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    match encoding {
        Encoding::Utf8 => text.as_bytes().to_vec(),
        Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        Encoding::Latin1 => text.chars().map(|character| u8::try_from(character).unwrap_or(b'?')).collect(),
        Encoding::Ebcdic => from_text(text),
    }
}

/// The lines of a text, without their ends: LF, CR LF or CR, and EBCDIC's NL in a text that has no LF.
/// The Ctrl-Z that closes some DOS files is dropped.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    let feed = if text.contains('\n') { '\n' } else { '\u{85}' };
    let mut rest = text.strip_suffix('\u{1A}').unwrap_or(text);
    std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let (line, ending) = rest.split_at(rest.find(['\r', feed]).unwrap_or(rest.len()));
        let ending = ending.strip_prefix('\r').unwrap_or(ending);
        rest = ending.strip_prefix(feed).unwrap_or(ending);
        Some(line)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_is_detected_with_and_without_its_mark() {
        let text = "Total für März: 12.5\nnext\n";
        for encoding in ["utf-8", "utf-16le", "UTF-16BE", "latin-1", "ebcdic"] {
            let encoding: Encoding = encoding.parse().unwrap();
            for mark in [b"", encoding.byte_order_mark()] {
                let bytes = [mark, &encode(text, encoding)].concat();
                assert_eq!(decode(&bytes, None), Ok(Decoded { text: text.into(), encoding }));
            }
        }
    }

    #[test]
    fn damage_is_placed() {
        let error = DecodeError::Invalid { encoding: Encoding::Utf8, line: 2 };
        assert_eq!(decode(b"\xEF\xBB\xBFa\nb\xFFc", None), Err(error));
        assert!(decode(b"\xFF\xFEa\0b", None).is_err());
        assert_eq!(decode(b"\xFF\xFE\0\0a\0\0\0", None), Err(DecodeError::Utf32));
    }

    #[test]
    fn every_kind_of_line_end_splits() {
        assert_eq!(lines("a\r\nb\n\nc\rd\n\u{1A}").collect::<Vec<_>>(), ["a", "b", "", "c", "d"]);
        assert_eq!(lines("a\u{85}b").collect::<Vec<_>>(), ["a", "b"]);
    }
}
