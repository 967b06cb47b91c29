//! The compile-time facility.

use super::*;

#[test]
fn variables_give_their_latest_value() {
    gives(
        "NUMBER A, B := 2 + 3 * 4, V[B - 11]; A B 'LET V[2] := B / 2; 'LET A := -V[2]; V[1] V[1 + 1] A",
        "0 14 0 r267000000000 r667000000000",
    );
    gives("NUMBER N := 1; BEGIN NUMBER N := 2; N END; N", "BEGIN 2 END ; 1");
    gives("NUMBER N := 7; DEFINE LATE = N#, EARLY :=: N + 1#; 'LET N := 0; LATE EARLY", "0 8");
}

#[test]
fn expressions_follow_algol() {
    let value = |expression: &str, expected: &str| gives(&format!("NUMBER N := {expression}; N"), expected);
    value("2 ** 3 ** 2 - 17 MOD 5 * 3 + 7 DIV 2", "61");
    value("-2 ** 2", "-4");
    value("IF NOT 1 > 2 AND (3 = 3 OR FALSE) THEN MAX(1, 5, 2) ELSE 0", "5");
    value("4\"F0\".[7:3] & 1[4:1] & 6[6:2:2]", "119");
    value("ENTIER(-2.5) + ABS(-10) + INTEGER(2.5)", "10");
}

#[test]
fn loops_repeat_their_text() {
    gives("NUMBER I; 'FOR I := 1 STEP 2 UNTIL 5 DO 'BEGIN X'I I, 'END I", "X'1 1 , X'3 3 , X'5 5 ,");
    gives("NUMBER I; 'FOR I := 2 STEP -1 UNTIL 1 DO 'THRU I DO 'BEGIN I 'END + I", "2 2 1 + 0");
    gives("NUMBER I; 'WHILE I < 3 DO 'BEGIN I 'LET I := I + 1 'END + I", "0 1 2 + 3");
    gives("NUMBER I, S; 'FOR I := 1 STEP 1 UNTIL 100 DO 'LET S := S + I; S 'THRU 0 DO 'BEGIN A 'END", "5050");
    gives("NUMBER I, N := 2; 'FOR I := 1 STEP 1 UNTIL N DO 'BEGIN \"A\" 'LET N := 9 'END", "<AA>");
}

#[test]
fn conditions_choose_text() {
    gives("'IF 1 < 2 THEN 'BEGIN A 'END remark 'ELSE 'BEGIN 4\"X\" 'END, B", "A , B");
    gives(
        "'IF FALSE THEN 'BEGIN A 'END 'ELSE 'IF FALSE THEN 'BEGIN B 'END 'ELSE 'BEGIN 'BEGIN C 'END 'END",
        "C",
    );
    gives("NUMBER N; 'IF TRUE THEN 'LET N := 1 'ELSE 'LET N := 2; N", "1");
    gives(
        "DEFINE PICK(C) = 'IF C THEN 'BEGIN 1 'END 'ELSE 'BEGIN 2 'END#; PICK(TRUE) + PICK(1 = 2)",
        "1 + 2",
    );
}

#[test]
fn statements_can_be_named() {
    gives("NUMBER N; 'DEFINE COUNT = 'BEGIN 'LET N := N + 1; N 'END; 'INVOKE COUNT A 'INVOKE COUNT", "1 A 2");
}

#[test]
fn a_closing_semicolon_reaches_the_parser_only_where_it_ends_something() {
    gives("BEGIN 'THRU 2 DO 'BEGIN A; 'END; B", "BEGIN A ; A ; B");
    gives("X := 0 'THRU 2 DO 'BEGIN + 1 'END; Y", "X := 0 + 1 + 1 ; Y");
    gives("X := 0 'THRU 2 DO 'BEGIN + 1 'END; + 2", "X := 0 + 1 + 1 + 2");
}

#[test]
fn mistakes_are_named() {
    refuses("NUMBER V[3]; V[3]", "must be from 0 to 2, not 3");
    refuses("NUMBER V[1024];", "from 1 to 1023");
    refuses("NUMBER N := X;", "expected a constant or a compile-time variable, found X");
    refuses("NUMBER N := 1 / 0;", "in a compile-time expression");
    refuses("'LET X := 1", "NUMBER has declared");
    refuses("NUMBER I; 'FOR I := 1 STEP 0 UNTIL 2 DO 'BEGIN 'END", "must not be zero");
    refuses("'THRU -1 DO 'BEGIN 'END", "the count of 'THRU");
    refuses("'BEGIN A", "has no 'END");
    refuses("A 'END", "has no 'BEGIN");
    refuses("'IF TRUE THEN A", "expected a compile-time statement");
    refuses("'DEFINE A = 'INVOKE A; 'INVOKE A", "one may invoke itself");
    refuses(&format!("NUMBER N := {}", "(".repeat(100_000)), "nested more than 100 deep");
    refuses(&"'IF TRUE THEN ".repeat(100_000), "nested more than 100 deep");
}
