% An array reference is unusable once NULL is assigned to it.
BEGIN
  ARRAY A[0:1]; ARRAY REFERENCE R[0];
  R := A; R[0] := 1; R := NULL; R[0] := 1
END.
