% DALPHA gives up to twelve characters as the bits of a double.
BEGIN
  FILE OUT(KIND=REMOTE);
  EBCDIC ARRAY E[0:12];
  INTEGER N;
  DOUBLE D;
  REPLACE E BY "ABCDEFGHIJKLM";
  FOR N := 12, 8, 6 DO
  BEGIN
    D := DALPHA(E[0], N);
    WRITE(OUT, <H12, X1, H12>, FIRSTWORD(D), SECONDWORD(D))
  END
END.
