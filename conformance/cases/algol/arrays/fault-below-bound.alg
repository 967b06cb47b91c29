% A subscript below the lower bound.
BEGIN
  ARRAY A[5:9, 1:2]; INTEGER I;
  I := 4; A[I, 1] := 1
END.
