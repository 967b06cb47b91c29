% The library of client.alg.
BEGIN
  DEFINE TEN(S) = S; S; S; S; S; S; S; S; S; S#;
  % The branch that is never taken makes it too long to be inlined.
  INTEGER PROCEDURE SUCCESSOR(N); VALUE N; INTEGER N;
    IF N >= 0 THEN SUCCESSOR := N + 1 ELSE BEGIN TEN(TEN(TEN(N := N + 1))) END;
  EXPORT SUCCESSOR;
  FREEZE(TEMPORARY)
END.
