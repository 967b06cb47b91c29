//! Saguaro's conformance cases, and the generators of programs that look for more.

mod algol;
pub mod case;
mod damage;
mod forms;
pub mod hunt;
mod newp;
mod numeric;
mod operators;
mod random;
mod reduce;

/// Compiles a program that this crate has written.
fn compile(source: &str) -> saguaro_ir::code_file::CodeFile {
    let compiled =
        saguaro_frontend::compile("generated.alg".as_ref(), source.as_bytes(), &Default::default());
    let errors = || compiled.diagnostics.iter().map(|found| found.render(false)).collect::<String>();
    compiled.code.unwrap_or_else(|| panic!("a generated program is not valid:\n{}", errors()))
}
