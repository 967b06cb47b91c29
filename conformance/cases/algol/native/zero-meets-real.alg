% A variable is zero on one path and a real on the other, in native
% arithmetic. Only the second call takes the path that sets it.
BEGIN
  FILE OUT(KIND=PRINTER);
  BOOLEAN ARRAY WANTED[0:12];
  REAL PROCEDURE PART;
  BEGIN
    REAL X;
    IF WANTED[6] THEN X := 3.0;
    PART := X
  END;
  REAL FIRST;
  FIRST := PART;
  WANTED[6] := TRUE;
  WRITE(OUT, <2F6.2>, FIRST, PART)
END.
