% A READ replaces the literals of a format declared IN, and of no
% other like it.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  FORMAT IN HEAD("....", I2), SAME("....", I2);
  INTEGER I;

  READ(CR, HEAD, I);
  WRITE(LP, HEAD, I + 1);
  WRITE(LP, SAME, I);
END.
