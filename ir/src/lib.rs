//! The B6700 on paper: words, arithmetic, operators and the code file.
