% A format with no phrase for an element does not go round for ever.
BEGIN
  FILE LP(KIND=PRINTER);
  ARRAY A[0:9]; REAL X, Y;

  WRITE(A, <"TEXT">, X);
END.
