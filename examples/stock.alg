% Sorts a stock file by name and prints each line's value, with a total.
%   saguaro run examples/stock.alg --file STOCK=examples/stock.txt
BEGIN
  FILE STOCK(KIND=DISK, MAXRECSIZE=80, FRAMESIZE=8),
       REPORT(KIND=PRINTER);
  INTEGER UNITS;
  REAL PRICE, TOTAL;
  EBCDIC ARRAY NAME[0:15];

  BOOLEAN PROCEDURE BYNAME(A, B); EBCDIC ARRAY A, B[0];
    BYNAME := A < B FOR 16;

  PROCEDURE PRINT(DONE, CARD); VALUE DONE;
    BOOLEAN DONE; EBCDIC ARRAY CARD[0];
    IF DONE THEN
      WRITE(REPORT, <"Total", X16, F10.2>, TOTAL)
    ELSE
    BEGIN
      READ(CARD, <A16, I5, F8.2>, NAME, UNITS, PRICE);
      WRITE(REPORT, <A16, I5, F10.2>, NAME, UNITS, UNITS * PRICE);
      TOTAL := * + UNITS * PRICE
    END;

  SORT(PRINT, STOCK, 0, BYNAME, 80)
END.
