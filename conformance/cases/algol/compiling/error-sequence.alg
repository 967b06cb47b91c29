$ SET MERGE SEQERR                                                      00000100
