//! The arithmetic of the Univac 1108.

mod arithmetic;
pub(crate) mod functions;
pub(crate) mod word;

pub use self::arithmetic::{REAL_BITS, REAL_POWERS, quickly};
pub(crate) use self::arithmetic::{Unit, on_cells, on_plain_reals};
