% Counts the primes below each power of ten, with the sieve of Eratosthenes.
BEGIN
  DEFINE LIMIT = 1000000 #;
  FILE OUT(KIND=PRINTER);
  BOOLEAN ARRAY COMPOSITE[2:LIMIT];
  INTEGER N, MULTIPLE, PRIMES, DECADE;

  DECADE := 10;
  FOR N := 2 STEP 1 UNTIL LIMIT DO
  BEGIN
    IF NOT COMPOSITE[N] THEN
    BEGIN
      PRIMES := * + 1;
      FOR MULTIPLE := 2 * N STEP N UNTIL LIMIT DO
        COMPOSITE[MULTIPLE] := TRUE
    END;
    IF N = DECADE THEN
    BEGIN
      WRITE(OUT, <I6, " primes below ", J7>, PRIMES, N);
      DECADE := * * 10
    END
  END
END.
