% The empty string has no first character.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  X := FIRST(S);
  DISPLAY("NOT REACHED");
END.
