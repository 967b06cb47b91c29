% A list element may use another file, or leave by a jump, which drops
% the unfinished record.
BEGIN
  FILE LP(KIND=PRINTER);
  LABEL AWAY; INTEGER I; EBCDIC ARRAY E[0:5];
  REAL PROCEDURE TEXT(N); VALUE N; INTEGER N;
  BEGIN WRITE(E, <"<",I4,">">, N); TEXT := REAL(E[0], 6) END;
  INTEGER PROCEDURE LEAVE; GO TO AWAY;
  INTEGER PROCEDURE AGAIN; WRITE(LP, <"INNER">);

  WRITE(LP, <2A6>, TEXT(1), TEXT(22));
  WRITE(LP, <"LOST",2I2>, 1, LEAVE);
  AWAY:
  IF (I := I + 1) < 3 THEN WRITE(LP, <I2>, LEAVE);
  WRITE(LP, <"AFTER",I2>, I);
  WRITE(LP, <I2>, AGAIN);
END.
