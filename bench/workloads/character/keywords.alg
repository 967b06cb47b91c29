% Splits a text into names and numbers with truth sets, and looks each
% name up in a table of keywords by comparing characters.
BEGIN
  DEFINE ROUNDS = 1400#, TOKENS = 20000#, KEYS = 12#;
  FILE OUT(KIND=PRINTER);
  EBCDIC ARRAY TEXT[0:TOKENS * 12], TABLE[0:KEYS * 10 - 1], NAME[0:9];
  INTEGER ARRAY COUNT[0:KEYS];
  TRUTHSET LETTER("ABCDEFGHIJKLMNOPQRSTUVWXYZ"), NUMERAL("0123456789"),
           NAMEPART(LETTER OR NUMERAL);
  POINTER P, Q;
  INTEGER K, SEED, LEFT, TOTAL, MARKS;
  LABEL FOUND;

  REPLACE TABLE[0] BY "BEGIN     END       IF        THEN      ",
                      "ELSE      FOR       STEP      UNTIL     ",
                      "DO        PROCEDURE INTEGER   ARRAY     ";
  P := TEXT[0];
  THRU TOKENS DO
  BEGIN
    SEED := (SEED * 4093 + 12345) MOD 67108859;
    CASE SEED MOD 4 OF
    BEGIN
      REPLACE P:P BY TABLE[SEED DIV 4 MOD KEYS * 10] UNTIL = " ", " ";
      REPLACE P:P BY "ITEM", SEED FOR 1 + SEED MOD 3 DIGITS, " ";
      REPLACE P:P BY SEED FOR 1 + SEED MOD 5 DIGITS, "; ";
      REPLACE P:P BY "+", " " FOR SEED MOD 7
    END
  END;
  REPLACE P BY ".";

  THRU ROUNDS DO
  BEGIN
    P := TEXT[0];
    WHILE P NEQ "." DO
    BEGIN
      IF P IN LETTER THEN
      BEGIN
        REPLACE NAME[0] BY " " FOR 10;
        REPLACE NAME[0] BY P:P FOR 10 WHILE IN NAMEPART;
        FOR K := 0 STEP 1 UNTIL KEYS - 1 DO
          IF NAME[0] = TABLE[K * 10] FOR 10 THEN GO TO FOUND;
        K := KEYS;
      FOUND:
        COUNT[K] := COUNT[K] + 1
      END
      ELSE IF P IN NUMERAL THEN
      BEGIN
        SCAN Q:P FOR LEFT:10 WHILE IN NUMERAL;
        TOTAL := (TOTAL + INTEGER(P, 10 - LEFT)) MOD 1000000007;
        P := Q
      END
      ELSE BEGIN MARKS := MARKS + 1; P := P + 1 END;
      SCAN P:P WHILE = " "
    END
  END;
  FOR K := 0 STEP 1 UNTIL KEYS DO WRITE(OUT, <I14>, COUNT[K]);
  WRITE(OUT, <2I14>, TOTAL, MARKS)
END.
