% Heat spreading over a plate, by a procedure that takes two grids as
% parameters. Prints the plate's mean temperature.
BEGIN
  DEFINE ROUNDS = 8000#, SIDE = 200#;
  FILE OUT(KIND=PRINTER);
  REAL ARRAY EVEN, ODD[0:SIDE + 1, 0:SIDE + 1];
  INTEGER I, J;
  REAL TOTAL;

  PROCEDURE RELAX(OLD, NEW, N);
    VALUE N; INTEGER N; REAL ARRAY OLD, NEW[0, 0];
  BEGIN
    INTEGER I, J;
    FOR I := 1 STEP 1 UNTIL N DO
      FOR J := 1 STEP 1 UNTIL N DO
        NEW[I, J] := 0.2 * (OLD[I, J] + OLD[I - 1, J] + OLD[I + 1, J]
                            + OLD[I, J - 1] + OLD[I, J + 1])
  END RELAX;

  FOR I := 0 STEP 1 UNTIL SIDE + 1 DO
    FOR J := 0 STEP 1 UNTIL SIDE + 1 DO
      EVEN[I, J] := ODD[I, J] := IF I = 0 THEN 99.5 ELSE 10 + J / 21;
  THRU ROUNDS DO
  BEGIN
    RELAX(EVEN, ODD, SIDE);
    RELAX(ODD, EVEN, SIDE)
  END;
  FOR I := 1 STEP 1 UNTIL SIDE DO
    FOR J := 1 STEP 1 UNTIL SIDE DO TOTAL := TOTAL + EVEN[I, J];
  WRITE(OUT, <F16.5>, TOTAL / (SIDE * SIDE))
END.
