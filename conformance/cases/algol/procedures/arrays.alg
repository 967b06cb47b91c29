% A formal array has its own lower bound, or with `*` the actual
% array's.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  INTEGER ARRAY V[5:7], M[1:2, -1:1];
  PROCEDURE OWNBOUND(A); INTEGER ARRAY A[1]; A[1] := * + 1;
  PROCEDURE SAMEBOUND(A, K); VALUE K; ARRAY A[*]; INTEGER K;
    A[K] := * + 10;
  PROCEDURE MIXED(A); INTEGER ARRAY A[0, *];
    BEGIN A[0, -1] := * + 100; SAMEBOUND(A[1, *], 1) END;
  PROCEDURE UNUSED(A, P); ARRAY A[*]; PROCEDURE P; ;
  OWNBOUND(V); SAMEBOUND(V, 7); OWNBOUND(M[2, *]); MIXED(M);
  UNUSED(NULL, NULL);
  WRITE(OUT, INTS, V[5], V[7], M[2, -1], M[1, -1], M[2, 1]);
END.
