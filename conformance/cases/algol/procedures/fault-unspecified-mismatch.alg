% A formal procedure without FORMAL has its parameters checked as it
% is called.
BEGIN
  PROCEDURE WANTS(B); BOOLEAN B; ;
  PROCEDURE DRIVE(P); PROCEDURE P; P(1);
  DRIVE(WANTS)
END.
