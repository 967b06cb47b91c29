% Variables keep their values when a fault leaves a long loop.
BEGIN
  INTEGER ARRAY A[1:5000];
  INTEGER I, SUM, FAULTS;
  LABEL NEXT;
  ON ZERODIVIDE: BEGIN FAULTS := * + 1; GO NEXT END;
  WHILE I < 5000 DO
  BEGIN
    I := I + 1; SUM := * + 1;
    A[I] := 1000 DIV (I MOD 100);
    SUM := * + 1;
NEXT:
  END;
  DISPLAY(STRING(SUM, *) CAT " " CAT STRING(FAULTS, *))
END.
