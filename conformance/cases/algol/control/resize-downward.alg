% Upper dimensions and string arrays only grow.
BEGIN
  ARRAY M[0:3, 0:1];
  STRING ARRAY S[0:3];
  RESIZE(M, 2, RETAIN);
  RESIZE(S, 2, RETAIN);
  DISPLAY(STRING(SIZE(M), *) CAT STRING(SIZE(S), *))
END.
