% A constant expression that faults does so only when it is reached.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  REAL R;
  IF R > 0 THEN R := 1 / 0;
  WRITE(OUT, INTS, 1);
  R := 1 DIV 0
END.
