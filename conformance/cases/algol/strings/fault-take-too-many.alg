% TAKE cannot take more characters than the string has.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  S := "ABC"; S := TAKE(S, 4);
  DISPLAY("NOT REACHED");
END.
