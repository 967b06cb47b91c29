% A library that is terminated while a call into it is under way ends only after that call.
BEGIN
  LIBRARY L(TITLE = "HOLDER.");
  PROCEDURE HOLD(E); EVENT E; LIBRARY L;
  PROCEDURE STOP; LIBRARY L;
  TASK T; EVENT RELEASE;
  PROCEDURE CALLER; HOLD(RELEASE);
  PROCESS CALLER [T];
  WHEN(0.001);
  STOP;
  WHEN(0.001);
  DISPLAY("TOLD");
  CAUSE(RELEASE);
  WHEN(0.001);
  DISPLAY("DONE")
END.
