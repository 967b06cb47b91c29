% Products of square matrices. Prints the mean of their traces.
BEGIN
  DEFINE ROUNDS = 140#, N = 200#;
  FILE OUT(KIND=PRINTER);
  REAL ARRAY A, B, C[1:N, 1:N];
  INTEGER ROUND, I, J, K;
  REAL S, TRACE;

  FOR ROUND := 1 STEP 1 UNTIL ROUNDS DO
  BEGIN
    FOR I := 1 STEP 1 UNTIL N DO
      FOR J := 1 STEP 1 UNTIL N DO
      BEGIN
        A[I, J] := (I - J + ROUND) / (I + J + 1);
        B[I, J] := (I + 2 * J) / (3 * N + ROUND)
      END;
    FOR I := 1 STEP 1 UNTIL N DO
      FOR J := 1 STEP 1 UNTIL N DO
      BEGIN
        S := 0;
        FOR K := 1 STEP 1 UNTIL N DO S := S + A[I, K] * B[K, J];
        C[I, J] := S
      END;
    FOR I := 1 STEP 1 UNTIL N DO TRACE := TRACE + C[I, I]
  END;
  WRITE(OUT, <F16.5>, TRACE / ROUNDS)
END.
