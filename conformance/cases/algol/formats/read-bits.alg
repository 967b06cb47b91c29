% The H, K and L phrases on input.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  INTEGER I; REAL R; DOUBLE D; BOOLEAN B;

  READ(CR, <H2>, R); WRITE(LP, <H12>, R);
  READ(CR, <H12>, R); WRITE(LP, <H12>, R);
  READ(CR, <H3>, R); WRITE(LP, <H12>, R);
  READ(CR, <H8>, R); WRITE(LP, <H12>, R);
  READ(CR, <H4>, R); WRITE(LP, <H12>, R);
  READ(CR, <H14>, R); WRITE(LP, <H12>, R);
  READ(CR, <H5>, D); WRITE(LP, <H24>, D);
  READ(CR, <H15>, D); WRITE(LP, <H24>, D);
  READ(CR, <K2>, R); WRITE(LP, <K16>, R);
  READ(CR, <K16>, R); WRITE(LP, <K16>, R);
  READ(CR, <K3>, R); WRITE(LP, <K16>, R);
  READ(CR, <K7>, R); WRITE(LP, <K16>, R);
  READ(CR, <K3>, R); WRITE(LP, <K16>, R);
  READ(CR, <K4>, D); WRITE(LP, <K32>, D);
  READ(CR, <K19>, D); WRITE(LP, <K32>, D);
  READ(CR, <L1>, B); WRITE(LP, <H12>, B);
  READ(CR, <L3>, B); WRITE(LP, <H12>, B);
  READ(CR, <L6>, B); WRITE(LP, <H12>, B);
  READ(CR, <L1>, B); WRITE(LP, <H12>, B);
  READ(CR, <L1>, D); WRITE(LP, <H24>, D);
END.
