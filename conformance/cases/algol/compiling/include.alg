% By title, by equated name, by a range, and from where the last stopped.
BEGIN
$ INCLUDE "SYMBOL/STEPS." 200 - 300
  DISPLAY("BETWEEN");
$ INCLUDE *
$ INCLUDE EXTRA
END.
