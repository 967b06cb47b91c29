% INTMODE is the code that the program sees; the host file is the same.
BEGIN
  FILE OUT(KIND=REMOTE),
    A(KIND=DISK, TITLE="TEXT.", INTMODE=ASCII, MAXRECSIZE=1),
    E(KIND=DISK, TITLE="TEXT.", MAXRECSIZE=1);
  ARRAY R[0:0];
  READ(A, 1, R); WRITE(OUT, <H12>, R[0]);
  READ(E, 1, R); WRITE(OUT, <H12>, R[0])
END.
