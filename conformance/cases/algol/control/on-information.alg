% The places for the history and the number are found when ON is run.
BEGIN
  EBCDIC ARRAY HISTORY[0:1, 0:199];
  INTEGER ARRAY NUMBER[0:1];
  INTEGER I, LEFT;
  POINTER P;
  LABEL CAUGHT;
  PROCEDURE FAIL; NUMBER[I + 5] := 0;
  ON INVALIDINDEX [HISTORY[I, *] : NUMBER[I]]: GO CAUGHT;
  I := 1;
  FAIL;
CAUGHT:
  DISPLAY(STRING(NUMBER[0], *) CAT " " CAT STRING(NUMBER[1], *));
  % Two entries of 21 characters, with a comma and a blank between.
  P := HISTORY[0, 0];
  SCAN P FOR LEFT:200 UNTIL = ".";
  DISPLAY(STRING(200 - LEFT, *));
  DISPLAY(STRING(P + 10, 13) CAT STRING(P + 33, 12))
END.
