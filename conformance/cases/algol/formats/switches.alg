% SWITCH FORMAT and SWITCH LIST count from 0 and evaluate their
% entries at each use. All four kinds can be parameters.
BEGIN
  FILE LP(KIND=PRINTER);
  INTEGER I, N;
  FORMAT F("F", I2);
  SWITCH FORMAT INNER := ("X", I2), <"Y", I2>;
  SWITCH FORMAT SF := F, ("G", 2I2), INNER[N];
  LIST ONE(I), TWO(I, N);
  SWITCH LIST SL := ONE, TWO, SL[N];
  PROCEDURE SHOW(FMT, L); FORMAT FMT; LIST L;
    WRITE(LP, FMT, L);
  PROCEDURE PICK(FS, LS, K); VALUE K; INTEGER K;
    SWITCH FORMAT FS; SWITCH LIST LS;
    SHOW(FS[K], LS[K]);

  FOR I := 0, 1, 2 DO WRITE(LP, SF[I], SL[I]);
  N := 1; I := 7;
  WRITE(LP, SF[2], 5);
  SHOW(F, TWO);
  PICK(SF, SL, 1);
  WRITE(LP, SF[N + 2]);
END.
