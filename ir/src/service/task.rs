//! Services for task variables.
//!
//! A task is an integer that names a task variable. An attribute is a number of
//! [`Attribute`](crate::task::Attribute), and a text is two arguments, as for files.

family! {
    Task {
        /// `(reference)`: the task in a cell, which is given a new one if it holds zero.
        Variable -> 1, Any;
        /// `()`: the running task.
        Myself -> 1, None;
        /// `()`: the job that the run stands in.
        MyJob -> 1, None;
        /// `(task, attribute)`: a number, a task or an event; or a string that ends with a period.
        Get -> 1, None;
        /// `(task, attribute, value)` or `(task, attribute, text)`.
        Set -> 0, Any;
    }
}
