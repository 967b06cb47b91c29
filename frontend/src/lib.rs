//! Saguaro's compilers: source text to code file.
