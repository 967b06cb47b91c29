% A name means what is visible at that point of the text. Variables
% start at zero on every entry; OWN ones keep their values.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  FORMAT WORDS(5(H12,X1));
  INTEGER A, I;
  PROCEDURE COUNT;
  BEGIN
    OWN INTEGER CALLS;
    OWN DOUBLE HALVES;
    INTEGER FRESH;
    CALLS := * + 1; FRESH := * + 1; HALVES := * + 0.5;
    WRITE(OUT, INTS, CALLS, FRESH, HALVES * 2)
  END;
  A := 7;
  BEGIN
    INTEGER PROCEDURE EARLIER; EARLIER := A;
    INTEGER A;
    INTEGER PROCEDURE LATER; LATER := A;
    A := 3;
    WRITE(OUT, INTS, EARLIER, LATER)
  END;
  COUNT; COUNT;
  FOR I := 1, 2 DO
  BEGIN
    REAL X; DOUBLE D;
    WRITE(OUT, INTS, X, D, A);
    X := D := 5
  END;
  BEGIN
    REAL ABS, STRING, NOT, DEFINE;
    ABS := 1; STRING := 2; NOT := 3; DEFINE := 4;
    WRITE(OUT, INTS, ABS + STRING + NOT + DEFINE)
  END OF THE BLOCK THAT REDECLARES WORDS;
END.
