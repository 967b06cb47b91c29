% Knuth's test of recursion, call by name and static links.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  INTEGER N;
  REAL PROCEDURE A(K, X1, X2, X3, X4, X5); VALUE K;
    INTEGER K; REAL X1, X2, X3, X4, X5;
  BEGIN
    REAL PROCEDURE B;
    BEGIN
      K := K - 1;
      B := A := A(K, B, X1, X2, X3, X4)
    END;
    IF K <= 0 THEN A := X4 + X5 ELSE B
  END;
  FOR N := 4, 10, 18 DO WRITE(OUT, INTS, A(N, 1, -1, -1, 1, 0));
END.
