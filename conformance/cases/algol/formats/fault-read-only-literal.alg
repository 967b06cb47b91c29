% Only a format declared IN can be read into.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  ARRAY A[0:9]; REAL X, Y;

  READ(CR, <"TEXT">);
END.
