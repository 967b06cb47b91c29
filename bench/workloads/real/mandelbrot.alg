% The Mandelbrot set, on a grid that shifts a little each round.
% Prints the mean number of turns that a point takes to escape.
BEGIN
  DEFINE ROUNDS = 50#, SIDE = 250#, LIMIT = 200#;
  FILE OUT(KIND=PRINTER);
  INTEGER ROUND, ROW, COLUMN, TURNS, TOTAL;
  REAL CX, CY, X, Y, T;

  FOR ROUND := 1 STEP 1 UNTIL ROUNDS DO
    FOR ROW := 1 STEP 1 UNTIL SIDE DO
      FOR COLUMN := 1 STEP 1 UNTIL SIDE DO
      BEGIN
        CX := 2.5 * COLUMN / SIDE - 2 + ROUND / 7001;
        CY := 2.5 * ROW / SIDE - 1.253;
        X := Y := 0;
        TURNS := 0;
        WHILE TURNS < LIMIT AND X * X + Y * Y <= 4 DO
        BEGIN
          T := X * X - Y * Y + CX;
          Y := 2 * X * Y + CY;
          X := T;
          TURNS := TURNS + 1
        END;
        TOTAL := TOTAL + TURNS
      END;
  WRITE(OUT, <F16.3>, TOTAL / (ROUNDS * SIDE * SIDE))
END.
