BEGIN                                                                   00000100
                                                             INTEGER TOT00000200
AL; TOTAL := 12; DISPLAY(                                     "ONE CARD 00000300
AND THE NEXT " CAT STRING(TOTAL, *) CAT " " CAT STRING(LINENUMBER, *))  00000400
END.                                                                    00000500
