% A pointer cannot move before the start of its row.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  P := POINTER(A) - 1;
  DISPLAY("NOT REACHED");
END.
