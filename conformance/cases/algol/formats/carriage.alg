% The paper moves after each record of a WRITE, or before it under
% WRITEAFTER. STOP leaves a terminal on the line.
BEGIN
  FILE LP(KIND=PRINTER);
  FILE TTY(KIND=REMOTE);

  WRITE(LP[SPACE 2], <"A"/"B">);
  WRITE(LP[STACKER 1], <"C">);
  WRITE(TTY[STOP], <"NAME:">); WRITE(TTY[TIMELIMIT 5], <" D">);
  WRITE(LP[SPACE 1], *, "BINARY");
  WRITE(LP, <"E">);
END.
