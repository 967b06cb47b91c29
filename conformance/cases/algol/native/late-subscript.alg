% A bad subscript, first met a million turns into a loop, leaves every
% variable as it was just before the failing store.
BEGIN
  FILE OUT(KIND=PRINTER);
  INTEGER ARRAY A[1:1000];
  INTEGER I, K, SUM;
  EPILOG PROCEDURE SHOW; WRITE(OUT, <4I10>, I, K, SUM, A[1000]);
  FOR I := 1 STEP 1 UNTIL 2000000 DO
  BEGIN
    K := I MOD 1000 + 1 + I DIV 1000000 * 1000;
    SUM := SUM + 3;
    A[K] := I
  END
END.
