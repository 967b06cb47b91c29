//! Services for libraries and their clients.
//!
//! A library is the integer that `Declare` gives. Its imports are numbered from 0 as they are added. Names
//! and signatures are 8-bit rows; the signature of data starts with `READONLY` or `READWRITE`.

/// How long a library stays frozen.
pub const TEMPORARY: i64 = 0;
pub const PERMANENT: i64 = 1;
/// Permanent, and `Freeze` returns at once so that the control procedure can run.
pub const CONTROL: i64 = 2;

/// The attributes of a library, by their numbers. The first [`TEXT_ATTRIBUTES`] are texts.
pub const ATTRIBUTES: [&str; 11] = [
    "TITLE",
    "FUNCTIONNAME",
    "INTNAME",
    "INTERFACENAME",
    "LIBPARAMETER",
    "LIBACCESS",
    "AUTOLINK",
    "CONNECTIONS",
    "STATE",
    "DELINKEVENT",
    "APPROVAL",
];
pub const TEXT_ATTRIBUTES: usize = 5;

pub const MOST_CONNECTIONS: i64 = 65_535;

family! {
    Library {
        /// `(name)`: a library that is not linked yet. The calling frame owns it.
        Declare -> 1, None;
        /// `(library, attribute)`: a number, a string or an event.
        Get -> 1, None;
        /// `(library, attribute, value)` or `(library, attribute, text)`. CONNECTIONS takes the procedure
        /// that `Grower` gives, DELINKEVENT an event, and APPROVAL nothing.
        Set -> 0, None;
        /// `(library, name, signature, cell, flag)`: the flag is true while the cell holds a reference to what
        /// the library exports under that name.
        Import -> 0, Any;
        /// `(library, import)`: links if need be, and gives the reference.
        Resolve -> 1, Any;
        /// `(library, import, parameter)`: whether the library takes a reference for that value parameter.
        TakesReference -> 1, None;
        /// `(library, import, text)`: the result of SETACTUALNAME.
        Rename -> 1, None;
        /// `(library)`.
        IsLinked -> 1, None;
        /// `(library, may start, provider)`: the result of LINKLIBRARY. The provider is the task of a frozen
        /// library, or the negative of a connection or a connection library, or 0 to go by the attributes.
        Link -> 1, Any;
        /// `(library, has neither DONTWAIT nor ORDERLY)`: the result of DELINKLIBRARY.
        Delink -> 1, Any;
        /// `(library)`.
        Cancel -> 0, Any;
        /// `(name, signature, reference, is dynamic)`. The reference of a dynamic entry point leads to a
        /// procedure without parameters, which calls `Choose`. A fifth argument is the connection that exports.
        Export -> 0, Any;
        /// `(library, group)`: the first is now one connection of the second, a connection library.
        Join -> 0, None;
        /// `(connection)`: its connection library.
        Group -> 1, None;
        /// `(group, is ready)`: the result of READYCL or UNREADYCL.
        Ready -> 1, Any;
        /// `(duration)`: offers what the running task has exported, and waits until it thaws.
        Freeze -> 0, Any;
        /// `()`: follows a control procedure. Waits until the library has no users.
        Thaw -> 0, Any;
        /// `()`: the LIBPARAMETER of the client that a selection procedure is running for, as a string.
        Parameter -> 1, None;
        /// `(task)`: the frozen library that is to serve that client.
        Choose -> 0, Any;
        /// `(procedure, library)`: a procedure without parameters is to hear when that library's linkage changes.
        /// With no library, it hears of each client of the running task.
        OnChange -> 0, Any;
        /// `(part)`: from 0 to 4, a parameter for the CHANGE procedure that is being called.
        Notice -> 1, Any;
        /// `()`: follows `Link`, and calls the procedures that are to hear of it.
        Notify -> 0, Any;
        /// `(library, count)`: the procedure to call with that count to have so many connections, or 0 if
        /// the library has them.
        Grower -> 1, None;
        /// `(library, import)`: whether the library is linked and exports it.
        IsBound -> 1, None;
        /// `(library, import, procedure)`: that procedure is the one that passes calls on to the import.
        EntryPoint -> 0, Any;
        /// `(procedure, text)`: as `Rename`, for the import that `EntryPoint` has given that procedure.
        RenamePassed -> 1, Any;
    }
}
