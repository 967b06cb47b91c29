% A binary transfer moves only an array's whole words, a row WRITE moves one
% unit at least, and a terminal's options become its attributes.
BEGIN
  FILE OUT(KIND = REMOTE), F(KIND = DISK, MAXRECSIZE = 4, NEWFILE);
  EBCDIC ARRAY EIGHT, BACK[0:7]; ARRAY WORDS[0:3]; REAL X;
  REPLACE EIGHT BY "ABCDEFGH"; REPLACE BACK BY "-" FOR 8;
  WRITE(F, *, EIGHT, 7); WRITE(F, 0, EIGHT); WRITE(F, 0, EIGHT[2]);
  REWIND(F);
  READ(F, *, BACK, X);
  WRITE(OUT[TIMELIMIT 0.25], <A8, I2>, BACK, X);
  THRU 2 DO
  BEGIN READ(F, 4, WORDS); WRITE(OUT[STATION 3], <2A6>, WORDS[0], WORDS[1]) END;
  WRITE(OUT, <L4, I2>, OUT.TIMELIMIT > 0, OUT.LASTSUBFILE)
END.
