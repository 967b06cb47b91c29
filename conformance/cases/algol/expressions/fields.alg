% Partial words and concatenation, with constant and variable bounds,
% wrapping round the word.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  FORMAT WORDS(5(H12,X1));
  REAL X, Y, Z; INTEGER L, F, N; BOOLEAN B;
  DEFINE LOWF = [7:8] #;
  X := 32767; Y := 1024; Z := 1;
  WRITE(OUT, WORDS, X & Y[47:11:4], X & Y[47:12], Y & X[39:20],
    Y & Z[46:1]);
  WRITE(OUT, WORDS, 0 & Y[11:11], 0 & X[23:48],
    X & Y[39:12] & Z[47:1], Y & X[19:15:8]);
  Z := 2;
  WRITE(OUT, WORDS, X.[5:6], Y.[11:4], Z.[19:48], X.[23:24],
    X.[23:20]);
  L := 19; F := 15; N := 8;
  WRITE(OUT, WORDS, Y & X[L:F:N], Y & X[L:N], X.[F:N], X.[L:0]);
  Y.[L:N] := 4"A5"; Y.LOWF := 3 + 4; B.[4:1] := TRUE;
  WRITE(OUT, WORDS, Y, REAL(B & TRUE[0:1]), REAL(B.[4:1]));
  WRITE(OUT, INTS, 2 ** 4 & 1[0:0:1], (2 ** 4) & 1[0:0:1],
    0 & 1 + 2[7:4]);
END.
