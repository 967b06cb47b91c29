% The U phrase.
BEGIN
  FILE LP(KIND=PRINTER);

  WRITE(LP, <"[",U,"]">, -123.4567);
  WRITE(LP, <"[",U,"]">, 789);
  WRITE(LP, <"[",U10,"]">, 1.5@@275);
  WRITE(LP, <"[",U5,"]">, 1234567);
  WRITE(LP, <"[",U10.4,"]">, 1);
  WRITE(LP, <"[",U10.4,"]">, 123.456);
  WRITE(LP, <"[",U5.8,"]">, 1);
  WRITE(LP, <"[",U5.8,"]">, 123.456);
  WRITE(LP, <"[",2U,"]">, TRUE, FALSE);
  WRITE(LP, <"[",U3,"]">, 1234567);
  WRITE(LP, <"[",U,"]">, 1/3);
  WRITE(LP, <"[",U,"]">, 0.0);
END.
