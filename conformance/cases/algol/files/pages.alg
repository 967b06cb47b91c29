% A full page takes the end-of-file label. SKIP 1 starts a new one.
BEGIN
  FILE LINE(KIND=PRINTER, PAGESIZE=3);
  INTEGER I;
  FOR I := 1 STEP 1 UNTIL 4 DO
    IF WRITE(LINE, <"ROW", 3I2>, I, LINE.PAGE, LINE.LINENUM) THEN
      WRITE(LINE[SKIP 1]);
  WRITE(LINE[LINE 3], <"FOOT">)
END.
