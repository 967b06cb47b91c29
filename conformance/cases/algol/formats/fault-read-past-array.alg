% The format needs more characters than the array has.
BEGIN
  FILE LP(KIND=PRINTER);
  ARRAY A[0:9]; REAL X, Y;

  READ(A(80), <T50,A6,I10>, X, Y);
END.
