% A handler ends with its block, is replaced by a later one, and is
% disarmed by an ON with no action.
BEGIN
  REAL ZERO, X;
  LABEL ONE, TWO, THREE;
  PROCEDURE ARMS; BEGIN INTEGER I; ON ZERODIVIDE: DISPLAY("ENDED") END;
  ON ZERODIVIDE: GO ONE;
  ARMS;
  X := 1 / ZERO;
ONE:
  DISPLAY("ONE");
  ON ZERODIVIDE: GO TWO;
  BEGIN
    INTEGER I;
    ON ZERODIVIDE: DISPLAY("DISARMED");
    ON ZERODIVIDE;
    X := 1 / ZERO
  END;
TWO:
  DISPLAY("TWO");
  X := 1@-40; X := X * X;
  IF X = 0 THEN DISPLAY("UNDERFLOW IS ZERO");
  ON ZERODIVIDE;
  X := 1 / ZERO
END.
