% With WRITEAFTER the paper moves before the line is printed.
BEGIN
  FILE LINE(KIND=PRINTER);
  WRITE(LINE[SPACE 2], <"ONE">);
$ SET WRITEAFTER
  WRITE(LINE[SPACE 3], <"TWO">);
  WRITE(LINE[SPACE 2], <"THREE">)
END.
