% The text ends inside a block.
BEGIN
  REAL X;
  IF X = 0 THEN BEGIN X := 1
END.
