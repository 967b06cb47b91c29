% Complex arithmetic and functions. A complex list item is two reals.
BEGIN
  FILE OUT(KIND=PRINTER);
  FORMAT ROW(4F14.8);
  COMPLEX Z, W;
  Z := COMPLEX(1.5, -2);
  W := COMPLEX(0.25, 3);
  WRITE(OUT, ROW, Z + W, Z - W);
  WRITE(OUT, ROW, Z * W, Z / W);
  WRITE(OUT, ROW, Z ** 3, Z ** 0.75);
  WRITE(OUT, ROW, CSQRT(Z), CSQRT(-4));
  WRITE(OUT, ROW, CEXP(Z), CLN(Z));
  WRITE(OUT, ROW, CSIN(Z), CCOS(Z));
  WRITE(OUT, ROW, CONJUGATE(Z), CABS(Z), IMAG(Z))
END.
