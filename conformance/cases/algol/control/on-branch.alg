% After a colon, a fault branches to the action and goes on from there.
BEGIN
  ARRAY A[0:3];
  INTEGER TURN, NUMBER, I;
  REAL X, ZERO;
  POINTER P;
  ON ANYFAULT [:NUMBER]: DISPLAY("FAULT " CAT STRING(NUMBER, *));
  TURN := * + 1;
  CASE TURN OF
  BEGIN
    1: X := 1 / ZERO;
    2: X := 1@60; X := X * X;
    3: X := 1@-40; X := X * X;
    4: A[TURN] := 1;
    5: X := 1@20; I := X;
    6: REPLACE POINTER(A) BY "X" FOR 25;
    7: DISPLAY("DONE");
  END
END.
