% A sum turns real with no fault; storing it in an INTEGER faults.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT TRUTHS(20(L1,X1));
  INTEGER I; REAL R;
  I := 549755813887; R := I + 1; WRITE(OUT, TRUTHS, R > I);
  I := I + 1
END.
