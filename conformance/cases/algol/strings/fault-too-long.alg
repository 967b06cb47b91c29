% A string holds at most 65534 characters.
BEGIN
  ARRAY A, B[0:1];
  POINTER P;
  STRING S;
  REAL X;
  S := REPEAT("AB", 32767); S := S CAT "C";
  DISPLAY("NOT REACHED");
END.
