% DOUBLE arithmetic: Simpson's rule for the integral of
% 4 / (1 + X * X) from 0 to 1, which is pi, and Horner's rule for e.
BEGIN
  DEFINE ROUNDS = 80#, STRIPS = 20000#;
  FILE OUT(KIND=PRINTER);
  DOUBLE H, X, SUM, PI, E, MEANPI, MEANE;
  INTEGER ROUND, I, N;

  DOUBLE PROCEDURE F(X);
    VALUE X; DOUBLE X;
    F := 4 / (1 + X * X);

  FOR ROUND := 1 STEP 1 UNTIL ROUNDS DO
  BEGIN
    N := STRIPS + ROUND MOD 100;
    H := 1@@0 / N;
    SUM := F(1) - F(0);
    FOR I := 0 STEP 1 UNTIL N - 1 DO
    BEGIN
      X := I * H;
      SUM := SUM + 2 * F(X) + 4 * F(X + H / 2)
    END;
    PI := SUM * H / 6;
    E := 1;
    FOR I := N STEP -1 UNTIL 1 DO E := 1 + E / I;
    MEANPI := MEANPI + PI / ROUNDS;
    MEANE := MEANE + E / ROUNDS
  END;
  WRITE(OUT, <2F24.17>, MEANPI, MEANE)
END.
