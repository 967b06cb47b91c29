% Each start of a temporary library finds its variables, OWN ones and IN formats as they were declared.
BEGIN
  INTEGER I, TOTAL;
  PROCEDURE USE;
    BEGIN
      LIBRARY L(TITLE = "FRESH.");
      INTEGER PROCEDURE NEXT; LIBRARY L;
      THRU 30 DO TOTAL := TOTAL + NEXT
    END;
  PROCEDURE RETITLE;
    BEGIN
      LIBRARY L(TITLE = "HEADING.");
      PROCEDURE SHOW; LIBRARY L;
      SHOW
    END;
  % Call K gives 4 * K, so a use adds 4 * 465.
  FOR I := 1 STEP 1 UNTIL 40 DO BEGIN USE; WHEN(0) END;
  DISPLAY(STRING(TOTAL, *));
  THRU 3 DO BEGIN RETITLE; WHEN(0) END
END.
