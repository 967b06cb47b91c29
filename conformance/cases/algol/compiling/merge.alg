$ SET MERGE                                                             00000010
  DISPLAY("REPLACED");                                                  00000200
  DISPLAY("INSERTED");                                                  00000250
$                                                                       00000300
$ SET VOIDT                                                             00000450
$ POP VOIDT                                                             00000650
  I := 1 / I;                                                           00000750
