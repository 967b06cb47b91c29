% A name parameter that stands for an expression cannot be assigned
% to.
BEGIN
  REAL R;
  PROCEDURE CLEAR(X); REAL X; X := 0;
  CLEAR(R + 1)
END.
