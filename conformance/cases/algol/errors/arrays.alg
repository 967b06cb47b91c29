% Faults in declaring and using arrays.
BEGIN
  ARRAY A[0:9], M[0:1, 0:1], BACK[5:1];
  OWN ARRAY SAME[0] = A;
  ARRAY REFERENCE R[0];
  DOUBLE ARRAY REFERENCE D[0, 0];
  EBCDIC ARRAY E[0:5];
  VALUE ARRAY V(1), W(A[0]);
  A[1, 2] := 0;
  V[0] := 2;
  A := R;
  R := M;
  D := M;
  BEGIN ARRAY INNER[0:1]; R := INNER END;
  FILL E WITH 0;
  FILL A WITH 9999(9999(0))
END.
