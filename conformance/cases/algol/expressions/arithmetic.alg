% Precedence, left-to-right powers, DIV, MOD, MUX and the types of
% results, each from variables and from constants.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  FORMAT WORDS(5(H12,X1));
  FORMAT TRUTHS(20(L1,X1));
  INTEGER I, J; REAL X; DOUBLE D;
  I := 2; J := 7;
  WRITE(OUT, INTS, 1 + I * 3 ** I, I ** 3 ** I, -I ** 2, J - I - 1);
  WRITE(OUT, INTS, 1 + 2 * 3 ** 2, 2 ** 3 ** 2, -2 ** 2, 7 TIMES 2);
  WRITE(OUT, INTS, J DIV I, -J DIV I, J MOD I, -J MOD I, 7.9 DIV I);
  WRITE(OUT, TRUTHS, 6 / I IS 3, 6 / I = 3, I ** 3 IS 8, J ** 0 IS 1);
  WRITE(OUT, TRUTHS, I ** (-2) = 0.25, 7.5 MOD I = 1.5, @2 = 100,
    69. = 69, I ** 39 IS 2 ** 39, I ** 50 IS 2 ** 50);
  I := 549755813887; X := I + 1;
  WRITE(OUT, WORDS, I, X, 8 ** 13 - 1);
  D := I MUX I;
  WRITE(OUT, INTS, D DIV I, D MOD 1000000);
  I := 2.5; J := -2.5; WRITE(OUT, INTS, I, J);
END.
