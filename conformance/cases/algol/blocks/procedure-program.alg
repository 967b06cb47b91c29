% A program that is a procedure gets its text in a row ended by NUL,
% with lower bound zero.
PROCEDURE MAIN(TEXT); ARRAY TEXT[*];
BEGIN
  FILE OUT(KIND=REMOTE);
  WRITE(OUT, <J3, X1, H12>, SIZE(TEXT), TEXT[0])
END.
