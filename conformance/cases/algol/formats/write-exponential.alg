% The D and E phrases: the three shapes of exponent, and the width of
% d+7 that they need.
BEGIN
  FILE LP(KIND=PRINTER);

  WRITE(LP, <"[",D13.5,"]">, 36.7929);
  WRITE(LP, <"[",D12.5,"]">, -36.7929);
  WRITE(LP, <"[",D11.5,"]">, -36.7929);
  WRITE(LP, <"[",D10.5,"]">, 36.7929);
  WRITE(LP, <"[",D14.5,"]">, 1.234@@-73);
  WRITE(LP, <"[",D15.3,"]">, -789@@1234);
  WRITE(LP, <"[",D9.2,"]">, 6.54@@321);
  WRITE(LP, <"[",E13.5,"]">, 36.7929);
  WRITE(LP, <"[",E12.5,"]">, -36.7929);
  WRITE(LP, <"[",E10.3,"]">, 0);
  WRITE(LP, <"[",E10.3,"]">, 9.9996);
  WRITE(LP, <"[",E8.0,"]">, 250);
  WRITE(LP, <"[",E29.20,"]">, 1@@0/3);
END.
