% The A, C and O phrases on input.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  INTEGER I; REAL R; DOUBLE D; BOOLEAN B;
  EBCDIC ARRAY E[0:17]; POINTER P; STRING S;

  P := E[0];
  READ(CR, <A9>, R); WRITE(LP, <A6>, R);
  READ(CR, <A4>, R); WRITE(LP, <H12>, R);
  READ(CR, <A12>, P); WRITE(LP, <A12>, P);
  READ(CR, <C9>, R); WRITE(LP, <A6>, R);
  READ(CR, <C4>, R); WRITE(LP, <H12>, R);
  READ(CR, <A5>, I); WRITE(LP, <H12>, I);
  READ(CR, <A14>, D); WRITE(LP, <A12>, D);
  READ(CR, <T8,A6>, R); WRITE(LP, <A6>, R);
  READ(CR, <O>, R); WRITE(LP, <O>, R);
  READ(CR, <O>, R); WRITE(LP, <O>, R);
  READ(CR, <A9>, S); WRITE(LP, <U>, S);
  READ(CR, <A12>, P FOR 14); WRITE(LP, <A28>, POINTER(E, 4));
  READ(CR, <C12>, P FOR 14); WRITE(LP, <A28>, POINTER(E, 4));
END.
