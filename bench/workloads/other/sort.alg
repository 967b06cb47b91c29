% The SORT statement, with input, output and compare procedures, on
% records of five words. Prints a checksum of the order.
BEGIN
  DEFINE ROUNDS = 40#, RECORDS = 100000#;
  FILE OUT(KIND=PRINTER);
  INTEGER MADE, SEED, CHECK;

  BOOLEAN PROCEDURE PRODUCE(R);
    ARRAY R[0];
    IF MADE = RECORDS THEN PRODUCE := TRUE ELSE
    BEGIN
      SEED := (SEED * 4093 + 12345) MOD 67108859;
      MADE := MADE + 1;
      R[0] := SEED MOD 1000; R[1] := MADE;
      R[2] := R[3] := R[4] := SEED;
      PRODUCE := FALSE
    END PRODUCE;

  BOOLEAN PROCEDURE BEFORE(A, B);
    ARRAY A, B[0];
    BEFORE := IF A[0] = B[0] THEN A[1] > B[1] ELSE A[0] < B[0];

  PROCEDURE CONSUME(DONE, R);
    VALUE DONE; BOOLEAN DONE; ARRAY R[0];
    IF NOT DONE THEN CHECK := (CHECK * 31 + R[4]) MOD 1000000007;

  THRU ROUNDS DO
  BEGIN
    MADE := 0;
    SORT(CONSUME, PRODUCE, 0, BEFORE, 5)
  END;
  WRITE(OUT, <I14>, CHECK)
END.
