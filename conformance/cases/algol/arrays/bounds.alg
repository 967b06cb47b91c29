% Arrays of several ranks with bounds found at entry. OWN arrays keep
% their first bounds and their contents.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  INTEGER I, J, N;
  INTEGER ARRAY M[-1:1, 2:4], T, U[0:1, 0:2, 5:8];
  LONG DOUBLE ARRAY D[1:2];
  PROCEDURE KEEP(LOW); VALUE LOW; INTEGER LOW;
  BEGIN
    OWN INTEGER ARRAY K[LOW:LOW * 2];
    K[3] := * + 1;
    WRITE(OUT, INTS, SIZE(K), K[3])
  END;
  FOR I := -1 STEP 1 UNTIL 1 DO
    FOR J := 2 STEP 1 UNTIL 4 DO M[I, J] := I * 10 + J;
  WRITE(OUT, INTS, M[-1, 2], M[0.5, 3.5], M[-0.5, 2.4]);
  T[1, 2, 8] := 1;
  WRITE(OUT, INTS, SIZE(T), SIZE(T[0, *, *]), SIZE(U[1, 1, *]),
    U[1, 2, 8], SIZE(D));
  FOR N := 2, 3 DO
  BEGIN
    BOOLEAN ARRAY P, Q[N:N * N];
    WRITE(OUT, INTS, SIZE(Q), REAL(P[N + 1]));
    P[N + 1] := P[4] := TRUE
  END;
  KEEP(2); KEEP(50);
END.
