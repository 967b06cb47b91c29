% Operands of the wrong type, and malformed expressions and
% statements.
BEGIN
  REAL X; INTEGER I; BOOLEAN B; COMPLEX C;
  X := B;
  IF X THEN BEGIN B := 1 END;
  X := C;
  B := C < C;
  X := X * -1;
  X := "SEVEN CH";
  X := I.[48:1];
  X := I.[7:8] := 1;
  X :=: I;
  CASE I OF BEGIN 1: 1: ; 1024: END;
  GO TO X;
  X := 1 I := 2
END.
