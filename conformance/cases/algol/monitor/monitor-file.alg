% MONITOR writes each assignment and each label passed. It is blind to
% earlier procedures, name parameters, FOR and READ.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  INTEGER N; LABEL FINISH; ARRAY ALL[0:3], ONE[0:3];
  REAL X; BOOLEAN B; INTEGER ARRAY GRID[1:2, -1:1];
  PROCEDURE EARLY; N := 1;
  MONITOR LP(N, ALL, ONE[1], FINISH), LP(X, B, GRID);
  PROCEDURE THROUGH(V); INTEGER V; V := 0;

  EARLY; FOR N := 1, 2 DO; READ(CR, /, N); THROUGH(N);
  N := 27;
  ALL[0] := N;
  ONE[0] := 23;
  ONE[1] := ALL[0] * 2;
  X := 0.5;
  B := TRUE;
  GRID[2, -1] := N := * + 1;
  FINISH:
END.
