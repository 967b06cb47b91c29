//! The B6700 running: memory, the interpreter and the runtime services.
