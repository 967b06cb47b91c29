% The constant behind a literal cannot be changed.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  REPLACE POINTER("FIXED") BY "X";
  DISPLAY("NOT REACHED");
END.
