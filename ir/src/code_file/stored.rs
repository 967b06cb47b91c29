//! The code file as bytes: a signature, a version, a length and a checksum, then the postcard encoding
//! of [`CodeFile`].
//!
//! Any change to the fields or variants of the stored types changes the encoding. It needs a new
//! version and a reader for the old one.

use super::{CodeFile, VerifyError};

const SIGNATURE: &[u8; 8] = b"\x89SAGUARO";
const HEADER: usize = 20;

/// The format version that this program writes.
const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    #[error("this is not a Saguaro code file")]
    NotCode,
    #[error(
        "the code file has format version {0}, and this Saguaro reads up to version {VERSION}: upgrade it"
    )]
    TooNew(u32),
    #[error("the code file is truncated: it ends after {0} bytes")]
    Truncated(usize),
    #[error("the code file is damaged: {0}")]
    Damaged(&'static str),
    #[error("the code file is not valid: {0}")]
    Invalid(#[from] VerifyError),
}

impl CodeFile {
    /// Whether `bytes` start as a code file does, however little of it is there.
    pub fn is_stored(bytes: &[u8]) -> bool {
        bytes.len() >= 2 && bytes.iter().zip(SIGNATURE).all(|(byte, expected)| byte == expected)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let body = postcard::to_stdvec(self).expect("every stored type has a postcard encoding");
        let mut bytes = SIGNATURE.to_vec();
        for field in [VERSION, body.len() as u32, crc32fast::hash(&body)] {
            bytes.extend(field.to_le_bytes());
        }
        bytes.extend(body);
        bytes
    }

    /// Reads and verifies a stored code file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        if !Self::is_stored(bytes) {
            return Err(LoadError::NotCode);
        }
        let truncated = LoadError::Truncated(bytes.len());
        let (header, body) = bytes.split_at_checked(HEADER).ok_or(truncated.clone())?;
        let field = |index: usize| u32::from_le_bytes(header.as_chunks().0[index]);
        match field(2) {
            VERSION => {}
            0 => return Err(LoadError::Damaged("its version is 0")),
            newer => return Err(LoadError::TooNew(newer)),
        }
        if body.len() < field(3) as usize {
            return Err(truncated);
        }
        if crc32fast::hash(body) != field(4) {
            return Err(LoadError::Damaged("its checksum is wrong"));
        }
        let file: Self =
            postcard::from_bytes(body).map_err(|_| LoadError::Damaged("its contents are malformed"))?;
        file.verify()?;
        Ok(file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code_file::Segment;

    fn smallest() -> CodeFile {
        let program = Segment { level: 2, cells: 2, code: vec![0xA3], ..Segment::default() };
        CodeFile { segments: vec![program], ..CodeFile::default() }
    }

    #[test]
    fn a_file_reads_back() {
        assert_eq!(CodeFile::from_bytes(&smallest().to_bytes()), Ok(smallest()));
    }

    #[test]
    fn each_kind_of_damage_is_named() {
        let bytes = smallest().to_bytes();
        for length in 2..bytes.len() {
            assert_eq!(CodeFile::from_bytes(&bytes[..length]), Err(LoadError::Truncated(length)));
        }
        let changed =
            |at: usize, to: u8| CodeFile::from_bytes(&[&bytes[..at], &[to], &bytes[at + 1..]].concat());
        assert_eq!(changed(0, b'B'), Err(LoadError::NotCode));
        assert_eq!(changed(8, 200), Err(LoadError::TooNew(200)));
        assert_eq!(changed(HEADER, 9), Err(LoadError::Damaged("its checksum is wrong")));
    }
}
