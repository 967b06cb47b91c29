//! A short run of each generator. The `hunt` command makes long ones.

use saguaro_conformance::hunt::{Hunt, Tally, Target, in_process};

fn passes(target: Target, seeds: u64) -> Tally {
    passes_each(target, 0..seeds)
}

fn passes_each(target: Target, seeds: impl IntoIterator<Item = u64>) -> Tally {
    let (hunt, folder) =
        (Hunt { target, command: in_process, options: Vec::new() }, tempfile::tempdir().unwrap());
    let mut total = Tally::default();
    for seed in seeds {
        match hunt.try_seed(seed, folder.path()).unwrap() {
            Ok(tally) => total += tally,
            Err(finding) => panic!("{target:?}, seed {seed}: {}", finding.message),
        }
    }
    total
}

#[test]
fn generated_programs_agree() {
    let tally = passes(Target::Programs, 6);
    assert!(tally.checkpoints > 5 * tally.runs && 2 * tally.native_turns > tally.turns, "{tally:?}");
}

#[test]
fn generated_kernels_agree() {
    let tally = passes(Target::Kernels, 40);
    assert!(2 * tally.native > tally.runs, "{tally:?}");
}

#[test]
fn generated_newp_agrees_and_forgeries_stay_in_the_machine() {
    for target in [Target::Newp, Target::Forgeries] {
        let tally = passes(target, 10);
        assert!(2 * tally.native > tally.runs, "{target:?}: {tally:?}");
    }
}

#[test]
fn generated_arithmetic_agrees_in_the_other_languages() {
    for target in [Target::Algolw, Target::Univac, Target::Espol] {
        let tally = passes(target, 5);
        assert!(2 * tally.native > tally.runs && tally.faulted < tally.runs, "{target:?}: {tally:?}");
    }
}

#[test]
fn raw_operators_agree() {
    let tally = passes(Target::Operators, 4);
    assert_eq!(tally.native, tally.runs);
}

#[test]
fn a_double_written_over_two_variables_changes_both_in_native_code() {
    let tally = passes_each(Target::Operators, [213, 402]);
    assert_eq!(tally.native, tally.runs);
}

#[test]
fn bad_input_is_refused_or_run() {
    for (target, seeds) in [(Target::Source, 150), (Target::Formats, 30), (Target::Loader, 8)] {
        let tally = passes(target, seeds);
        assert!(tally.refused < tally.runs, "{target:?} reaches nothing but refusals: {tally:?}");
    }
}

#[cfg(debug_assertions)]
#[test]
fn a_planted_miscompilation_is_found_and_reduced() {
    let hunt =
        Hunt { target: Target::Programs, command: in_process, options: vec!["--sabotage=wrong-case".into()] };
    let folder = tempfile::tempdir().unwrap();
    let has_case = |&seed: &u64| hunt.trials(seed)[0].contents.windows(7).any(|text| text == b"  CASE ");
    let (seed, finding) = (0..40)
        .filter(has_case)
        .find_map(|seed| Some((seed, hunt.try_seed(seed, folder.path()).unwrap().err()?)))
        .expect("no seed shows the miscompilation");
    let before = finding.trial.contents.len();
    let reduced = hunt.reduce(seed, finding, folder.path(), std::time::Duration::from_secs(5));
    assert!(reduced.trial.contents.len() < before && reduced.message.contains("the tiers disagree"));
}
