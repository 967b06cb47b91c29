% An array, an element or a pointer in place of a file, with and
% without blocking.
BEGIN
  FILE LP(KIND=PRINTER);
  ARRAY A[0:9], B[0:9]; EBCDIC ARRAY E[0:11]; HEX ARRAY H[0:5];
  POINTER P; INTEGER I, J; REAL W;

  W := "  ITEM";
  WRITE(A(15,4), <".",X2,A6,I2,X4>, W, 1, W, 2, W, 3, W, 4);
  WRITE(LP, <A60,"|">, POINTER(A));
  READ(A(15,4), <T10,I2>, I, J); WRITE(LP, /, I, J);
  REPLACE E BY "." FOR 12; P := E[2];
  WRITE(P(4), <I3>, 42); WRITE(LP, <A12>, E);
  WRITE(E[8], <"AB">); WRITE(LP, <A12,"|">, E);
  WRITE(A[9], <I6>, 123456); READ(A[9], <I2/I4>, I, J);
  WRITE(LP, /, I, J);
  WRITE(E, /, 7, 8); READ(E, /, J, I); WRITE(LP, /, I, J);
  WRITE(H, <H6>, 4"12ABCD"); READ(H, <I2>, I);
  WRITE(LP, <A6,I3>, H, I);
  WRITE(B, *, 5, 6, 7); READ(B[1], *, I, J); WRITE(LP, /, I, J);
  READ(B, 2, A); WRITE(LP, <2I2,X1,A3>, A[0], A[1], A[3]);
END.
