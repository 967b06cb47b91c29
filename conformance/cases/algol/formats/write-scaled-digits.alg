% Far from 1, the twelfth digit is the one that a Unisys machine
% printed, which is not always the exactly rounded one.
BEGIN
  FILE LP(KIND=PRINTER);

  WRITE(LP, <"[",E18.11,"]">, 3"1370000000000010");
  WRITE(LP, <"[",E18.11,"]">, 3"1370000000000002");
  WRITE(LP, <"[",E18.11,"]">, 3"0370000000000005");
  WRITE(LP, <"[",E18.11,"]">, 3"0370000000000006");
  WRITE(LP, <"[",E18.11,"]">, 3"0007777777777777");
END.
