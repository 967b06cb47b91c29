use crate::Site;

const APPENDS: &str = "BEGIN
  FILE IO(KIND=REMOTE), LOG(KIND=DISK, TITLE=\"LOG.\", MAXRECSIZE=14, PROTECTION=SAVE, NEWFILE=TRUE);
  INTEGER N, I, SUM, CLOCK;
  READ(IO, /, N);
  FOR I := 1 STEP 1 UNTIL N DO BEGIN SUM := * + I; CLOCK := TIME(11) END;
  WRITE(LOG, <I8>, SUM);
  WRITE(IO, <I8>, SUM)
END.";

#[test]
fn input_and_clock_are_shared_and_output_and_files_are_written_once() {
    let site = Site::new(APPENDS);
    let done = site.run_on("validate --tier jit --json={}report.json", b"1000\n");
    assert_eq!((done.status, done.output.as_str()), (0, "  500500\n"), "{}", done.error);
    assert!(done.error.starts_with("the tiers agree"), "{}", done.error);
    assert_eq!(site.read("LOG").trim(), "500500");
    let report: serde_json::Value = serde_json::from_str(&site.read("report.json")).unwrap();
    assert!(
        report["native_turns"].as_u64() > Some(900) && report["checkpoints"].as_u64() > Some(10),
        "{report}"
    );
}

#[test]
fn a_fixed_interval_sets_the_number_of_checkpoints() {
    let (_, report) =
        Site::new("BEGIN INTEGER N; THRU 1050 DO N := * + 1 END.").json("validate --tier jit --interval 100");
    assert_eq!(report["checkpoints"], 10);
}

#[test]
fn a_fault_in_both_tiers_is_the_programs_own() {
    let site = Site::new("BEGIN ARRAY A[0:99]; INTEGER I; WHILE TRUE DO A[I := I + 1] := 1 END.");
    let (status, report) = site.json("validate --tier jit");
    assert_eq!((status, &report["agree"], &report["fault"]), (1, &true.into(), &"INVALID INDEX".into()));
}

#[test]
fn the_interpreter_is_not_compared_with_itself() {
    let done = Site::new("BEGIN END.").run("validate --tier interp");
    assert!(done.status == 2 && done.error.contains("--tier jit"), "{done:?}");
}

#[cfg(not(debug_assertions))]
#[test]
fn a_release_build_cannot_plant_a_miscompilation() {
    assert_eq!(Site::new("BEGIN END.").run("validate --sabotage stale-cell").status, 2);
}

#[cfg(debug_assertions)]
mod planted {
    use super::*;

    /// Runs a procedure whose loop is on line 4. Gives what differs, and its value in each tier.
    fn found(sabotage: &str, declarations: &str, statement: &str) -> [String; 3] {
        let site = Site::new(&format!(
            "BEGIN INTEGER I; {declarations};\nPROCEDURE WORK;\nBEGIN\n\
             FOR I := 0 STEP 1 UNTIL 299 DO BEGIN {statement} END\nEND;\nWORK END."
        ));
        assert_eq!(site.json("validate --tier jit").1["agree"], true);
        let (status, report) = site.json(&format!("validate --tier jit --sabotage {sabotage}"));
        let mismatch = &report["mismatch"];
        assert_eq!(status, 3, "{report}");
        assert_eq!(mismatch["position"]["procedure"], "WORK", "{report}");
        assert_eq!(mismatch["position"]["line"], 4, "{report}");
        assert!(mismatch["checkpoint"].is_u64() && mismatch["interpreter"] != mismatch["native"], "{report}");
        ["subject", "interpreter", "native"].map(|key| mismatch[key].as_str().unwrap().to_owned())
    }

    #[test]
    fn a_dropped_bounds_check() {
        // The word after a row is padding, so the planted read stays in the machine's own memory.
        let [_, interpreter, _] = found("no-bounds-check", "ARRAY A[0:298]; REAL X", "A[0] := 1; X := A[I]");
        assert!(interpreter.contains("INVALID INDEX"), "{interpreter}");
    }

    #[test]
    fn a_wrong_rounding() {
        let [subject, ..] = found("wrong-rounding", "REAL SUM", "SUM := SUM + 1.1 / (I + 1.3)");
        assert!(subject.starts_with("SUM "), "{subject}");
    }

    #[test]
    fn a_stale_cell_that_never_reaches_the_output() {
        let [subject, ..] = found("stale-cell", "INTEGER UNUSED", "UNUSED := I");
        assert!(subject.starts_with("I (2,2) of MAIN") || subject.starts_with("UNUSED "), "{subject}");
    }

    #[test]
    fn a_dropped_overflow_check() {
        let [_, interpreter, _] = found("no-overflow-check", "INTEGER N", "N := N + 2000000000");
        assert!(interpreter.contains("INTEGER OVERFLOW"), "{interpreter}");
    }

    #[test]
    fn an_ignored_alias() {
        let statement = "A[1] := 5; A[1 + I DIV 200 + I MOD 2] := I; SEEN[2] := SEEN[2] + A[1]";
        let [subject, ..] = found("ignored-alias", "INTEGER ARRAY A[0:3], SEEN[1:2]", statement);
        assert_eq!(subject, "SEEN[2]");
    }

    #[test]
    fn a_wrong_arm_of_a_case() {
        let statement = "CASE I MOD 3 OF BEGIN N := N + 1; N := N + 1000; N := N + 1000000 END";
        let [subject, ..] = found("wrong-case", "INTEGER N", statement);
        assert!(subject.starts_with("N "), "{subject}");
    }

    #[test]
    fn no_file_is_written_after_a_mismatch() {
        let site = Site::new(APPENDS);
        let done = site.run_on("validate --tier jit --sabotage stale-cell", b"1000\n");
        assert!(done.status == 3 && done.error.contains("main.alg:5"), "{done:?}");
        assert!(!std::fs::exists(site.path("LOG")).unwrap());
    }
}
