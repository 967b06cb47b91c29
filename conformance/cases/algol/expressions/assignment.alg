% A value is converted as it passes leftward; the target is found
% first, and once.
BEGIN
  FILE OUT(KIND=REMOTE);
  FORMAT INTS(12(J13,X1));
  DOUBLE D1, D2; REAL R1, R2; INTEGER I, N;
  INTEGER ARRAY A[0:9];
  BOOLEAN B;
  D2 := R2 := N := R1 := D1 := 1.414213562373095048801@@0;
  WRITE(OUT, <F23.21, F14.11, I2, 2F4.1>, D1, R1, N, R2, D2);
  A[1] := 40; A[I := I + 1] := * + 2;
  WRITE(OUT, INTS, I, A[1], A[2]);
  A[I + 2] := I := 8; WRITE(OUT, INTS, A[3], I);
  I := * * 2 + 1; B := * OR I = 17; WRITE(OUT, INTS, I, REAL(B));
  IF I := I + 1 > 17 THEN WRITE(OUT, INTS, I, 1 + I := 4, I);
  I := 255; I.[3:4] := I := 1; WRITE(OUT, INTS, I);
  I := 1; A[1] := 5; I :=: A[I]; WRITE(OUT, INTS, I, A[1], A[5]);
  D1 := 1; D2 := 2; D1 :=: D2; WRITE(OUT, INTS, D1, D2);
END.
