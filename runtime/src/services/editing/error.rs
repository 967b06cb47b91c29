//! The numbered format errors of the manual's Appendix A.
//!
//! The hundreds digit tells the kind of transfer (1 output, 2 formatted input, 4 free-field input) and the
//! rest the cause, so a cause is found without knowing which way the data moves.

/// Why editing failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FormatError {
    NoElementPhrase,
    ReadOnlyLiteral,
    NotANumber,
    NotALength,
    NotALetter,
    WidthMissing,
    WidthAndPlacesMissing,
    PlacesMissing,
    NegativeFixedPlaces,
    NegativeExponentialPlaces,
    TypeNeedsPlaces,
    WrongType,
    NegativeChosenPlaces,
    WidthWithinPlaces,
    Recursive,
    RecordOverrun,
    NotADigit,
    TooManyRecords,
    RepeatTooLarge,
    WidthTooLarge,
    PlacesTooLarge,
    SingleHexTooLong,
    NotHexadecimal,
    DoubleHexTooLong,
    ShortestOnInput,
    PointerInsideString,
    RecordTooShort,
    EndOfArray,
    ValueTooLarge,
    ModifierOnInput,
    QuoteMissing,
    NotAnInteger,
    NotAVariable,
    RealTooLarge,
    IntegerTooLarge,
    AfterExponentDigit,
    ExponentSigns,
    AfterExponentSign,
    AfterPoint,
    MantissaSigns,
}

impl FormatError {
    /// The last two digits of the error's number, and its meaning.
    pub(super) fn describe(self) -> (u16, &'static str) {
        use FormatError::*;
        match self {
            NoElementPhrase => (0, "the format repeats without reaching a phrase for the next list element"),
            ReadOnlyLiteral => (0, "a literal can be read into only in a format declared IN"),
            NotANumber => (0, "the field is not a number"),
            NotALength => (0, "the word before a string is not its length"),
            NotALetter => (2, "the list element for a V phrase is not an editing phrase letter"),
            WidthMissing => (3, "the letter given for a V phrase needs a width"),
            WidthAndPlacesMissing => (4, "the letter given for a V phrase needs a width and decimal places"),
            PlacesMissing => (5, "the letter given for a V phrase needs decimal places"),
            NegativeFixedPlaces => (6, "the decimal places of an F or R phrase are negative"),
            NegativeExponentialPlaces => (7, "the decimal places of a D or E phrase are negative"),
            TypeNeedsPlaces => (9, "a Z phrase without decimal places takes only INTEGER and BOOLEAN"),
            WrongType => (10, "the type of the list element does not suit the editing"),
            NegativeChosenPlaces => (11, "the decimal places of a Z phrase are negative"),
            WidthWithinPlaces => (13, "the width of a D or E phrase does not exceed its decimal places"),
            Recursive => (16, "a list element started another transfer on the same file"),
            RecordOverrun => (17, "the format needs more characters than the record holds"),
            NotADigit => (18, "the field of an H or K phrase holds a wrong or surplus digit"),
            TooManyRecords => (20, "the transfer needs more records than the core-to-core blocking allows"),
            RepeatTooLarge => (31, "the repeat taken from the list is too large"),
            WidthTooLarge => (32, "the width taken from the list is too large"),
            PlacesTooLarge => (33, "the decimal places taken from the list are too large"),
            SingleHexTooLong => (42, "a hexadecimal string has more than 12 significant digits"),
            NotHexadecimal => (43, "a hexadecimal string holds another character"),
            DoubleHexTooLong => (44, "a hexadecimal string has more than 24 significant digits"),
            ShortestOnInput => (50, "the U phrase cannot be used for input"),
            PointerInsideString => (62, "a pointer follows a quoted string that is only partly assigned"),
            RecordTooShort => (63, "the record is too short for free-field output"),
            EndOfArray => (65, "the characters run past the end of the array"),
            ValueTooLarge => (67, "the number is too large for the list element"),
            ModifierOnInput => (71, "the P and $ modifiers cannot be used for input"),
            QuoteMissing => (73, "a quoted string has no closing quotation mark"),
            NotAnInteger => (81, "the field is not an integer"),
            NotAVariable => (84, "an expression cannot be read into"),
            RealTooLarge => (85, "the number is too large for a real"),
            IntegerTooLarge => (86, "the number is too large for an integer"),
            AfterExponentDigit => (91, "the exponent holds a character that is not a digit"),
            ExponentSigns => (92, "the exponent has more than one sign"),
            AfterExponentSign => (93, "the exponent does not start with a digit"),
            AfterPoint => (94, "a wrong character follows the decimal point"),
            MantissaSigns => (95, "the number has more than one sign"),
        }
    }
}

/// Why a transfer does not go on.
#[derive(Debug)]
pub(super) enum Halt {
    /// It is complete, though list elements may be left.
    Finished,
    /// The file gave this result word.
    Failed(u64),
    Format(FormatError),
    Trap(crate::Trap),
}

impl From<FormatError> for Halt {
    fn from(error: FormatError) -> Self {
        Self::Format(error)
    }
}

impl From<crate::Trap> for Halt {
    fn from(trap: crate::Trap) -> Self {
        Self::Trap(trap)
    }
}

impl From<crate::file::Error> for Halt {
    fn from(error: crate::file::Error) -> Self {
        Self::Trap(error.into())
    }
}
