% Free-field output: names, separators, columns, and items that never
% split.
BEGIN
  FILE LP(KIND=PRINTER);
  FILE TTY(KIND=REMOTE, MAXRECSIZE=12);
  INTEGER K; REAL X; DOUBLE W; STRING T; COMPLEX C;
  EBCDIC ARRAY E[0:7];
  LIST SOME(K, *X);

  K := 25; X := 1002459; W := 25@@5; T := "string";
  WRITE(TTY, */, K, X, W, T, K+X, X-W, T||" ABCDE", 7.2);
  WRITE(LP, //, K, TRUE, -0.5, "TEXT", 1.5@-20);
  WRITE(LP, /, SOME);
  WRITE(LP, *//, SOME);
  C := COMPLEX(1, -2);
  WRITE(LP, /, *K, C);
  WRITE(LP, [3]/[5], 1, 22, 333, 3.14159, "TOO WIDE");
  WRITE(TTY, [4]//, 1, 2, 3, 4, 5);
  WRITE(TTY, /[30], 1, 2, 3);
  WRITE(E, /, 123456789);
  WRITE(LP, <A8>, E);
END.
