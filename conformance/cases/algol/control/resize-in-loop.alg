% A stack that grows while a loop is using it, and then shrinks.
BEGIN
  INTEGER ARRAY A[0:0];
  INTEGER I, SUM;
  FOR I := 0 STEP 1 UNTIL 4999 DO
  BEGIN
    IF I = SIZE(A) THEN RESIZE(A, 2 * I, RETAIN);
    A[I] := I
  END;
  DISPLAY(STRING(SIZE(A), *));
  FOR I := 0 STEP 1 UNTIL 4999 DO
  BEGIN
    SUM := * + A[I];
    IF I = 3000 THEN
    BEGIN DISPLAY(STRING(SUM, *)); RESIZE(A, 3001, RETAIN) END
  END
END.
