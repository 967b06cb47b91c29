//! Services for the life of a block: its arrays, its exit, and jumps out of it.

family! {
    Block {
        /// `(size, length...)`: a descriptor of a new array of [`Size`](crate::code_file::Size) elements, with
        /// one length for each dimension. The calling frame owns it. A negative length faults.
        Array -> 1, None;
        /// As `Array`, for an array that lasts until the run ends.
        OwnArray -> 1, None;
        /// `(array, dimension)`: the length in elements of a dimension, from 0. No row is touched.
        Length -> 1, None;
        /// `()`: releases what the calling frame owns, newest first, running its clean-up procedures.
        Exit -> 0, Any;
        /// `(label)`: leaves every block above the label's and goes there. The argument is a stuffed
        /// reference that leads to the label's PCW; or to a thunk's, which returns such a reference.
        /// An operand in place of a label makes it do nothing, as a switch out of range does.
        GoTo -> 0, Any;
        /// `(number, text, value...)`: raises the fault of that number. The text is an 8-bit row, in
        /// which each `{}` stands for the next value.
        Fault -> 0, Any;
        /// `(text)`: stops the program, which has reached the named feature that needs the mainframe.
        Unsupported -> 0, Any;
    }
}
