% Array-row transfers count words or characters, as the file does, and
% stop at the shortest of count, row and record.
BEGIN
  FILE LP(KIND=PRINTER);
  FILE W(KIND=DISK, MAXRECSIZE=3, NEWFILE),
       C(KIND=DISK, UNITS=CHARACTERS, MAXRECSIZE=20, NEWFILE);
  ARRAY A[0:4], B[0:1]; EBCDIC ARRAY E[0:23]; STRING S;
  BOOLEAN RESULT;

  FILL A WITH 1, 2, 3, 4, 5;
  WRITE(W, 5, A); WRITE(W, -2, A[3]);
  REWIND(W);
  READ(W, 5, B); WRITE(LP, <2I2>, B);
  READ(W, 1, A[1]); WRITE(LP, <5I2>, A);
  REPLACE E BY "ABCDEFGHIJKLMNOPQRSTUVWX";
  WRITE(C, 24, E); WRITE(C, 20, E[4]);
  REWIND(C);
  READ(C[NO], 15, S); WRITE(LP, <U>, S);
  READ(C, 50, S); WRITE(LP, <U>, S);
  RESULT := READ(C, 3, E[1]);
  WRITE(LP, <A6,L6>, E, RESULT);
  WRITE(LP, 1, E); WRITE(LP); WRITE(LP, 22, S || "!");
END.
