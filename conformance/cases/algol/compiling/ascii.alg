% ASCII changes the default of literals, pointers and strings.
BEGIN
  FILE OUT(KIND=REMOTE);
  REAL E, A;
  E := "A";
$ SET ASCII
  A := "A";
  BEGIN
    STRING S;
    S := "az";
    WRITE(OUT, <4I4>, E, A, 8"A", FIRST(S))
  END
END.
