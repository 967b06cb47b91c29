% A variable bit number beyond 47 faults.
BEGIN
  INTEGER I;
  I := 48; I := I.[I:1]
END.
