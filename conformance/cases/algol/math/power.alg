% Exponentiation: integers stay integers while they fit, an exponent
% of zero gives the integer 1, and any other result is normalized.
BEGIN
  FILE OUT(KIND=PRINTER);
  PROCEDURE SHOW(X, Y);
    VALUE X, Y; REAL X, Y;
    WRITE(OUT, <H12, F18.4>, X ** Y, X ** Y);
  SHOW(3, 4);
  SHOW(-2, 5);
  SHOW(0, 3);
  SHOW(2, 38);
  SHOW(2, 39);
  SHOW(2, -1);
  SHOW(2.5, 0);
  SHOW(3.0, 2);
  SHOW(-1.5, 3);
  SHOW(16, 0.25)
END.
