% A REPLACE cannot write past the end of the row.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  REPLACE POINTER(A) + 8 BY "FIVE!";
  DISPLAY("NOT REACHED");
END.
