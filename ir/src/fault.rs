//! The ways in which a program can fault, with the mainframe's names and numbers.

use std::fmt;

macro_rules! faults {
    ($($(#[$doc:meta])* $variant:ident = $number:literal $name:literal,)*) => {
        /// A fault. The discriminant is the number that an ON statement reports.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Fault {
            $($(#[$doc])* $variant = $number,)*
        }

        impl Fault {
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                [$(Self::$variant),*].into_iter().find(|fault| fault.name() == name)
            }

            pub const fn from_number(number: i64) -> Option<Self> {
                match number {
                    $($number => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

faults! {
    ZeroDivide = 1 "DIVIDE BY ZERO",
    ExponentOverflow = 2 "EXPONENT OVERFLOW",
    ExponentUnderflow = 3 "EXPONENT UNDERFLOW",
    InvalidIndex = 4 "INVALID INDEX",
    IntegerOverflow = 5 "INTEGER OVERFLOW",
    InactiveQueue = 6 "INACTIVE QUEUE",
    MemoryProtect = 7 "MEMORY PROTECT",
    InvalidOperand = 8 "INVALID OPERATOR",
    Loop = 9 "LOOP",
    MemoryParity = 10 "MEMORY PARITY",
    ScanParity = 11 "SCAN PARITY",
    InvalidAddress = 12 "INVALID ADDRESS",
    StackOverflow = 13 "STACK OVERFLOW",
    /// A string operator ran off the end of its row, or into a protected word.
    StringProtect = 14 "STRING PROTECT",
    ProgrammedOperator = 15 "PROGRAMMED OPERATOR",
    /// The hardware's bottom-of-stack number, which ALGOL and NEWP use for a false assertion.
    FalseAssertion = 16 "FALSE ASSERTION",
    Sequence = 17 "SEQUENCE ERROR",
    InvalidProgramWord = 18 "INVALID PROGRAM WORD",
    StackUnderflow = 19 "STACK UNDERFLOW",
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl std::error::Error for Fault {}
