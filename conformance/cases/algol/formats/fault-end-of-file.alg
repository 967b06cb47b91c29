% The end of a file with no label for it ends the program.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  ARRAY A[0:9]; REAL X, Y;

  READ(CR, /, X, Y);
END.
