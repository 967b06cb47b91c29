% Character constructs that the compiler must refuse.
BEGIN
  ARRAY A[0:9];
  POINTER P, Q;
  BOOLEAN B;
  TRUTHSET MIXED("AB" OR 4"12");
  TRANSLATETABLE UNEVEN("ABC" TO "XY");
  PICTURE UNKNOWN(99 K);
  REPLACE P BY "A" FOR 3 DIGITS;
  REPLACE P BY Q;
  B := P > Q;
  P := POINTER(A, 5);
  P := 3;
END.
