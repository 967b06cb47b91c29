% End of file and bad data go to their labels, or show in the result
% word. The rest of the list is left alone.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  INTEGER I, J; BOOLEAN RESULT; LABEL NEXT, BAD, DONE, LAST;
  SWITCH ENDS := DONE, LAST;

  RESULT := READ(CR, <I2>, I);
  WRITE(LP, <3L6>, RESULT, RESULT.[4:1], RESULT.[9:1]);
  NEXT:
  J := -1;
  READ(CR, <2I2>, I, J) [DONE::BAD];
  WRITE(LP, /, I, J);
  GO TO NEXT;
  BAD:
  WRITE(LP, <"BAD DATA",I3>, J);
  GO TO NEXT;
  DONE:
  WRITE(LP, <"END OF FILE">);
  CLOSE(CR);
  RESULT := READ(CR, /, I);
  WRITE(LP, <3L6>, RESULT, RESULT.[4:1], RESULT.[9:1]);
  CLOSE(CR);
  READ(CR) [ENDS[2]:BAD];
  WRITE(LP, <"NOT REACHED">);
  LAST:
END.
