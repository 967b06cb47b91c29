% Every alias follows a RESIZE, in its own element size.
BEGIN
  FILE OUT(KIND=REMOTE);
  ARRAY W[0:5], M[1:2, 0:5, -4:4];
  EBCDIC ARRAY E[0] = W;
  HEX ARRAY H[0] = W;
  DOUBLE ARRAY D[0] = W;
  HEX ARRAY DIGITS[0:9];
  EBCDIC ARRAY PAIRS[0] = DIGITS;
  ARRAY REFERENCE R[1];
  STRING ARRAY S[0:1];
  FORMAT F(6I4);
  R := W; W[5] := 55;
  RESIZE(E, 50, RETAIN);
  WRITE(OUT, F, SIZE(W), SIZE(E), SIZE(R), R[6]);
  RESIZE(H, 29, DISCARD);
  WRITE(OUT, F, SIZE(H), SIZE(E), SIZE(W), SIZE(D));
  RESIZE(DIGITS, 29);
  WRITE(OUT, F, SIZE(DIGITS), SIZE(PAIRS));
  W[2] := 22; RESIZE(W, 2000, PAGED); W[1999] := 7;
  WRITE(OUT, F, W[2], R[2000]);
  RESIZE(M[1, 0, *], 3); M[1, 5, 4] := 9;
  RESIZE(M[1, *, *], 8, RETAIN);
  WRITE(OUT, F, SIZE(M[1, *, *]), SIZE(M[2, *, *]), SIZE(M[1, 0, *]),
    SIZE(M[1, 7, *]), M[1, 5, 4]);
  S[1] := "KEPT"; RESIZE(S, 4, RETAIN);
  WRITE(OUT, <A4, 2I2>, S[1], LENGTH(S[3]), SIZE(S));
  DEALLOCATE(W);
  WRITE(OUT, F, W[2], R[2000])
END.
