% Endless recursion is a fault of the program.
BEGIN
  INTEGER PROCEDURE DEEPER(N); VALUE N; INTEGER N;
    DEEPER := DEEPER(N + 1) + 1;
  DEEPER(0)
END.
