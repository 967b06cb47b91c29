//! arithmetic/mod.
