% The format needs more characters than the record has.
BEGIN
  FILE LP(KIND=PRINTER);
  ARRAY A[0:9]; REAL X, Y;

  WRITE(A(15,3), <X5,I15>, 1, 2, 3);
END.
