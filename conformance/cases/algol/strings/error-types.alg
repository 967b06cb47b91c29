% Strings of different character types do not mix.
BEGIN
  STRING S;
  ASCII STRING SEVEN;
  HEX STRING FOUR;
  BOOLEAN B;
  S := SEVEN;
  S := S CAT FOUR;
  B := S = SEVEN;
  S := REPEAT(S, -1);
END.
