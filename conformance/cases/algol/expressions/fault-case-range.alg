% A CASE expression has no arm for this index.
BEGIN
  INTEGER I;
  I := 2; I := CASE I OF (5, 6)
END.
