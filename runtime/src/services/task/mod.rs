//! Task variables.

mod variables;

pub(crate) use self::variables::Variables;
