% The A, C, O and G phrases with words, pointers and strings.
BEGIN
  FILE LP(KIND=PRINTER);
  EBCDIC ARRAY E[0:9]; POINTER P; STRING S;

  P := E[0];
  REPLACE P BY "ABCDEFGHIJ";
  S := "WORLD";
  WRITE(LP, <"[",A9,"]">, "DEFGHI");
  WRITE(LP, <"[",A4,"]">, "A");
  WRITE(LP, <"[",A11,"]">, P FOR 7);
  WRITE(LP, <"[",C9,"]">, "DEFGHI");
  WRITE(LP, <"[",A4,"]">, "ABCD");
  WRITE(LP, <"[",C5,"]">, 80"ABCD");
  WRITE(LP, <"[",C11,"]">, P FOR 7);
  WRITE(LP, <"[",A3,"]">, P FOR 7);
  WRITE(LP, <"[",C3,"]">, P FOR 7);
  WRITE(LP, <"[",A4,"]">, P + 2);
  WRITE(LP, <"[",A10,"]">, E);
  WRITE(LP, <"[",A2,"]">, E[8]);
  WRITE(LP, <"[",A*,"]">, 5, E);
  WRITE(LP, <"[",A4,"]">, POINTER(E, 4));
  WRITE(LP, <"[",A7,"]">, S);
  WRITE(LP, <"[",C2,"]">, S);
  WRITE(LP, <"[",2U,"]">, S, P FOR 2);
  WRITE(LP, <"[",A12,"]">, DOUBLE("TWELVE", " CHARS"));
  WRITE(LP, <"[",A18,"]">, "LONGER THAN A WORD");
  WRITE(LP, <"[",2O,"]">, "UNEDIT", P);
  WRITE(LP, <"[",O,"]">, P FOR 2);
  WRITE(LP, <"[",G,I1,"]">, 1);
END.
