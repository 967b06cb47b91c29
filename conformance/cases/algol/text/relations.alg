% String relations on pointers, pointer relations, IN, and TRUTHSET
% with every operator and with a table that the program builds.
BEGIN
  ARRAY A, B[0:4], BUILT[0:9];
  POINTER P, Q, R, S;
  STRING LINE;
  TRUTHSET
    FIGURES("0123456789"),
    LETTERS(ALPHA AND NOT FIGURES),
    NAMES(ALPHA8 OR "-" ! "_"),
    ODDONES("AB" IMP "BC"),
    AGREED("AB" EQV "BC"),
    LOWHEX(4"123"), ASCIIONES(7"123");
  PROCEDURE T(B); VALUE B; BOOLEAN B;
    IF B THEN LINE := * CAT "T" ELSE LINE := * CAT "F";
  PROCEDURE SHOW; BEGIN DISPLAY(LINE); LINE := EMPTY END;
  P := POINTER(A); Q := POINTER(B);
  REPLACE P BY "ABCABCABCABCABC9"; REPLACE Q BY "ABCABD";
  T(P = Q FOR 5); T(P = Q FOR 6); T(P < Q FOR 6); T(P <= Q FOR 5);
  T(P > Q FOR 6); T(P >= Q FOR 6); T(P NEQ Q FOR 6); SHOW;
  T(P = "ABCA"); T(P = "ABCABCAB"); T(P = "ABCABCABCABCABC9");
  T(P = "ABC" FOR 15); T(P = "ABC" FOR 16); T(P + 15 > "Z"); SHOW;
  T(P NEQ Q FOR 0); T(P < Q FOR 0); T(P = Q + 1 FOR 0); SHOW;
  T(R:P = S:Q FOR 3); T(R = P + 3); T(S = Q + 3); T(R:R = "AB");
  T(OFFSET(R) = 5); SHOW;
  T(P = Q); T(P NEQ Q); T(P IS POINTER(A)); T(P ISNT POINTER(A[0]));
  T(P = POINTER(A, 4)); T((P + 7) - 1 = POINTER(A[1])); SHOW;
  T(P IN LETTERS); T(P IN FIGURES); T(P IN LETTERS FOR 15);
  T(P IN LETTERS FOR 16); T(P + 15 IN FIGURES); SHOW;
  T("-" IN NAMES); T("a" IN ALPHA); T(REAL(P, 1) IN ALPHA8);
  T(7"Z" IN ALPHA7); T(2 IN LOWHEX); T(49 IN ASCIIONES); SHOW;
  T("A" IN ODDONES); T("B" IN ODDONES); T("Z" IN ODDONES);
  T("A" IN AGREED); T("B" IN AGREED); T("Z" IN AGREED); SHOW;
  BUILT[2 + ("B").[7:3]].[31 - ("B").[4:5]:1] := 1;
  T(P IN BUILT[2]); T(P + 1 IN BUILT[2]); T("B" IN BUILT[2]); SHOW;
END.
