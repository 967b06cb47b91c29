% A star and four planets under gravity. Each round starts a system
% of its own; the program prints the mean energy and position reached.
BEGIN
  DEFINE ROUNDS = 700#, BODIES = 5#;
  FILE OUT(KIND=PRINTER);
  REAL ARRAY X, Y, Z, VX, VY, VZ, MASS[1:BODIES];
  INTEGER ROUND, I;
  REAL ENERGIES, PLACES;

  PROCEDURE ADVANCE(DT);
    VALUE DT; REAL DT;
  BEGIN
    INTEGER I, J;
    REAL DX, DY, DZ, SQUARE, PULL;
    FOR I := 1 STEP 1 UNTIL BODIES DO
      FOR J := I + 1 STEP 1 UNTIL BODIES DO
      BEGIN
        DX := X[I] - X[J]; DY := Y[I] - Y[J]; DZ := Z[I] - Z[J];
        SQUARE := DX * DX + DY * DY + DZ * DZ;
        PULL := DT / (SQUARE * SQRT(SQUARE));
        VX[I] := VX[I] - DX * MASS[J] * PULL;
        VY[I] := VY[I] - DY * MASS[J] * PULL;
        VZ[I] := VZ[I] - DZ * MASS[J] * PULL;
        VX[J] := VX[J] + DX * MASS[I] * PULL;
        VY[J] := VY[J] + DY * MASS[I] * PULL;
        VZ[J] := VZ[J] + DZ * MASS[I] * PULL
      END;
    FOR I := 1 STEP 1 UNTIL BODIES DO
    BEGIN
      X[I] := X[I] + DT * VX[I];
      Y[I] := Y[I] + DT * VY[I];
      Z[I] := Z[I] + DT * VZ[I]
    END
  END ADVANCE;

  REAL PROCEDURE ENERGY;
  BEGIN
    INTEGER I, J;
    REAL E;
    E := 0;
    FOR I := 1 STEP 1 UNTIL BODIES DO
    BEGIN
      E := E + MASS[I] * (VX[I]**2 + VY[I]**2 + VZ[I]**2) / 2;
      FOR J := I + 1 STEP 1 UNTIL BODIES DO
        E := E - MASS[I] * MASS[J] / SQRT((X[I] - X[J])**2
                 + (Y[I] - Y[J])**2 + (Z[I] - Z[J])**2)
    END;
    ENERGY := E
  END ENERGY;

  FOR ROUND := 1 STEP 1 UNTIL ROUNDS DO
  BEGIN
    MASS[1] := 39.5;
    X[1] := Y[1] := Z[1] := VX[1] := VY[1] := VZ[1] := 0;
    FOR I := 2 STEP 1 UNTIL BODIES DO
    BEGIN
      MASS[I] := 0.03 / I;
      X[I] := 1.3 * I * I + ROUND / 9973; Y[I] := 0.1; Z[I] := I / 7;
      VX[I] := 0.01; VY[I] := SQRT(MASS[1] / X[I]); VZ[I] := 0.02
    END;
    THRU 10000 DO ADVANCE(0.01);
    ENERGIES := ENERGIES + ENERGY;
    PLACES := PLACES + X[BODIES]
  END;
  WRITE(OUT, <F16.8, F16.5>, ENERGIES / ROUNDS, PLACES / ROUNDS)
END.
