% A pointer must be assigned before it is used.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  X := OFFSET(P);
  DISPLAY("NOT REACHED");
END.
