% An argument outside the domain is a fault that shows the call, here
% first met in a loop that is already hot.
BEGIN
  FILE OUT(KIND=PRINTER);
  INTEGER I;
  REAL SUM;
  FOR I := 20000 STEP -1 UNTIL -5 DO
  BEGIN
    SUM := SUM + SQRT(I / 4) + LN(I + 2);
    IF I = 0 THEN WRITE(OUT, <F12.1>, SUM)
  END
END.
