//! What an ALGOL W conformance case cannot show: other commands, signals, limits, and each run error in turn.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use crate::{Done, Folder};

fn run(source: &str, flags: &str) -> Done {
    Folder::new().with("p.alw", source).run_after("ulimit -t 5", &format!("run p.alw {flags}"))
}

#[test]
fn each_run_error_has_its_number() {
    const DECLARATIONS: &str = r#"integer N; real X; string(2) S; record R(integer F); reference(R) P;
        procedure Name(string(2) T); T := "ab"; procedure Endless; Endless;
        procedure Formal(procedure Q); Q(true); procedure Takes(integer value I); ;
        integer procedure Noisy; begin Write(1); 1 end; procedure Absent; algol "ABSENT";"#;
    let errors = [
        (5002, "case 0 of begin N := 1 end"),
        (5003, "N := 2; S(N|1) := \"a\""),
        (5004, "Name(\"cd\")"),
        (5005, "Endless"),
        (5006, "Formal(Takes)"),
        (5007, "begin record L(reference(L) Next); reference(L) Q; Q := null; while true do Q := L(Q) end"),
        (5008, "Getstring(\"abc\", null, S)"),
        (5010, "Getstring(\"2147483648\", null, N)"),
        (5011, "Read(P)"),
        (5012, "Write(P)"),
        (5013, "Formal(Endless)"),
        (5014, "begin integer array A(1::100000, 1::100000); N := 1 end"),
        (5015, "begin integer array A(1::2, 1::2); A(3, 1) := 1 end"),
        (5016, "N := Round(3'9)"),
        (5019, "Put(Print, \"9(9(9(9(9(9(9(9(9(X)))))))))\")"),
        (5020, "Put(Print, \"F5.1\", true)"),
        (5021, "N := F(P)"),
        (5022, "assert false"),
        (5023, "Absent"),
        (5024, "Getcard(Print, S)"),
        (5025, "Putcard(Input, S)"),
        (5026, "Rewind(Input)"),
        (5027, "Flush(20)"),
        (5028, "Empty(Print)"),
        (5029, "for I := 1 until 26 do begin Putstring(S, \"J\", 20 + I); Assign(S, \"*DUMMY*\") end"),
        (5030, "Write(Noisy)"),
        (5031, "Assign(1, \"MISSING\"); Getcard(1, S)"),
        (5033, "Assign(1, \" \")"),
        (5034, "Release(Print)"),
        (5035, "Xdelete(Print, 1000)"),
        (5037, "Qualify(Print, \"WIDE\")"),
        (5038, "Iocontrol(\"NO\")"),
        (5039, "Sense(Print, \"LSTREAM\", N, N)"),
        (5040, "Sense(Print, \"COLOUR\", N)"),
        (5041, "Sense(Print, \"STREAM\", N)"),
        (5042, "Getstring(\"1\", \"RX\", N)"),
        (5043, "Getstring(\"  \", \"I2\", N)"),
        (5044, "Getstring(\"1 2\", \"I3\", N)"),
        (5045, "Getstring(\"4110 000\", \"Z\", X)"),
        (5046, "Getstring(\"4110000G\", \"Z\", X)"),
        (5047, "Newline(-1)"),
        (5908, "N := -Maxinteger - 1; N := abs N"),
        (5909, "N := 1 rem 0"),
        (5912, "X := 1'70 * 1'70"),
        (5913, "Unfl := Ovfl; X := 1'-70 * 1'-70"),
        (5915, "X := 1 / 0"),
        (5916, "N := 0; for I := 1 step N until 2 do "),
        (5999, "Read(N)"),
    ];
    for (number, statement) in errors {
        for tier in ["interp", "jit"] {
            let flags = format!("--tier {tier} --memory 4 --stack 10000");
            run(&format!("begin {DECLARATIONS} {statement} end."), &flags)
                .fails(1, &format!("Run error {number}"));
        }
    }
    run("Write(1).", "-- WIDE").fails(1, "Run error 5001");
}

/// The records would take 32 MB if all were kept.
#[test]
fn records_are_reclaimed() {
    let source = "begin record Pair(integer N; reference(Pair) Next); reference(Pair) P;
        for I := 1 until 2000000 do P := Pair(I, null); Write(I_W := 1, N(P)) end.";
    assert_eq!(run(source, "--memory 4").quiet(), "2000000\n");
}

#[test]
fn input_past_a_limit_is_refused() {
    let nested = |open: &str, core: &str, close: &str| open.repeat(100_000) + core + &close.repeat(100_000);
    run(&format!("Write({}).", nested("(", "1", ")")), "").fails(2, "nested");
    run(&nested("begin ", "", " end"), "").fails(2, "nested");
    run(&format!("Write(1{}).", " + 1".repeat(100_000)), "").fails(2, "too long");
    let classes: String = (0..16).map(|number| format!("record R{number}(integer F{number});")).collect();
    run(&format!("begin {classes} end."), "").fails(2, "at most 15 record classes");
    run("/COPY p.alw\n", "").fails(2, "cannot be found");
}

#[test]
fn a_separate_procedure_is_linked_from_source_or_code() {
    let folder = Folder::new()
        .with(
            "main.alw",
            "begin integer procedure Cube(integer value N); algol \"CUBE\"; Write(I_W := 1, Cube(4)) end.",
        )
        .with("other.alw", "begin real procedure Cube(real value X); algol \"CUBE\"; Write(Cube(4)) end.")
        .with("powers.alw", "integer procedure Cube(integer value N); N * N * N.");
    folder.run("run main.alw").fails(1, "the external procedure CUBE was not found");
    assert_eq!(folder.run("run main.alw --bind powers.alw").quiet(), "64\n");
    folder.run("run other.alw --bind powers.alw").fails(2, "does not agree");
    folder.run("run main.alw --bind lost.alw").fails(2, "lost.alw");
    folder.run("compile powers.alw -o cube.code").quiet();
    folder.run("compile main.alw -o whole.code").quiet();
    assert_eq!(folder.run("run whole.code").quiet(), "64\n");
}

fn listing(source: &str) -> String {
    let folder = Folder::new().with("p.alw", source);
    folder.run("compile p.alw -o p.code --listing p.txt").quiet();
    folder.read("p.txt")
}

fn heading(title: &str, page: u32) -> String {
    format!("Algol W  {title:^62}  Page {page}\n\n")
}

#[test]
fn the_listing_follows_its_control_records() {
    let source = "/COMPILE SLIST, XREF\n/TITLE \"Sums\"\nbegin integer N;\n/NOLIST\n\
        N := 1;\n/LIST\n/INDENT 2\n/SPACE 2\nWrite(N)\n/NOINDENT\n/EJECT\n; end.\n";
    let expected = format!(
        "{}     3  0000 1-  begin integer N;\n\n\n     9  0003 --    Write(N)\n\x0C{}    12  0003 -1  ; end.\n\n\
        Identifier cross reference\nN                    3 5 9\nWRITE                9\n",
        heading("Sums", 1),
        heading("Sums", 2)
    );
    assert_eq!(listing(source), expected);
}

#[test]
fn the_listing_translates_and_indents_the_source() {
    let source = "/COMPILE S, NONUMBER, INDENT, TRIDENT=MC, TRRESERV=LC, TRCOMMENT=LC, ULRESERVED=ON\n\
        BEGIN % ¬ A NOTE %\nPROCEDURE SHOW_ALL;\nWRITE(#ab, 2il, \"AS IS\");\nSHOW_ALL\nEND OF_IT.\n";
    let expected = r#"0000 1-  begin % ¬ a note %
         -----

0001 --     procedure Show_All;
            ---------
0002 --     Write(#AB, 2IL, "AS IS");
0003 --     Show_All
0003 -1  end Of_It.
         ---
"#;
    assert_eq!(listing(source), heading("", 1) + expected);
    let plain =
        listing("/COMPILE S, NONUMBER, NOPSKIP, TRLITERAL=OFF\nbegin\nprocedure P; Write(#ab); P end.\n");
    assert_eq!(plain, heading("", 1) + "0000 1-  begin\n0001 -1  procedure P; Write(#ab); P end.\n");
}

#[test]
fn the_listing_has_pages_of_the_length_asked_for() {
    let source = format!("/COMPILE SLIST, LINECNT=25\nbegin\n{}/SPACE 1,20\nend.\n", ";\n".repeat(26));
    let lengths: Vec<_> = listing(&source).split('\x0C').map(|page| page.lines().count()).collect();
    assert_eq!(lengths, [25, 6, 3]);
    let refusal = run("/COMPILE TRCOMMENT=UC\nWrite(1).", "").error;
    assert!(refusal.contains("TRCOMMENT takes one of OFF, LOWERCASE, LC, not \"UC\""), "{refusal}");
}

#[test]
fn times_are_shown_on_request() {
    let shown = |source: &str, flags: &str| -> Vec<String> {
        run(source, flags)
            .error
            .lines()
            .filter_map(|line| Some(line.split_once(" seconds ")?.1.to_owned()))
            .collect()
    };
    assert_eq!(shown("Iocontrol(\"TOTALCPU\", 104).", ""), ["in execution", "elapsed"]);
    assert_eq!(
        shown("Iocontrol(\"NOTIMES, SUPERCPU\").", "-- ALLTIMES"),
        ["in problem state", "in supervisor state"]
    );
}

#[test]
fn a_program_may_trap_the_break_key() {
    let source =
        "begin Attntrap(true); Putcard(Error, \" ready\"); while not Attnmark do ; Write(\"trapped\") end.";
    let folder = Folder::new().with("p.alw", source);
    let mut command = folder.command("run p.alw --tier jit --cpu-time 10");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut errors, mut said) = (BufReader::new(child.stderr.take().unwrap()), String::new());
    errors.read_line(&mut said).unwrap();
    // SAFETY: the child has not been waited for, so the number is still its own.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    errors.read_to_string(&mut said).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stdout[..], &said[..]), (Some(0), &b"trapped\n"[..], "ready\n"));
}
