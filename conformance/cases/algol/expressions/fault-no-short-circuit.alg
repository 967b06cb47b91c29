% Without OPTIMIZE the right side of AND is evaluated.
BEGIN
  ARRAY A[0:3]; INTEGER I;
  WHILE I < 4 AND A[I] = 0 DO I := * + 1
END.
