% Record numbers count from 0. NO reads a record without passing it,
% and SPACE passes records.
BEGIN
  FILE LP(KIND=PRINTER);
  FILE F(KIND=DISK, MAXRECSIZE=5, NEWFILE); INTEGER I, J;

  FOR I := 0 STEP 1 UNTIL 5 DO WRITE(F, <I3>, 10 * I);
  WRITE(F[1, SYNCHRONIZE], <I3>, 11, 22);
  READ(F[4], <I3>, I); READ(F, <I3>, J); WRITE(LP, /, I, J);
  READ(F[0], <I3>, I, J); WRITE(LP, /, I, J);
  READ(F[NO], <I3>, I); READ(F, <I3>, J); WRITE(LP, /, I, J);
  READ(F); READ(F, <I3>, I); WRITE(LP, /, I);
  READ(F[SPACE -4], <I3>, I); WRITE(LP, /, I);
END.
