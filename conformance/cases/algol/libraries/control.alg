% A control procedure watches the number of users, and lets the library go away.
BEGIN
  BEGIN
    LIBRARY WATCHFUL;
    PROCEDURE HELLO; LIBRARY WATCHFUL;
    HELLO; WHEN(0.001)
  END;
  WHEN(0.001);
  DISPLAY("CLIENT ENDS")
END.
