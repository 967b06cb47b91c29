//! Works out how a file is laid out, from what the program declares, what is stored with it and what is in it.

use std::fs::File;
use std::path::Path;

use saguaro_ir::attribute::{Attribute, file_kind, form, mode, structure, units};
use saguaro_ir::charset::{self, Encoding};

use super::error::{Error, OPEN_ERROR};
use super::lines::{self, Code, LONGEST_LINE, Style, TAB_STOP};
use super::store::{ENCODINGS, Form, Format, Pass, read_more};
use super::values::Values;

pub(super) const WORD_BYTES: usize = 6;
pub(super) const DISK_RECORD_BYTES: usize = 180;
pub(super) const CARD_BYTES: usize = 84;
const SYMBOL_BYTES: usize = 90;
/// The record lengths to try on a file that says nothing of its own.
const USUAL_WIDTHS: [usize; 6] = [72, 80, 84, 90, 132, DISK_RECORD_BYTES];

/// The attributes that give the shape of a record.
pub(super) const SHAPE: &[Attribute] =
    &[Attribute::MaxRecSize, Attribute::MinRecSize, Attribute::BlockSize, Attribute::FrameSize];

/// The bytes in the unit that MAXRECSIZE and the lengths of transfers count.
pub(super) fn unit_bytes(values: &Values) -> usize {
    let characters = match values.number(Attribute::FrameSize) {
        Some(bits) => bits == 8,
        None => {
            values.number(Attribute::Units) == Some(units::CHARACTERS)
                && values.number(Attribute::IntMode) != Some(mode::SINGLE)
        }
    };
    if characters { 1 } else { WORD_BYTES }
}

/// The bytes in a record, if the attributes say.
pub(super) fn record_bytes(values: &Values) -> Option<usize> {
    let size = values.nonzero(Attribute::MaxRecSize).or(values.nonzero(Attribute::BlockSize))?;
    Some(LONGEST_LINE.min(size as usize * unit_bytes(values)))
}

pub(super) fn code_of(mode: Option<i64>) -> Code {
    if mode == Some(mode::ASCII) { Code::Ascii } else { Code::Ebcdic }
}

/// Whether the file is a stream of bytes, with no records to make lines of.
pub(super) fn is_stream(values: &Values) -> bool {
    values.number(Attribute::FileStructure) == Some(structure::STREAM)
        && (values.holds(Attribute::AnySizeIo) || record_bytes(values).is_none_or(|bytes| bytes == 1))
}

pub(super) fn is_dependent(values: &Values) -> bool {
    values.holds(Attribute::DependentSpecs) || matches!(values.number(Attribute::FileType), Some(7 | 8))
}

fn form_of(values: &Values) -> Form {
    match values.number(Attribute::HostForm) {
        Some(form::TEXT) => Form::Text,
        Some(form::RAW) => Form::Raw,
        _ => Form::Automatic,
    }
}

fn encoding_of(values: &Values) -> Option<Encoding> {
    let number = values.number(Attribute::HostEncoding)?;
    ENCODINGS.iter().find(|(known, _)| *known == number).map(|&(_, encoding)| encoding)
}

/// The style that the attributes ask of text that has not been seen.
pub(super) fn style_of(values: &Values, tab_stop: usize) -> Style {
    let tab_stop = values.number(Attribute::HostTabs).map_or(tab_stop, |columns| columns as usize);
    Style { encoding: encoding_of(values), tab_stop, ..Style::UNKNOWN }
}

/// Gives the attributes of a record of `width` bytes, in the unit that they already have.
fn describe(values: &mut Values, width: usize) {
    let unit = if width.is_multiple_of(WORD_BYTES) { unit_bytes(values) } else { 1 };
    values.put(Attribute::FrameSize, unit as i64 * 8);
    values.put(Attribute::MaxRecSize, (width / unit) as i64);
}

/// The format of a new file, and the attributes that say so.
pub(super) fn of_new(declared: &Values) -> (Format, Values) {
    let stream = is_stream(declared);
    let width =
        record_bytes(declared).unwrap_or(if stream { unit_bytes(declared) } else { DISK_RECORD_BYTES });
    let external = declared.number(Attribute::ExtMode).or(declared.number(Attribute::IntMode));
    let mut style = style_of(declared, 0);
    style.marked = matches!(style.encoding, Some(Encoding::Utf16Le | Encoding::Utf16Be));
    style.encoding.get_or_insert(Encoding::Utf8);
    let mut attributes = Values::default();
    attributes.copy(declared, SHAPE);
    attributes.put(Attribute::FrameSize, unit_bytes(declared) as i64 * 8);
    attributes.put(Attribute::ExtMode, external.unwrap_or(mode::EBCDIC));
    describe(&mut attributes, width);
    let form = if stream { Form::Raw } else { form_of(declared) };
    (Format { form, style, code: code_of(external), width }, attributes)
}

/// The style of a sample, if it is text in that encoding.
fn text_style(sample: &[u8], encoding: Encoding) -> (Style, bool) {
    let wide = matches!(encoding, Encoding::Utf16Le | Encoding::Utf16Be);
    let characters: Vec<u8> = match encoding {
        Encoding::Ebcdic => sample.iter().map(|&code| charset::EBCDIC_TO_LATIN1[usize::from(code)]).collect(),
        _ if wide => {
            let low = usize::from(encoding == Encoding::Utf16Be);
            sample.chunks_exact(2).map(|unit| if unit[1 - low] == 0 { unit[low] } else { b'?' }).collect()
        }
        _ => sample.iter().map(|&byte| if byte.is_ascii() { byte } else { b'?' }).collect(),
    };
    let is_end = |&next: &u8| matches!(next, b'\n' | b'\r' | 0x85);
    let binary = |next: &u8| {
        lines::is_control(*next) && !is_end(next) && !b"\t\x07\x08\x0B\x0C\x1A\x1B".contains(next)
    };
    let is_text =
        !characters.iter().any(binary) && (encoding != Encoding::Ebcdic || characters.iter().any(is_end));
    let mark = encoding.byte_order_mark();
    let style = Style {
        encoding: Some(encoding),
        marked: !mark.is_empty() && sample.starts_with(mark),
        crlf: memchr::memmem::find(&characters, b"\r\n").is_some(),
        tab_stop: TAB_STOP,
    };
    (style, is_text)
}

fn kind_by_extension(path: &Path) -> Option<i64> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "alg" | "alg_m" | "algol" => Some(file_kind::ALGOLSYMBOL),
        "espol" | "esp_m" => Some(file_kind::ESPOLSYMBOL),
        "newp" => Some(file_kind::NEWPSYMBOL),
        _ => None,
    }
}

fn guess_width(length: u64) -> Result<usize, Error> {
    let fits: Vec<_> =
        USUAL_WIDTHS.into_iter().filter(|&width| length.is_multiple_of(width as u64)).collect();
    let cause = match fits[..] {
        [width] => return Ok(width),
        _ if length == 0 => return Ok(DISK_RECORD_BYTES),
        [] => "no usual record length".to_owned(),
        _ => format!("records of {}", fits.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ")),
    };
    let detail = format!(
        "it has no line ends and no stored attributes, and its {length} bytes fit {cause}; \
         equate it with MAXRECSIZE and FRAMESIZE"
    );
    Err(Error::new(OPEN_ERROR, detail))
}

/// The format of an old file, and its attributes.
pub(super) fn of_old(
    file: &File,
    path: &Path,
    declared: &Values,
    stored: Option<Values>,
) -> Result<(Format, Values), Error> {
    let mut sample = Vec::new();
    read_more(file, &mut 0, &mut sample)?;
    let length = file.metadata()?.len();
    let known = stored.is_some();
    let mut attributes = stored.unwrap_or_default();
    let mut wishes = attributes.clone();
    wishes.copy(declared, &[Attribute::HostEncoding, Attribute::HostTabs]);
    let wished = style_of(&wishes, TAB_STOP);
    let (mut style, mut is_text) =
        text_style(&sample, wished.encoding.unwrap_or_else(|| charset::detect(&sample)));
    style.tab_stop = wished.tab_stop;

    let declared_width = record_bytes(declared);
    let unbroken_ascii = is_text
        && !known
        && sample.is_ascii()
        && !sample.iter().copied().any(lines::is_control)
        && declared_width.is_some_and(|width| length > width as u64 && length.is_multiple_of(width as u64));
    if known {
        is_text = form_of(&attributes) != Form::Raw;
    }
    let form = match form_of(declared) {
        _ if is_stream(declared) => Form::Raw,
        Form::Automatic if !is_text || unbroken_ascii => Form::Raw,
        form => form,
    };

    let internal = declared.number(Attribute::IntMode).unwrap_or(mode::EBCDIC);
    let ascii_bytes = is_text && style.encoding != Some(Encoding::Ebcdic) && form_of(declared) != Form::Raw;
    let external = match attributes.number(Attribute::ExtMode) {
        _ if form == Form::Raw && ascii_bytes => mode::ASCII,
        Some(external) => external,
        None => declared.number(Attribute::ExtMode).unwrap_or(internal),
    };
    attributes.put(Attribute::ExtMode, external);
    if !known && form != Form::Raw {
        attributes
            .0
            .extend(kind_by_extension(path).map(|kind| (Attribute::FileKind, super::Value::Number(kind))));
    }

    let mut format = Format { form, style, code: code_of(Some(external)), width: LONGEST_LINE };
    let own_width = record_bytes(&attributes);
    format.width = match (own_width, declared_width) {
        (Some(own), None) => own,
        (Some(own), _) if is_dependent(declared) => own,
        (_, Some(declared)) => declared,
        _ if is_stream(declared) => unit_bytes(declared),
        _ if form == Form::Raw => guess_width(length)?,
        _ => {
            let least = if attributes.holds(Attribute::FileKind) { SYMBOL_BYTES } else { CARD_BYTES };
            let least = if is_dependent(declared) { least } else { DISK_RECORD_BYTES };
            Pass::new(&format).measure(file)?.1.next_multiple_of(WORD_BYTES).clamp(least, LONGEST_LINE)
        }
    };
    if own_width.is_none() || (form != Form::Raw && own_width != Some(format.width)) {
        attributes.copy(declared, SHAPE);
        attributes.put(Attribute::FrameSize, unit_bytes(declared) as i64 * 8);
        describe(&mut attributes, format.width);
    }
    Ok((format, attributes))
}
