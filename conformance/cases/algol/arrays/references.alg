% Equivalent arrays and array references see the same store with their
% own class and bounds.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  FORMAT WORDS(5(H12,X1));
  FORMAT REALS(6(F11.6));
  REAL ARRAY R[0:9], M[1:2, 1:3, 0:4];
  INTEGER ARRAY I[2] = R;
  EBCDIC ARRAY E[0] = R[*];
  HEX ARRAY H[1] = E;
  DOUBLE ARRAY D[0] = M[1, 1, *];
  ARRAY REFERENCE ROW, OTHER[10], PLANE[0, 0];
  ARRAY ALIAS[0] = ROW;
  I[2] := 25.234; WRITE(OUT, REALS, R[0]);
  R[0] := 25.234; WRITE(OUT, REALS, REAL(I[2]));
  WRITE(OUT, INTS, SIZE(E), SIZE(H), SIZE(D));
  R[1] := "ABCDEF"; WRITE(OUT, WORDS, REAL(E[7], 2), REAL(H[14], 1));
  PLANE := M[2, *, *]; ROW := PLANE[2, *]; ROW[14] := 77;
  WRITE(OUT, INTS, M[2, 3, 4], ALIAS[4], SIZE(PLANE), SIZE(ROW));
  OTHER := E; ROW :=: OTHER;
  WRITE(OUT, INTS, SIZE(ROW), OTHER[14]);
END.
