% A program that is a procedure can call itself.
PROCEDURE DESCEND(N); VALUE N; INTEGER N;
BEGIN
  FILE OUT(KIND=REMOTE);
  WRITE(OUT, <J3>, N);
  IF N < 2 THEN DESCEND(N + 1)
END.
