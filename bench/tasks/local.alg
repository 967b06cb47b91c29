% Calls of a local procedure that is not inlined.
BEGIN
  DEFINE ROUNDS = 200000000#;
  INTEGER I, TOTAL;
  DEFINE TEN(S) = S; S; S; S; S; S; S; S; S; S#;
  % The branch that is never taken makes it too long to be inlined.
  INTEGER PROCEDURE SUCCESSOR(N); VALUE N; INTEGER N;
    IF N >= 0 THEN SUCCESSOR := N + 1 ELSE BEGIN TEN(TEN(TEN(N := N + 1))) END;

  FOR I := 1 STEP 1 UNTIL ROUNDS DO TOTAL := SUCCESSOR(TOTAL);
  DISPLAY(STRING(TOTAL, *))
END.
