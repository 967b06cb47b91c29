use serde_json::Value;

use crate::Site;

const COUNTED: &str = "BEGIN
  INTEGER I, N;
  INTEGER PROCEDURE FIB(K); VALUE K; INTEGER K;
    FIB := IF K < 2 THEN K ELSE FIB(K - 1) + FIB(K - 2);
  PROCEDURE NEVER;
    N := 0;
  FOR I := 1 STEP 1 UNTIL 30 DO
    IF I MOD 3 = 0 THEN
      N := N * I MOD 7;
  N := FIB(10); % </script><script>alert(1)</script>
  IF N < 0 THEN NEVER
END.";

/// Spends nearly all its time in INNER, called by OUTER.
const BUSY: &str = "BEGIN
  INTEGER SEED;
  PROCEDURE INNER;
    THRU 20000 DO SEED := (SEED * 4093 + 12345) MOD 67108859;
  PROCEDURE OUTER; BEGIN INNER; INNER END;
  THRU ROUNDS DO OUTER
END.";

fn named<'a>(report: &'a Value, table: &str, key: &str, value: impl Into<Value>) -> &'a Value {
    let value = value.into();
    report[table]
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row[key] == value)
        .unwrap_or_else(|| panic!("{report}"))
}

#[test]
fn counts_are_exact() {
    let (_, report) = Site::new(COUNTED).json("profile --count");
    // The calls for FIB(n) are 2 FIB(n + 1) - 1.
    for (name, calls) in [("MAIN", 1), ("FIB", 177), ("NEVER", 0)] {
        assert_eq!(named(&report, "procedures", "name", name)["calls"], calls, "{name}");
    }
    for (line, runs) in [(4, 177), (6, 0), (8, 30), (9, 10), (10, 1)] {
        assert_eq!(named(&report, "lines", "line", line)["runs"], runs, "line {line}");
    }
    assert_eq!((&report["operators"]["RDIV"], &report["operators"]["MULT"]), (&40.into(), &10.into()));
}

#[test]
fn coverage_is_written_for_lcov() {
    let site = Site::new(COUNTED);
    assert_eq!(site.run("profile --lcov {}out.info").status, 0);
    let text = site.read("out.info");
    for line in ["FNDA:177,FIB", "FNDA:0,NEVER", "FNF:3", "FNH:2", "DA:6,0", "DA:9,10", "end_of_record"] {
        assert!(text.lines().any(|found| found == line), "{line} is not in\n{text}");
    }
}

#[test]
fn the_statistics_option_counts_a_plain_run() {
    let done = Site::new(&format!("$SET STATISTICS\n{COUNTED}")).run("run");
    assert!(
        done.error.lines().any(|line| line.trim().starts_with("177 ") && line.contains("FIB")),
        "{done:?}"
    );
}

#[test]
fn the_page_shows_markup_as_text_and_needs_nothing_else() {
    let site = Site::new(COUNTED);
    assert_eq!(site.run("profile --html {}page.html").status, 0);
    let page = site.read("page.html");
    assert!(page.contains("% &lt;/script&gt;&lt;script&gt;alert(1)"));
    assert_eq!(page.matches("</script>").count(), 1);
    assert!(!page.contains("src=") && !page.contains("://"));
}

#[test]
fn samples_land_in_the_busy_procedure_under_its_callers_in_each_tier() {
    for (tier, rounds, activity) in [("interp", "200", "interpreter"), ("jit", "2000", "native code")] {
        let site = Site::new(&BUSY.replace("ROUNDS", rounds));
        let (_, report) = site.json(&format!("profile --tier {tier} --folded {{}}stacks"));
        let stacks = site.read("stacks");
        let weight = |line: &&str| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap();
        assert!(
            stacks.lines().max_by_key(weight).unwrap().starts_with("MAIN;OUTER;INNER "),
            "{tier}: {stacks}"
        );
        assert!(report["activities"][activity].as_u64() > Some(0), "{report}");
    }
}

#[test]
fn a_deoptimization_is_told_in_the_programs_terms() {
    let site = Site::new(
        "BEGIN FILE IO(KIND=REMOTE); REAL TOTAL; INTEGER N;
  PROCEDURE ADD; N := TOTAL + 1;
  WHILE NOT READ(IO, /, TOTAL) DO ADD
END.",
    );
    let done = site.run_on("run --stats --tier jit", b"7\n7\n7\n0.5\n0.5\n7\n");
    assert!(done.error.contains("procedures compiled: 2"), "{}", done.error);
    assert!(done.error.contains("main.alg:2: TOTAL was a real and became a"), "{}", done.error);
}

#[test]
fn a_faulting_program_still_has_a_profile() {
    let (status, report) = Site::new("BEGIN INTEGER N; N := 1 DIV N END.").json("profile --count");
    assert_eq!((status, &report["operators"]["IDIV"]), (1, &1.into()));
}

#[test]
fn a_report_never_replaces_the_program() {
    let site = Site::new(COUNTED);
    assert_eq!(site.run("profile --html {}main.alg").status, 2);
    assert_eq!(site.read("main.alg"), COUNTED);
}

#[test]
fn native_code_is_listed_for_one_procedure() {
    let done = Site::new(COUNTED).run("disasm --native --procedure fib");
    assert!(done.output.contains(": FIB at ") && done.output.contains("block0"), "{done:?}");
}
