//! The file services, with the clock and the operator's console.
//!
//! A file is an integer handle. A text is two arguments: a pointer or a row and a count of characters, where a
//! negative count means up to a terminator; or a string and any count. An attribute is its
//! [number](crate::attribute::Attribute).

use crate::coded::coded;

family! {
    File {
        /// `(name: text, direct)`: a new file, which the calling frame owns.
        Declare -> 1, None;
        /// `()`: the printer file that is every task's TASKFILE.
        TaskFile -> 1, None;
        /// `(file)`: ends a declaration, by applying the user's equations to the file.
        Equate -> 0, None;
        /// `(file, feature)`: notes that opening the file needs the mainframe. The feature is an 8-bit row.
        Needs -> 0, None;
        /// `(kind)`: the run's built-in file whose [KIND](crate::attribute::kind) is PRINTER, READER or REMOTE.
        Standard -> 1, None;
        /// `(file, attribute)`: the value of a numeric or Boolean attribute.
        Get -> 1, None;
        /// `(file, attribute, value, quiet)`: gives an error number, or 0. Unless quiet, an error is reported.
        Set -> 1, None;
        /// `(file, attribute, abstract value)`.
        SetAbstract -> 0, None;
        /// `(file, attribute)`: a text attribute as a string, with its period.
        GetText -> 1, Any;
        /// `(file, attribute, value: text, quiet)`: as `Set`. The terminator is a period.
        SetText -> 1, None;
        /// `(file, option, quiet)`: gives an [`outcome`]. Unless quiet, a failure stops the program.
        Open -> 1, None;
        /// `(file, option)`: gives an [`outcome`].
        Close -> 1, None;
        /// `(file, quiet)`: empties a file, and gives a Boolean failure. Unless quiet, that stops the program.
        Erase -> 1, None;
        /// `(file, record)`: gives the file's [`state`].
        Seek -> 1, None;
        /// `(file, records, quiet)`: gives the file's [`state`]. Unless quiet, an end of the file stops the program.
        Space -> 1, None;
        /// `(title: text)`: gives a Boolean failure, with its number in [39:20].
        Remove -> 1, None;
        /// `(old title: text, new title: text)`: as `Remove`.
        Change -> 1, None;

        /// `(file, carriage, amount, length, row)`: a direct transfer, of `length.[16:17]` words and
        /// `length.[19:3]` characters. Gives the file's [`state`].
        DirectRead -> 1, Rows;
        DirectWrite -> 1, None;
        /// `(row, part)`: a part of the row's last direct [`Transfer`].
        LastTransfer -> 1, None;

        /// `(file)`: stops the program if a file that is given to a sort is open.
        SortCheck -> 0, None;
        /// `(size, length)`: a new sort of rows of that shape, which the calling frame owns.
        Sort -> 1, None;
        /// `(sort)`: how many records to order in memory at a time.
        SortCapacity -> 1, None;
        /// `(sort, run, row)`: adds a record to a run. Runs are filled in order, from 0.
        SortSpill -> 0, None;
        /// `(sort, run, row)`: moves a run's next record to a row, or gives TRUE if there is none.
        SortFetch -> 1, Rows;
        /// `(file, row)`: reads a record, or closes the file and gives TRUE if there is none.
        SortRead -> 1, Rows;
        /// `(file, row)`: writes a record.
        SortWrite -> 0, None;
        /// `(file)`: closes a sort's output.
        SortClose -> 0, None;

        /// `(selector)`: the value of TIME.
        Time -> 1, None;
        /// `(message: text)`: shows a message. The terminator is NUL.
        Display -> 0, None;
        /// `(wait)`: whether the operator has replied. If `wait` holds, the end of input stops the program.
        Await -> 1, None;
        /// `()`: the reply that `Await` found, as a string.
        Reply -> 1, Any;
        /// `(messages, number, language: text, parameter: text...)`: completes a
        /// [message](crate::message), and gives the search's result code.
        Message -> 1, None;
        /// `(messages, from: text, to: text, message: text)`: translates a message, and gives the result code.
        Translate -> 1, None;
        /// `()`: the last message completed or translated, as a string.
        MessageText -> 1, Any;
        /// `()`: the number of that message.
        MessageNumber -> 1, None;
        /// `(pointer, string)`: copies the string and a NUL, or as much as fits. Gives the count of characters
        /// copied, without the NUL.
        Deliver -> 1, Rows;
    }
}

coded! {
    /// What stands in brackets after the file in a READ or a WRITE.
    #[derive(Default)]
    Carriage {
        #[default]
        Next,
        /// A record number, from 0.
        Record,
        No,
        Space,
        Skip,
        Line,
        Stop,
        Station,
        TimeLimit,
        Stacker,
    }
}

coded! {
    #[derive(Default)]
    OpenOption {
        #[default]
        Wait,
        AtEnd,
        Available,
        AvailableAtEnd,
        /// Opens the old file, if there is one, in place of making a new one.
        Conditional,
        MustBeNew,
    }
}

coded! {
    #[derive(Default)]
    CloseOption {
        #[default]
        /// Lets go of the file. A temporary one vanishes.
        Release,
        /// Keeps hold of the file, to open it again at its start.
        Rewind,
        Lock,
        Crunch,
        Purge,
    }
}

coded! {
    /// What a direct array's attributes tell of its last transfer.
    Transfer {
        State,
        Words,
        Characters,
        Record,
    }
}

/// The results of OPEN and CLOSE, and the values of the AVAILABLE attribute.
pub mod outcome {
    pub const DONE: i64 = 1;
    pub const NO_FILE: i64 = 2;
    pub const NOT_OPEN: i64 = 30;
    pub const ALREADY_OPEN: i64 = 40;
    pub const DUPLICATE: i64 = 42;
    /// Any other failure.
    pub const FAILED: i64 = 44;
}

/// The fields of the STATE attribute, which READ, WRITE, SEEK and SPACE give.
pub mod state {
    pub const ERROR: u64 = 1;
    pub const DATA: u64 = 1 << 4;
    pub const PARITY: u64 = 1 << 7;
    /// The end of a file, or of a printer's page.
    pub const EOF: u64 = 1 << 9;
    pub const TIMEOUT: u64 = 1 << 15;

    /// The field [47:20], for a transfer of so many words or characters.
    pub const fn size(units: usize) -> u64 {
        (units as u64 & 0xF_FFFF) << 28
    }
}
