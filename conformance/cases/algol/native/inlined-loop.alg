% A procedure that is inlined in a loop sets its result inside a loop of
% its own, and reads it afterwards. Each call must see its own result.
BEGIN
  FILE OUT(KIND=PRINTER);
  INTEGER K, I, SUM;
  BOOLEAN PROCEDURE FOUND(WANTED); VALUE WANTED; INTEGER WANTED;
  BEGIN
    INTEGER J;
    DO J := * + 1
    UNTIL IF J > 5 THEN TRUE ELSE FOUND := J = WANTED;
    IF FOUND := * THEN K := J ELSE K := 0
  END;
  % Every 8 turns find 1 to 5 once each, and miss 6, 7 and 8.
  FOR I := 0 STEP 1 UNTIL 7999 DO
  BEGIN
    FOUND(I MOD 8 + 1);
    SUM := SUM + K
  END;
  WRITE(OUT, <I8>, SUM)
END.
