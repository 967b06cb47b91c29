% The list needs more records than the blocking gives.
BEGIN
  FILE LP(KIND=PRINTER);
  ARRAY A[0:9]; REAL X, Y;

  WRITE(A(20,2), <X5,I15>, 1, 2, 3);
END.
