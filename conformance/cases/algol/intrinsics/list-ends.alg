% LISTLOOKUP does not test the value of the word whose link ends the list.
BEGIN
  FILE OUT(KIND = PRINTER);
  ARRAY A[0:9];
  A[1] := 4; A[4] := 2 & 10[47:28]; A[2] := 7 & 20[47:28]; A[7] := 0 & 30[47:28];
  WRITE(OUT, <4I3>, LISTLOOKUP(10, A, 1), LISTLOOKUP(11, A, 1),
    LISTLOOKUP(21, A, 1), LISTLOOKUP(1, A, 7))
END.
