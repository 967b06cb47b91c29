% A SCAN that finds nothing stops at the end of the row.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  SCAN POINTER(A) UNTIL = "Z";
  DISPLAY("NOT REACHED");
END.
