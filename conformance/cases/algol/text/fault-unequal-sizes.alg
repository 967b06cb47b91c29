% Source and destination need the same character size.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  REPLACE POINTER(A) BY POINTER(B, 4) FOR 2;
  DISPLAY("NOT REACHED");
END.
