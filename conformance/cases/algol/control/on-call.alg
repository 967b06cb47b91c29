% After a comma the action is called. Unless it jumps, the fault stands
% and goes to the next handler out, and in the end stops the program.
BEGIN
  REAL ZERO;
  LABEL AGAIN;
  PROCEDURE INNER(ESCAPE); VALUE ESCAPE; BOOLEAN ESCAPE;
  BEGIN
    ON INVALIDINDEX OR ZERODIVIDE,
      BEGIN DISPLAY("INNER"); IF ESCAPE THEN GO AGAIN END;
    ZERO := 1 / ZERO;
    DISPLAY("NOT REACHED")
  END;
  ON ZERODIVIDE, DISPLAY("OUTER");
  INNER(TRUE);
AGAIN:
  DISPLAY("ESCAPED");
  INNER(FALSE)
END.
