BEGIN
  NUMBER V[2], K;
  REAL X;
  DEFINE PAIR(A, B) = A + B #;
  'LET V[2] := 1;
  'LET K := X;
  'FOR K := 1 STEP 0 UNTIL 2 DO 'BEGIN 'END;
  'INVOKE NOTHING;
  X := PAIR(1);
$ SET OMIT = (
END.
