% RANDOM steps its seed, so the same seed gives the same numbers.
BEGIN
  FILE OUT(KIND=PRINTER);
  REAL SEED, X;
  THRU 2 DO
  BEGIN
    SEED := 0;
    THRU 4 DO
    BEGIN
      X := RANDOM(SEED);
      WRITE(OUT, <I14, F12.8>, SEED, X)
    END
  END
END.
