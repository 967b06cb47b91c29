% A value array cannot be changed through a formal array.
BEGIN
  VALUE ARRAY V(1, 2);
  PROCEDURE CLEAR(A); ARRAY A[0]; A[0] := 0;
  CLEAR(V)
END.
