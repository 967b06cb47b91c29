//! decimal.
