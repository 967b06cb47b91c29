% VALUE arrays and FILL: repeats, short and long literals, two-word
% elements, too many and too few values.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  FORMAT WORDS(5(H12,X1));
  VALUE ARRAY V(1, 2(7, 2(8)), "AB", "LONGER STRING", 2 ** 4 - 1, -3);
  DOUBLE VALUE ARRAY W(5, 1@@0 / 4);
  COMPLEX VALUE ARRAY Z(2, COMPLEX(1, -1));
  BOOLEAN VALUE ARRAY B(TRUE, 1 > 2);
  EBCDIC VALUE ARRAY E(80"AB", "CD");
  ARRAY A[0:1, 1:6]; DOUBLE ARRAY D[0:1];
  WRITE(OUT, INTS, SIZE(V), V[0], V[1], V[3], V[4], V[11], V[12]);
  WRITE(OUT, WORDS, V[7], V[8], V[10], REAL(E[0], 6), REAL(E[6], 6));
  WRITE(OUT, INTS, SIZE(W), W[0], W[1] * 8, REAL(Z[0]), IMAG(Z[1]),
    REAL(B[0]), REAL(B[1]));
  FILL A[1, *] WITH 250(9);
  FILL A[1, *] WITH .25, "ALGOL", """, "LONGER S";
  WRITE(OUT, WORDS, A[1, 1], A[1, 2], A[1, 3], A[1, 5], A[1, 6]);
  FILL D WITH 3, 4@@0, 5; WRITE(OUT, INTS, D[0], D[1], A[0, 1]);
END.
