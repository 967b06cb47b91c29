% Jensen's device: one SUM procedure, given its index and its term by
% name, forms inner products, a trace and a double sum.
BEGIN
  DEFINE ROUNDS = 20000#, N = 200#;
  FILE OUT(KIND=PRINTER);
  INTEGER ARRAY A[1:N, 1:N], X, Y[1:N];
  INTEGER ROUND, I, J, CHECK;

  INTEGER PROCEDURE SUM(K, LOW, HIGH, TERM);
    VALUE LOW, HIGH; INTEGER K, LOW, HIGH, TERM;
  BEGIN
    INTEGER S;
    S := 0;
    FOR K := LOW STEP 1 UNTIL HIGH DO S := S + TERM;
    SUM := S
  END SUM;

  FOR I := 1 STEP 1 UNTIL N DO
  BEGIN
    X[I] := I;
    FOR J := 1 STEP 1 UNTIL N DO A[I, J] := (I * I + 3 * J) MOD 19
  END;
  FOR ROUND := 1 STEP 1 UNTIL ROUNDS DO
  BEGIN
    FOR I := 1 STEP 1 UNTIL N DO
      Y[I] := SUM(J, 1, N, A[I, J] * X[J]) MOD 1009;
    CHECK := (CHECK * 31 + SUM(I, 1, N, A[I, I] * Y[I])
              + SUM(I, 1, N, SUM(J, 1, I, A[J, I] + Y[J])))
             MOD 1000000007;
    FOR I := 1 STEP 1 UNTIL N DO X[I] := Y[I] + ROUND MOD 7
  END;
  WRITE(OUT, <I14>, CHECK)
END.
