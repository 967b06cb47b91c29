% A numbered CASE statement without ELSE faults on a number that it
% lacks.
BEGIN
  INTEGER I;
  I := 2; CASE I OF BEGIN 1: ; 3: END
END.
