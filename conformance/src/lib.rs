//! Saguaro's conformance cases, their runner and the program generators.
