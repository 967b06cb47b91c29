//! The operator table, written once. Encoder, decoder, disassembler and stack effects derive from it.

use std::fmt;

/// The syllable that introduces a variant or extension operator.
pub(crate) const VARIANT_PREFIX: u8 = 0x95;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Primary,
    Variant,
    /// Not a B6700 operator: it takes a variant code that the B6700 left unused.
    Extension,
}

/// What follows an operator's code in the syllable stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    None,
    Byte,
    Bytes2,
    Bytes3,
    /// Fourteen bits, six of them in the code syllable.
    Couple,
    /// A level syllable and three of offset.
    LongCouple,
    /// A syllable number and a word number.
    Branch,
    /// Three syllables that count syllables from the start of the segment.
    LongBranch,
    /// The next whole word.
    Word,
    /// One edit operator, without its repeat count.
    Edit,
}

/// Operators that one part of the runtime carries out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Arithmetic,
    Bits,
    Control,
    /// The arithmetic of another machine.
    Guest,
    /// ALGOL W's selections, records and strings.
    Heap,
    Reference,
    Scale,
    Search,
    Stack,
    System,
    Text,
}

/// One row of the table. `pops` and `pushes` count stack items; a double is one item.
#[derive(Clone, Copy, Debug)]
pub struct Info {
    pub mode: Mode,
    pub code: u8,
    pub shape: Shape,
    pub pops: u8,
    pub pushes: u8,
    pub family: Family,
}

macro_rules! operators {
    ($($name:ident $mode:ident $code:literal $shape:ident $pops:literal -> $pushes:literal $family:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Operator {
            $($name,)*
        }

        impl Operator {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            #[inline]
            pub const fn info(self) -> Info {
                const TABLE: &[Info] = &[$(Info {
                    mode: Mode::$mode,
                    code: $code,
                    shape: Shape::$shape,
                    pops: $pops,
                    pushes: $pushes,
                    family: Family::$family,
                },)*];
                TABLE[self as usize]
            }
        }
    };
}

operators! {
    // Value call: fetches an operand, following references.
    Valc Primary 0x00 Couple 0 -> 1 Reference;
    // Name call: pushes the couple as a reference.
    Namc Primary 0x40 Couple 0 -> 1 Reference;
    // Add, subtract, multiply, divide, integer divide, remainder, multiply extended.
    Add  Primary 0x80 None 2 -> 1 Arithmetic;
    Subt Primary 0x81 None 2 -> 1 Arithmetic;
    Mult Primary 0x82 None 2 -> 1 Arithmetic;
    Divd Primary 0x83 None 2 -> 1 Arithmetic;
    Idiv Primary 0x84 None 2 -> 1 Arithmetic;
    Rdiv Primary 0x85 None 2 -> 1 Arithmetic;
    Mulx Primary 0x8F None 2 -> 1 Arithmetic;
    // Integerize truncated and rounded, change sign, to single truncated and rounded, to double.
    Ntia Primary 0x86 None 1 -> 1 Arithmetic;
    Ntgr Primary 0x87 None 1 -> 1 Arithmetic;
    Chsn Primary 0x8E None 1 -> 1 Arithmetic;
    Sngt Primary 0xCC None 1 -> 1 Arithmetic;
    Sngl Primary 0xCD None 1 -> 1 Arithmetic;
    Xtnd Primary 0xCE None 1 -> 1 Arithmetic;
    // Relations, by value.
    Less Primary 0x88 None 2 -> 1 Arithmetic;
    Greq Primary 0x89 None 2 -> 1 Arithmetic;
    Grtr Primary 0x8A None 2 -> 1 Arithmetic;
    Lseq Primary 0x8B None 2 -> 1 Arithmetic;
    Equl Primary 0x8C None 2 -> 1 Arithmetic;
    Neql Primary 0x8D None 2 -> 1 Arithmetic;
    // Logic on whole words, and identity of bits and tag.
    Land Primary 0x90 None 2 -> 1 Bits;
    Lor  Primary 0x91 None 2 -> 1 Bits;
    Leqv Primary 0x93 None 2 -> 1 Bits;
    Same Primary 0x94 None 2 -> 1 Bits;
    Lnot Primary 0x92 None 1 -> 1 Bits;
    // Set and reset one bit.
    Bset Primary 0x96 Byte 1 -> 1 Bits;
    Brst Primary 0x9E Byte 1 -> 1 Bits;
    Dbst Primary 0x97 None 2 -> 1 Bits;
    Dbrs Primary 0x9F None 2 -> 1 Bits;
    // Field transfer, isolate and insert, each with its dynamic form.
    Fltr Primary 0x98 Bytes3 2 -> 1 Bits;
    Dftr Primary 0x99 None 5 -> 1 Bits;
    Isol Primary 0x9A Bytes2 1 -> 1 Bits;
    Diso Primary 0x9B None 3 -> 1 Bits;
    Insr Primary 0x9C Bytes2 2 -> 1 Bits;
    Dins Primary 0x9D None 4 -> 1 Bits;
    // Branch on false, on true, always.
    Brfl Primary 0xA0 Branch 1 -> 0 Control;
    Brtr Primary 0xA1 Branch 1 -> 0 Control;
    Brun Primary 0xA2 Branch 0 -> 0 Control;
    // Step and branch. Where it goes on, it leaves a 1, or an operand and a 0.
    Stbr Primary 0xA4 Branch 1 -> 1 Control;
    // Dynamic branches.
    Dbfl Primary 0xA8 None 2 -> 0 Control;
    Dbtr Primary 0xA9 None 2 -> 0 Control;
    Dbun Primary 0xAA None 1 -> 0 Control;
    // Mark the stack; insert a mark under the top two items.
    Mkst Primary 0xAE None 0 -> 1 Control;
    Imks Primary 0xCF None 0 -> 1 Control;
    // Enter and leave a procedure. These take and give a whole frame.
    Entr Primary 0xAB None 0 -> 0 Control;
    Exit Primary 0xA3 None 0 -> 0 Control;
    Retn Primary 0xA7 None 1 -> 0 Control;
    // Index and load a descriptor; index; index and load a value.
    Nxln Primary 0xA5 None 2 -> 1 Reference;
    Indx Primary 0xA6 None 2 -> 1 Reference;
    Nxlv Primary 0xAD None 2 -> 1 Reference;
    // Follow a chain of references; stuff one; fetch through one.
    Eval Primary 0xAC None 1 -> 1 Reference;
    Stff Primary 0xAF None 1 -> 1 Reference;
    Load Primary 0xBD None 1 -> 1 Reference;
    // Store and overwrite, destructive and not.
    Stod Primary 0xB8 None 2 -> 0 Reference;
    Ovrd Primary 0xBA None 2 -> 0 Reference;
    Ston Primary 0xB9 None 2 -> 1 Reference;
    Ovrn Primary 0xBB None 2 -> 1 Reference;
    // Literals.
    Zero Primary 0xB0 None 0 -> 1 Stack;
    One  Primary 0xB1 None 0 -> 1 Stack;
    Lt8  Primary 0xB2 Byte 0 -> 1 Stack;
    Lt16 Primary 0xB3 Bytes2 0 -> 1 Stack;
    Lt48 Primary 0xBE Word 0 -> 1 Stack;
    Mpcw Primary 0xBF Word 0 -> 1 Stack;
    // Flush the top registers; conditional halt; nothing; always invalid.
    Push Primary 0xB4 None 0 -> 0 Stack;
    Halt Primary 0xDF None 0 -> 0 Stack;
    Noop Primary 0xFE None 0 -> 0 Stack;
    Nvld Primary 0xFF None 0 -> 0 Stack;
    // Delete, exchange, duplicate.
    Dlet Primary 0xB5 None 1 -> 0 Stack;
    Exch Primary 0xB6 None 2 -> 2 Stack;
    Dupl Primary 0xB7 None 1 -> 2 Stack;
    // Scale by a power of ten: left; right truncated, final, rounded, saving the digits.
    Sclf Primary 0xC0 Byte 1 -> 1 Scale;
    Scrt Primary 0xC2 Byte 1 -> 1 Scale;
    Scrf Primary 0xC6 Byte 1 -> 1 Scale;
    Scrr Primary 0xC8 Byte 1 -> 1 Scale;
    Scrs Primary 0xC4 Byte 1 -> 2 Scale;
    Dslf Primary 0xC1 None 2 -> 1 Scale;
    Dsrt Primary 0xC3 None 2 -> 1 Scale;
    Dsrf Primary 0xC7 None 2 -> 1 Scale;
    Dsrr Primary 0xC9 None 2 -> 1 Scale;
    Dsrs Primary 0xC5 None 2 -> 2 Scale;
    // Set the external sign; read the overflow and true/false flip-flops.
    Sxsn Primary 0xD6 None 1 -> 1 Scale;
    Roff Primary 0xD7 None 0 -> 1 Scale;
    Rtff Primary 0xDE None 0 -> 1 Scale;
    // Input convert, pack, string isolate.
    Icvd Primary 0xCA None 2 -> 1 Text;
    Pacd Primary 0xD1 None 2 -> 1 Text;
    Siso Primary 0xD5 None 2 -> 1 Text;
    Icvu Primary 0xCB None 2 -> 2 Text;
    Pacu Primary 0xD9 None 2 -> 2 Text;
    // Edit by table.
    Teed Primary 0xD0 None 3 -> 0 Text;
    Teeu Primary 0xD8 None 3 -> 2 Text;
    // Execute a single edit operator.
    Exsd Primary 0xD2 Edit 3 -> 0 Text;
    Exsu Primary 0xDA Edit 3 -> 2 Text;
    Expu Primary 0xDD Edit 2 -> 1 Text;
    // Transfer words, words overwriting, characters.
    Twsd Primary 0xD3 None 3 -> 0 Text;
    Twod Primary 0xD4 None 3 -> 0 Text;
    Tund Primary 0xE6 None 3 -> 0 Text;
    Twsu Primary 0xDB None 3 -> 2 Text;
    Twou Primary 0xDC None 3 -> 2 Text;
    Tunu Primary 0xEE None 3 -> 2 Text;
    // Transfer while a relation holds.
    Tlsd Primary 0xE0 None 4 -> 0 Text;
    Tged Primary 0xE1 None 4 -> 0 Text;
    Tgtd Primary 0xE2 None 4 -> 0 Text;
    Tled Primary 0xE3 None 4 -> 0 Text;
    Teqd Primary 0xE4 None 4 -> 0 Text;
    Tned Primary 0xE5 None 4 -> 0 Text;
    Tlsu Primary 0xE8 None 4 -> 3 Text;
    Tgeu Primary 0xE9 None 4 -> 3 Text;
    Tgtu Primary 0xEA None 4 -> 3 Text;
    Tleu Primary 0xEB None 4 -> 3 Text;
    Tequ Primary 0xEC None 4 -> 3 Text;
    Tneu Primary 0xED None 4 -> 3 Text;
    // Compare characters.
    Clsd Primary 0xF0 None 3 -> 0 Text;
    Cged Primary 0xF1 None 3 -> 0 Text;
    Cgtd Primary 0xF2 None 3 -> 0 Text;
    Cled Primary 0xF3 None 3 -> 0 Text;
    Ceqd Primary 0xF4 None 3 -> 0 Text;
    Cned Primary 0xF5 None 3 -> 0 Text;
    Clsu Primary 0xF8 None 3 -> 2 Text;
    Cgeu Primary 0xF9 None 3 -> 2 Text;
    Cgtu Primary 0xFA None 3 -> 2 Text;
    Cleu Primary 0xFB None 3 -> 2 Text;
    Cequ Primary 0xFC None 3 -> 2 Text;
    Cneu Primary 0xFD None 3 -> 2 Text;
    // Two singles to a double, and back.
    Join Variant 0x42 None 2 -> 1 Bits;
    Splt Variant 0x43 None 1 -> 2 Bits;
    // Interrupts, the scan bus and other processors.
    Idle Variant 0x44 None 0 -> 0 System;
    Eexi Variant 0x46 None 0 -> 0 System;
    Dexi Variant 0x47 None 0 -> 0 System;
    Heyu Variant 0x4F None 0 -> 0 System;
    Ptpa Variant 0x4D None 0 -> 0 System;
    Sint Variant 0x45 None 1 -> 0 System;
    Mvst Variant 0xAF None 1 -> 0 System;
    Scni Variant 0x4A None 1 -> 1 System;
    Rprr Variant 0xB8 None 1 -> 1 System;
    Scno Variant 0x4B None 2 -> 0 System;
    Sprr Variant 0xB9 None 2 -> 0 System;
    Whoi Variant 0x4E None 0 -> 1 System;
    // Integerize to a double; normalize, keeping the precision.
    Ntgd Variant 0x87 None 1 -> 1 Arithmetic;
    Norm Variant 0x8E None 1 -> 1 Arithmetic;
    // Occurs index; linked list lookup; masked search.
    Ocrx Variant 0x85 None 2 -> 1 Search;
    Lllu Variant 0xBD None 3 -> 1 Search;
    Srch Variant 0xBE None 3 -> 1 Search;
    // Leading one; count ones; read and set the tag.
    Log2 Variant 0x8B None 1 -> 1 Bits;
    Cbon Variant 0xBB None 1 -> 1 Bits;
    Rtag Variant 0xB5 None 1 -> 1 Bits;
    Stag Variant 0xB4 None 2 -> 1 Bits;
    // Rotate the top three items.
    Rsup Variant 0xB6 None 3 -> 3 Stack;
    Rsdn Variant 0xB7 None 3 -> 3 Stack;
    // Read with lock; load transparent.
    Rdlk Variant 0xBA None 2 -> 1 Reference;
    Lodt Variant 0xBC None 1 -> 1 Reference;
    // Unpack, signed and absolute.
    Usnd Variant 0xD0 None 3 -> 0 Text;
    Uabd Variant 0xD1 None 3 -> 0 Text;
    Usnu Variant 0xD8 None 3 -> 2 Text;
    Uabu Variant 0xD9 None 3 -> 2 Text;
    // Transfer and scan while outside or inside a truth set.
    Twfd Variant 0xD2 None 4 -> 0 Text;
    Twtd Variant 0xD3 None 4 -> 0 Text;
    Twfu Variant 0xDA None 4 -> 3 Text;
    Twtu Variant 0xDB None 4 -> 3 Text;
    Swfd Variant 0xD4 None 3 -> 0 Text;
    Swtd Variant 0xD5 None 3 -> 0 Text;
    Swfu Variant 0xDC None 3 -> 2 Text;
    Swtu Variant 0xDD None 3 -> 2 Text;
    // Translate.
    Trns Variant 0xD7 None 4 -> 2 Text;
    // Scan while a relation holds.
    Slsd Variant 0xF0 None 3 -> 0 Text;
    Sged Variant 0xF1 None 3 -> 0 Text;
    Sgtd Variant 0xF2 None 3 -> 0 Text;
    Sled Variant 0xF3 None 3 -> 0 Text;
    Seqd Variant 0xF4 None 3 -> 0 Text;
    Sned Variant 0xF5 None 3 -> 0 Text;
    Slsu Variant 0xF8 None 3 -> 2 Text;
    Sgeu Variant 0xF9 None 3 -> 2 Text;
    Sgtu Variant 0xFA None 3 -> 2 Text;
    Sleu Variant 0xFB None 3 -> 2 Text;
    Sequ Variant 0xFC None 3 -> 2 Text;
    Sneu Variant 0xFD None 3 -> 2 Text;
    // VALC and NAMC for a cell beyond the reach of a 14-bit couple.
    Lvlc Extension 0x01 LongCouple 0 -> 1 Reference;
    Lnmc Extension 0x02 LongCouple 0 -> 1 Reference;
    // Branches beyond word 8191 of a segment.
    Lbrf Extension 0x03 LongBranch 1 -> 0 Control;
    Lbrt Extension 0x04 LongBranch 1 -> 0 Control;
    Lbru Extension 0x05 LongBranch 0 -> 0 Control;
    Lstb Extension 0x06 LongBranch 1 -> 1 Control;
    // A guest's integers: add, subtract, multiply, quotient, remainder, magnitude.
    Iadd Extension 0x10 Byte 2 -> 1 Guest;
    Isub Extension 0x11 Byte 2 -> 1 Guest;
    Imul Extension 0x12 Byte 2 -> 1 Guest;
    Iquo Extension 0x13 Byte 2 -> 1 Guest;
    Irem Extension 0x14 Byte 2 -> 1 Guest;
    Iabs Extension 0x15 Byte 1 -> 1 Guest;
    // Their bits: to an integer and back; shift left and right.
    Inum Extension 0x16 Byte 1 -> 1 Guest;
    Ibit Extension 0x17 Byte 1 -> 1 Guest;
    Ishl Extension 0x18 Byte 2 -> 1 Guest;
    Ishr Extension 0x19 Byte 2 -> 1 Guest;
    // A guest's reals: add, subtract, multiply, divide, raise to an integer, relate by a mask.
    Fadd Extension 0x20 Byte 2 -> 1 Guest;
    Fsub Extension 0x21 Byte 2 -> 1 Guest;
    Fmul Extension 0x22 Byte 2 -> 1 Guest;
    Fdiv Extension 0x23 Byte 2 -> 1 Guest;
    Fpow Extension 0x24 Byte 2 -> 1 Guest;
    Frel Extension 0x25 Bytes2 2 -> 1 Guest;
    // Negate, magnitude, cut any number to the format, a function, to an integer.
    Fneg Extension 0x26 Byte 1 -> 1 Guest;
    Fabs Extension 0x27 Byte 1 -> 1 Guest;
    Fcut Extension 0x28 Byte 1 -> 1 Guest;
    Ffun Extension 0x29 Bytes2 1 -> 1 Guest;
    Ffix Extension 0x2A Bytes2 1 -> 1 Guest;
    // An index from its lower bound, checked against a length; an index times its stride.
    Rang Extension 0x30 Byte 3 -> 1 Heap;
    Strd Extension 0x31 None 2 -> 1 Heap;
    // The index of a field of a class; a reference checked against a set of classes.
    Feld Extension 0x32 Bytes2 1 -> 1 Heap;
    Clas Extension 0x33 Bytes2 1 -> 1 Heap;
    // Move and compare strings, padding with blanks. The syllables are the lengths, less one.
    Smov Extension 0x34 Bytes2 3 -> 0 Heap;
    Scmp Extension 0x35 Bytes2 3 -> 1 Heap;
}

/// Operators by code: primary, then variant.
const BY_CODE: [[Option<Operator>; 256]; 2] = {
    let mut table = [[None; 256]; 2];
    let mut index = 0;
    while index < Operator::ALL.len() {
        let operator = Operator::ALL[index];
        let info = operator.info();
        let slot = &mut table[!matches!(info.mode, Mode::Primary) as usize][info.code as usize];
        assert!(slot.is_none(), "two operators share a code");
        *slot = Some(operator);
        index += 1;
    }
    // Codes that mean the same in both modes, and the code that the 1969 compiler gave NTGD.
    table[1][0xDF] = Some(Operator::Halt);
    table[1][0xFE] = Some(Operator::Noop);
    table[1][0xFF] = Some(Operator::Nvld);
    table[1][0x81] = Some(Operator::Ntgd);
    table
};

impl Operator {
    pub const fn primary(code: u8) -> Option<Self> {
        BY_CODE[0][if code < 0x80 { code & 0x40 } else { code } as usize]
    }

    pub const fn variant(code: u8) -> Option<Self> {
        BY_CODE[1][code as usize]
    }
}

macro_rules! edit_operators {
    ($($(#[$doc:meta])* $name:ident $code:literal $repeats:literal $characters:literal;)*) => {
        /// An operator of edit mode. The discriminant is its code.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum EditOperator {
            $($(#[$doc])* $name = $code,)*
        }

        impl EditOperator {
            pub const fn from_code(code: u8) -> Option<Self> {
                match code {
                    $($code => Some(Self::$name),)*
                    _ => None,
                }
            }

            /// Whether a repeat syllable follows the code in a table.
            pub const fn repeats(self) -> bool {
                match self {
                    $(Self::$name => $repeats,)*
                }
            }

            /// How many character syllables come last.
            pub const fn characters(self) -> usize {
                match self {
                    $(Self::$name => $characters,)*
                }
            }
        }
    };
}

edit_operators! {
    /// Move with insert.
    Mins 0xD0 true 1;
    /// Move with float.
    Mflt 0xD1 true 3;
    /// Skip source characters, forward and in reverse.
    Sfsc 0xD2 true 0;
    Srsc 0xD3 true 0;
    /// Reset and end float.
    Rstf 0xD4 false 0;
    Endf 0xD5 false 2;
    /// Move digits, move characters.
    Mvnu 0xD6 true 0;
    Mchr 0xD7 true 0;
    /// Insert overpunch, insert sign.
    Inop 0xD8 false 0;
    Insg 0xD9 false 2;
    /// Skip destination characters, forward and in reverse.
    Sfdc 0xDA true 0;
    Srdc 0xDB true 0;
    /// Insert unconditionally and conditionally.
    Insu 0xDC true 1;
    Insc 0xDD true 2;
    /// End edit mode.
    Ende 0xDE false 0;
    Halt 0xDF false 0;
    Noop 0xFE false 0;
}

fn write_mnemonic(operator: &dyn fmt::Debug, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.pad(&format!("{operator:?}").to_uppercase())
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_mnemonic(self, f)
    }
}

impl fmt::Display for EditOperator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_mnemonic(self, f)
    }
}
