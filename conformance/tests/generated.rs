//! A short run of each generator. The `hunt` command makes long ones.

use saguaro_conformance::hunt::{Hunt, Tally, Target, in_process};

fn passes(target: Target, seeds: u64) -> Tally {
    let (hunt, folder) =
        (Hunt { target, command: in_process, options: Vec::new() }, tempfile::tempdir().unwrap());
    let mut total = Tally::default();
    for seed in 0..seeds {
        match hunt.try_seed(seed, folder.path()).unwrap() {
            Ok(tally) => total += tally,
            Err(finding) => panic!("{target:?}, seed {seed}: {}", finding.message),
        }
    }
    total
}

#[test]
fn generated_programs_agree() {
    let tally = passes(Target::Programs, 12);
    assert!(tally.checkpoints > 10 * tally.runs, "{tally:?}");
}
