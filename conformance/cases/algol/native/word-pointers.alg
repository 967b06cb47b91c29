% Word pointers and fields that wrap round, in a hot loop.
BEGIN
  FILE OUT(KIND=PRINTER);
  ARRAY A, B[0:9];
  INTEGER I, N, BIT;
  REAL W;
  FOR I := 1 STEP 1 UNTIL 4800 DO
  BEGIN
    A[I MOD 8] := I;
    REPLACE POINTER(B[1], 0) BY POINTER(A[I MOD 8], 0) FOR 2 WORDS;
    BIT := I MOD 48;
    W := 0 & B[1][BIT:12 + I MOD 1:13];
    IF W.[BIT:13] = I THEN N := N + 1
  END;
  WRITE(OUT, <I6>, N)
END.
