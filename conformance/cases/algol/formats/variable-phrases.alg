% Repeats, widths, places and letters that the list supplies.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  REAL X, Y; EBCDIC ARRAY E[0:0];
  FORMAT ANY(*V*.*);

  WRITE(LP, <3I*>, 3, 1, 2, 3);
  WRITE(LP, <3(I*)>, 1, 1, 2, 2, 3, 3);
  WRITE(LP, <2(X1,*I*)>, 1, 2, 7, 2, 3, 8, 9);
  WRITE(LP, <"ENDLESS",*I2,"NEVER">, 0, 1, 2, 3, 4);
  WRITE(LP, <*I2,*("NO"),"SKIPPED",I2>, -1, -1, 5);
  WRITE(LP, <2I*,"NO WIDTH",I2>, 0, 1, 2, 3);
  WRITE(LP, <X*,F*.*>, 2, 6, 3, 0.5);
  WRITE(LP, <2V*>, "A", 3, "ONE", "TWO");
  REPLACE E BY "F";
  WRITE(LP, <V8.2>, E[0], 1.5);
  READ(CR, ANY, 2, "E", 10, 4, X, Y);
  WRITE(LP, ANY, 2, "F", 7, 1, X, Y);
END.
