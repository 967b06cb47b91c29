% DECIMAL needs exactly one number.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  S := "1@2.5"; X := DECIMAL(S);
  DISPLAY("NOT REACHED");
END.
