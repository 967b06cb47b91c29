% The three POT tables together give any power of ten.
BEGIN
  FILE OUT(KIND=PRINTER);
  INTEGER N;
  WRITE(OUT, <2F28.1>, POTL[0], POTL[23]);
  FOR N := 63, 64, 4095, 4096, 29603 DO
    WRITE(OUT, <F24.15>,
      DLOG(POTL[N MOD 64] * POTC[N DIV 64 MOD 64] * POTH[N DIV 4096]))
END.
