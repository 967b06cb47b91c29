% Numeric phrases on input, where blanks are zeros.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  INTEGER I; REAL R; DOUBLE D; BOOLEAN B;

  READ(CR, <D11.4>, R); WRITE(LP, <U>, R);
  READ(CR, <D11.4>, R); WRITE(LP, <U>, R);
  READ(CR, <D11.4>, R); WRITE(LP, <F10.7>, R);
  READ(CR, <D11.4>, R); WRITE(LP, <F10.7>, R);
  READ(CR, <D11.4>, R); WRITE(LP, <U>, R);
  READ(CR, <D11.4>, R); WRITE(LP, <U>, R);
  READ(CR, <D11.4>, R); WRITE(LP, <U>, R);
  READ(CR, <D7.2>, R); WRITE(LP, <U>, R);
  READ(CR, <F7.2>, R); WRITE(LP, <U>, R);
  READ(CR, <E4.1>, R); WRITE(LP, <U>, R);
  READ(CR, <I3>, I); WRITE(LP, <U>, I);
  READ(CR, <I6>, I); WRITE(LP, <U>, I);
  READ(CR, <I7>, I); WRITE(LP, <U>, I);
  READ(CR, <I5>, I); WRITE(LP, <U>, I);
  READ(CR, <J7>, I); WRITE(LP, <U>, I);
  READ(CR, <I21>, D); WRITE(LP, <I21>, D);
  READ(CR, <I4>, I); WRITE(LP, <U>, I);
  READ(CR, <R10.4>, R); WRITE(LP, <R10.4>, R);
  READ(CR, <R10.4>, D); WRITE(LP, <R10.4>, D);
  READ(CR, <R10.4>, I); WRITE(LP, <R10.4>, I);
  READ(CR, <R10.4>, D); WRITE(LP, <R10.4>, D);
  READ(CR, <R10.4>, I); WRITE(LP, <R10.4>, I);
  READ(CR, <R10.9>, R); WRITE(LP, <R10.9>, R);
  READ(CR, <R10.9>, I); WRITE(LP, <R10.9>, I);
  READ(CR, <R10.4>, D); WRITE(LP, <R10.4>, D);
  READ(CR, <R20.4>, R); WRITE(LP, <R20.4>, R);
  READ(CR, <R20.4>, D); WRITE(LP, <R20.4>, D);
  READ(CR, <R10.4>, R); WRITE(LP, <R10.4>, R);
  READ(CR, <S2,R10.2>, R); WRITE(LP, <U>, R);
  READ(CR, <S1,R10.2>, R); WRITE(LP, <U>, R);
  READ(CR, <S1,R10.2>, R); WRITE(LP, <U>, R);
  READ(CR, <S-1,R10.2>, R); WRITE(LP, <U>, R);
  READ(CR, <S1,R10.2>, R); WRITE(LP, <U>, R);
  READ(CR, <Z4.1>, R); WRITE(LP, <U>, R);
  READ(CR, <Z4.1>, I); WRITE(LP, <U>, I);
  READ(CR, <Z3>, B); WRITE(LP, <L4>, B);
  READ(CR, <T13,I3>, I); WRITE(LP, <U>, I);
  READ(CR, <T1,I4>, I); WRITE(LP, <U>, I);
  READ(CR, <T15,I4>, I); WRITE(LP, <U>, I);
  READ(CR, <G,I2>, I); WRITE(LP, <U>, I);
  READ(CR, <X2,I2>, I); WRITE(LP, <U>, I);
END.
