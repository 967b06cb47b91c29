% Address equation and type transfer variables store bits unconverted.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT WORDS(5(H12,X1));
  FORMAT TRUTHS(20(L1,X1));
  BOOLEAN B;
  INTEGER I = B;
  REAL R = B;
  DOUBLE D;
  B := TRUE; WRITE(OUT, WORDS, R);
  B := NOT TRUE; WRITE(OUT, WORDS, R);
  R := 3; WRITE(OUT, TRUTHS, B, R IS 3);
  R := 3.0; WRITE(OUT, TRUTHS, B, R IS 3, R = 3);
  I := 4 / 3; WRITE(OUT, WORDS, R);
  REAL(I) := 0.5; WRITE(OUT, WORDS, R);
  INTEGER(B) := 6; BOOLEAN(I.[0:1]) := TRUE; REAL(B).[7:4] := 9;
  WRITE(OUT, WORDS, R);
  D := DOUBLE(5, 6); DOUBLE(R) := D; WRITE(OUT, WORDS, R);
END.
