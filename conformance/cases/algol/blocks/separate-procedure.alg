% A procedure with a global part compiles, and stops for want of a
% host.
[REAL TOTAL; ARRAY TERMS[0:9];]
REAL PROCEDURE SCALED;
  SCALED := TOTAL * TERMS[1].
