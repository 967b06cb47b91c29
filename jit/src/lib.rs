//! Saguaro's optimizing compiler: B6700 operators to native code.
