% Mistakes in formats are reported where they stand, several to a run.
BEGIN
  FILE LP(KIND=PRINTER);
  FORMAT F1(I);
  FORMAT F2(F8);
  FORMAT F3(4030I2);
  FORMAT F4(Q5, "X");
  FORMAT F5(PA6);
  FORMAT F6(4"ABC");
  ARRAY A[0:1]; LABEL L; BOOLEAN B;

  WRITE(LP, <2(I2>, 1);
  READ(A, 1, A) [L];
  B := READ(LP, 1, A) [L];
  WRITE(LP, <I2>, L);
  L:
END.
