% A name parameter in a list may stand for a variable, an element or
% an expression.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  INTEGER I; ARRAY A[0:2];
  PROCEDURE GET(X); REAL X; READ(CR, /, X);
  PROCEDURE PUT(X); REAL X;
  BEGIN LIST L(X); WRITE(LP, <F5.1>, L) END;
  REAL R;

  GET(R); I := 2; GET(A[I]);
  PUT(R); PUT(A[I]); PUT(R + A[2]);
  GET(R + 1);
END.
