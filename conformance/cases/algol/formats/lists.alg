% Every form of list element. A declared list is evaluated as the
% transfer goes, and serves both READ and WRITE.
BEGIN
  FILE LP(KIND=PRINTER), CR(KIND=READER);
  INTEGER I, J, N; ARRAY A[1:2, 0:2]; COMPLEX C;
  COMPLEX ARRAY CA[0:1]; DOUBLE ARRAY DA[0:1];
  LIST COUNTED(N, FOR I := 0 STEP 1 UNTIL N - 1 DO A[1, I]),
       SUMS(N + 1, A[1, *]);
  FORMAT ROW(20I3);

  READ(CR, ROW, COUNTED);
  WRITE(LP, ROW, COUNTED);
  WRITE(LP, ROW, SUMS);
  WRITE(LP, ROW, FOR I := 1, 2 DO FOR J := 0, 5 DO [I, J]);
  WRITE(LP, ROW, THRU 3 DO 9);
  I := 0;
  WRITE(LP, ROW, WHILE I < 3 DO I := I + 1);
  WRITE(LP, ROW, DO I := I - 1 UNTIL I = 0);
  WRITE(LP, ROW, IF N = 2 THEN [1, 2] ELSE 3, IF N = 0 THEN 4, 5);
  WRITE(LP, ROW, CASE N OF (0, 1, [2, 2], 3));
  READ(CR, ROW, C, CA[*], DA[*], A[2, *]);
  WRITE(LP, ROW, C * 2, CA[1], CA, DA, A[2, 2]);
END.
