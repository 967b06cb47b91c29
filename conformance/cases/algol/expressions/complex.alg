% Complex arithmetic, relations, arrays, parameters and functions.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT TRUTHS(20(L1,X1));
  COMPLEX A, B; COMPLEX ARRAY V[1:2];
  COMPLEX PROCEDURE TWICE(Z); VALUE Z; COMPLEX Z; TWICE := Z + Z;
  PROCEDURE SHOW(Z); COMPLEX Z; WRITE(OUT, <2F7.2>, REAL(Z), IMAG(Z));
  A := COMPLEX(3, 4); B := COMPLEX(1, -2);
  SHOW(A + B); SHOW(A - 1); SHOW(A * B); SHOW(A / B); SHOW(-A);
  SHOW(A ** 2); SHOW(CONJUGATE(A)); SHOW(CABS(A)); SHOW(CSQRT(A));
  SHOW(CEXP(B)); SHOW(CLN(A)); SHOW(CSIN(B)); SHOW(CCOS(B));
  V[2] := TWICE(A); V[2] := * + TWICE(1); V[1] :=: V[2]; SHOW(V[1]);
  WRITE(OUT, TRUTHS, A = COMPLEX(3.0, 4), A = 3, A NEQ B, V[2] = 0,
    A = COMPLEX(4, 4));
END.
