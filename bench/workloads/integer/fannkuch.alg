% Fannkuch: for every permutation, reverse as many leading elements
% as the first one says until it is 1. Prints the most reversals that
% any permutation took, and their total.
BEGIN
  DEFINE ROUNDS = 30#, N = 9#;
  FILE OUT(KIND=PRINTER);
  INTEGER ARRAY ORDER, PILE, TURNS[1:N];
  INTEGER ROUND, I, J, T, FLIPS, MOST, TOTAL;

  % Moves ORDER on by rotating its prefixes; false after the last.
  BOOLEAN PROCEDURE ADVANCE;
  BEGIN
    INTEGER I, K, FIRST;
    LABEL DONE;
    FOR K := 2 STEP 1 UNTIL N DO
    BEGIN
      FIRST := ORDER[1];
      FOR I := 2 STEP 1 UNTIL K DO ORDER[I - 1] := ORDER[I];
      ORDER[K] := FIRST;
      TURNS[K] := TURNS[K] + 1;
      IF TURNS[K] < K THEN BEGIN ADVANCE := TRUE; GO TO DONE END;
      TURNS[K] := 0
    END;
    ADVANCE := FALSE;
  DONE:
  END ADVANCE;

  FOR I := 1 STEP 1 UNTIL N DO ORDER[I] := I;
  FOR ROUND := 1 STEP 1 UNTIL ROUNDS DO
    DO BEGIN
      FOR I := 1 STEP 1 UNTIL N DO PILE[I] := ORDER[I];
      FLIPS := 0;
      WHILE PILE[1] NEQ 1 DO
      BEGIN
        I := 1; J := PILE[1];
        WHILE I < J DO
        BEGIN
          T := PILE[I]; PILE[I] := PILE[J]; PILE[J] := T;
          I := I + 1; J := J - 1
        END;
        FLIPS := FLIPS + 1
      END;
      IF FLIPS > MOST THEN MOST := FLIPS;
      TOTAL := TOTAL + FLIPS
    END UNTIL NOT ADVANCE;
  WRITE(OUT, <2I14>, MOST, TOTAL)
END.
