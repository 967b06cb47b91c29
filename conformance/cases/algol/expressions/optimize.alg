% Under OPTIMIZE a condition stops early, but side effects still
% happen.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  $ SET OPTIMIZE
  ARRAY A[0:3]; INTEGER I, CALLS;
  BOOLEAN PROCEDURE NOTED; CALLS := * + 1;
  WHILE I < 4 AND A[I] = 0 DO I := * + 1;
  IF I = 4 OR A[I] = 0 OR NOTED THEN WRITE(OUT, INTS, I, CALLS);
END.
