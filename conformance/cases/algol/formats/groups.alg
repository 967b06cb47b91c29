% Slashes, repeats, groups and literals. A format starts again on a
% new record, and stops at the first phrase that has no element.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  INTEGER I, J;
  DEFINE I2 = NOT EXPANDED IN A FORMAT #;
  FORMAT PAIR(I2,/,I2), TITLE<"A ) OR > IN QUOTES">;
  FORMAT OUT LINES(2("-"), 2(I2/), "END");

  READ(CR, PAIR, I, J);
  WRITE(LP, PAIR, I, J);
  WRITE(LP, TITLE);
  WRITE(LP, LINES, 1, 2);
  WRITE(LP, <4"C1C2",8"ABC">);
  WRITE(LP, <2(2(2I3))>, FOR I := 1 STEP 1 UNTIL 10 DO I);
  WRITE(LP, <"N=",I1,", M=",I1," DONE">, 5);
  WRITE(LP, <"TOP"//"BOTTOM">);
  WRITE(LP, <T11,I3,T2,I3>, 123, 456);
  WRITE(LP, <T4,A3,T1,A2>, "ABC", "DE");
  write(lp, <x2, i3, " lower">, 7);
END.
