% ENTIER goes down, INTEGERT toward zero, INTEGER to the nearest with
% ties upward, and DINTEGER to the nearest with ties away from zero.
% ENTIER keeps the two wrong ranges that the manual describes.
BEGIN
  FILE OUT(KIND=PRINTER);
  REAL X;
  FOR X := 2.5, -2.5, -0.25, 7, -7, -1@-15, 0.99999999999,
           274877906945, -274877906945 DO
    WRITE(OUT, <4I15>, ENTIER(X), INTEGERT(X), INTEGER(X),
          DINTEGER(X))
END.
