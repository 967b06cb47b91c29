% Binary transfers keep every bit. Strings carry their length, partial
% words are left out, and the list ends with the record.
BEGIN
  FILE LP(KIND=PRINTER);
  FILE F(KIND=DISK, MAXRECSIZE=10, NEWFILE);
  INTEGER I, J; REAL X; DOUBLE D; BOOLEAN B; STRING S, T;
  EBCDIC ARRAY E[0:7]; ARRAY A[0:11];

  S := "SEVEN.."; REPLACE E BY "12345678";
  WRITE(F, *, -3, 0.1, 1@@0/3, TRUE, S, S || "ABC");
  WRITE(F, *, E FOR 8, 9);
  WRITE(F, *, FOR I := 1 STEP 1 UNTIL 12 DO I);
  REWIND(F);
  READ(F, *, I, X, D, B, T);
  WRITE(LP, /, I, X IS 0.1, D = 1@@0/3, B, T);
  REPLACE E BY "........";
  READ(F, *, E FOR 8, J); WRITE(LP, <A8,I2>, E, J);
  A[10] := 99;
  READ(F, *, A); WRITE(LP, <12I3>, A);
END.
