% A compiler's symbol table: hash chains of two-word entries, with
% the attributes packed in the fields of one word.
BEGIN
  DEFINE ROUNDS = 200#, BUCKETS = 1021#, NAMES = 4000#;
  DEFINE LINKF  = [47:14]#, CLASSF = [33:4]#, LEVELF = [29:5]#,
         ADDRF  = [24:12]#, USESF  = [12:13]#;
  FILE OUT(KIND=PRINTER);
  INTEGER ARRAY HEAD[0:BUCKETS - 1];
  ARRAY NAME, INFO[1:NAMES];
  INTEGER ROUND, I, ENTRIES, SEED, CHECK;

  % The entry for a name, which is made if there is none.
  INTEGER PROCEDURE LOOKUP(KEY);
    VALUE KEY; INTEGER KEY;
  BEGIN
    INTEGER HASH, E;
    LABEL FOUND;
    HASH := KEY MOD BUCKETS;
    E := HEAD[HASH];
    WHILE E NEQ 0 DO
      IF NAME[E] = KEY THEN GO TO FOUND ELSE E := INFO[E].LINKF;
    E := ENTRIES := ENTRIES + 1;
    NAME[E] := KEY;
    INFO[E] := 0 & HEAD[HASH] LINKF & KEY CLASSF & E ADDRF
                 & (ROUND MOD 32) LEVELF;
    HEAD[HASH] := E;
  FOUND:
    LOOKUP := E
  END LOOKUP;

  FOR ROUND := 1 STEP 1 UNTIL ROUNDS DO
  BEGIN
    FOR I := 0 STEP 1 UNTIL BUCKETS - 1 DO HEAD[I] := 0;
    ENTRIES := 0;
    THRU 100000 DO
    BEGIN
      SEED := (SEED * 4093 + 12345) MOD 67108859;
      I := LOOKUP(SEED MOD NAMES * 7919 + ROUND);
      INFO[I].USESF := INFO[I].USESF + 1;
      IF INFO[I].CLASSF < 4 THEN CHECK := CHECK + INFO[I].ADDRF
    END;
    FOR I := 1 STEP 1 UNTIL ENTRIES DO
      CHECK := (CHECK * 31 + INFO[I].USESF * INFO[I].LEVELF)
               MOD 1000000007
  END;
  WRITE(OUT, <I14>, CHECK)
END.
