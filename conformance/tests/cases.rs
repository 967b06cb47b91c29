//! Every conformance case, as a test of its own.

use libtest_mimic::{Arguments, Trial};
use saguaro_conformance::case;

fn main() -> std::io::Result<std::process::ExitCode> {
    let trials = case::all(&case::folder())?.into_iter().map(|path| {
        let name = path.strip_prefix(case::folder()).unwrap_or(&path).with_extension("");
        Trial::test(name.to_string_lossy(), move || Ok(case::check(&path)?))
    });
    Ok(libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code())
}
