% A total that has been in integer form for a million turns becomes a
% real, and stays one.
BEGIN
  FILE OUT(KIND=PRINTER);
  INTEGER I, WHOLE;
  REAL TOTAL;
  FOR I := 1 STEP 1 UNTIL 1000100 DO
  BEGIN
    TOTAL := TOTAL + (IF I = 1000001 THEN 0.5 ELSE 2);
    IF TOTAL IS 2 * I THEN WHOLE := WHOLE + 1
  END;
  WRITE(OUT, <F12.1, I10>, TOTAL, WHOLE)
END.
