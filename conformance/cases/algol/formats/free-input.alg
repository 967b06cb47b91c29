% Free-field input: every kind of field, with commas and with blanks
% between.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  INTEGER I, J, K; REAL X, Y, Z; DOUBLE D; BOOLEAN P, Q;
  COMPLEX C; STRING S, T; EBCDIC ARRAY E[0:9];

  READ(CR, /, I, X, Y); WRITE(LP, /, I, X, Y);
  READ(CR, //, I, J); WRITE(LP, /, I, J);
  READ(CR, /, I); WRITE(LP, /, I);
  READ(CR, /, X, Y, Z); WRITE(LP, <2A6, A2>, X, Y, Z);
  READ(CR, /, S, I); WRITE(LP, /, S, I);
  READ(CR, //, S, I, E, T); WRITE(LP, /, S, I, E FOR 3, T);
  READ(CR, /, X, I); WRITE(LP, /, X, I);
  READ(CR, /, X, Y); WRITE(LP, <H3, I3>, X, Y);
  I := J := K := 9;
  READ(CR, /, I, J, K); WRITE(LP, /, I, J, K);
  READ(CR, /, I, J, K); WRITE(LP, /, I, J, K);
  READ(CR, /, I, J, K); WRITE(LP, /, I, J, K);
  READ(CR, /, P, Q, D, C, X); WRITE(LP, /, P, Q, D, C, X);
END.
