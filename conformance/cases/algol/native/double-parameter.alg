% Both words of a double parameter change when an inner procedure, too
% deeply recursive to be inlined, assigns to it.
BEGIN
  FILE OUT(KIND=PRINTER);
  INTEGER I, SAME;
  PROCEDURE OUTER(D); VALUE D; DOUBLE D;
  BEGIN
    DOUBLE OLD;
    PROCEDURE THIRD(N); VALUE N; INTEGER N;
      IF N = 0 THEN D := D / 3 ELSE THIRD(N - 1);
    OLD := D;
    THIRD(5);
    IF D = OLD / 3 THEN SAME := SAME + 1
  END;
  FOR I := 1 STEP 1 UNTIL 2000 DO OUTER(I);
  WRITE(OUT, <I6>, SAME)
END.
