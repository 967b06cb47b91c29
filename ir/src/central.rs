//! CENTRALSUPPORT, the library of character sets and national conventions: its include file, and the
//! library itself as it is at a site that has only EBCDIC and ASCII. Both come from one table.

pub const INCLUDE_TITLE: &str = "SYMBOL/INTL/ALGOL/PROPERTIES";

/// Each `X` is the define `CS_XV`.
const RESULTS: &str = "FALSE=0 DATAOK=1 FILE_ACCESS_ERROR=1000 FAULT=1001 SOFTERR=1002 LANGUAGE_NOT_FOUND=2001 \
    CONVENTION_NOT_FOUND=2002 FIELD_TRUNCATED=2003 INCOMPLETE_DATA=2004 INCOMPLETE_CHAR=2005 \
    BAD_ARRAY_DESCRIPTION=3000 ARRAY_TOO_SMALL=3001 BAD_DATA_LEN=3002 NO_NUM_FOUND=3003 \
    NO_NAME_FOUND=3004 NO_MSGNUM_FOUND=3005 BAD_TYPE_CODE=3006 BAD_FLAG=3007 BAD_TEXT_PARAM=3008 \
    BAD_AMT=3009 BAD_TEMPCHAR=3011 BADDATEINPUT=3012 BAD_DATEINPUT=3012 BADTIMEINPUT=3013 \
    CNV_EXISTS_ERR=3014 BAD_MAXDIGITS=3015 BAD_FRACDIGITS=3016 BAD_ALT_FRAC_DIGITS=3017 \
    BAD_LDATETEMP=3018 BAD_SDATETEMP=3019 BAD_NDATETEMP=3020 BAD_LTIMETEMP=3021 BAD_NTIMETEMP=3022 \
    BAD_MONTEMP=3023 BAD_NUMTEMP=3024 BAD_LPP=3027 BAD_CPL=3028 REQSYMBOL=3029 BAD_TEMPLEN=3030 \
    MUTUAL_EXCLUSIVE=3031 BAD_MINDIGITS=3032 MISSING_RBRACKET=3033 MISSING_TCCOLON=3034 \
    BAD_INPUTVAL=3035 CNV_NOTAVAIL=3036 CNVFILE_NOTPRESENT=3037 BAD_PRECISION=3038 NO_CNVNAME=3039 \
    DEL_PERMANENT_CNV_ERR=3040 NO_HEXCODE_DELIM=3041 BAD_HEXCODE=3042 NO_ALTCURR_DELIM=3043 \
    BAD_DATESEPARATOR=3044 BAD_YEAR_YY=3045 BAD_YEAR=3046 BAD_MONTH=3047 BAD_DAY=3048 NO_DATEINPUT=3049 \
    BAD_TIMESEPARATOR=3050 BAD_HOUR=3051 BAD_12HOUR=3052 BAD_MINUTE=3053 BAD_SECOND=3054 \
    BAD_PSECOND=3055 NO_TIMEINPUT=3056 MISSING_MONTH_COMPONENT=3057 BAD_DAYOFYEAR=3058 \
    MISSING_DATE_COMPONENT=3059 DATA_NOT_FOUND=4002 COMPLEX_TRAN_REQ=4004";
const TYPE_VALUES: &str = "CHARACTERSET=0 CHARACTER_SET=0 CMPLSS=0 CNVMEM_INFO=0 DATE_DISPLAYMODEL=0 EXPAND_HEX=0 LDATE=0 \
    LONGDATE_TEMP=0 NOTINTSET=0 OPT_INITIAL_COMPLETE=0 CCSVERSION=1 CMPLEQ=1 CNVFILE_INFO=1 EQUIVALENT=1 \
    EXPAND_HEXTOEBCDIC=1 INTSET=1 OPT_TAIL=1 SDATE=1 SHORTDATE_TEMP=1 TIME_DISPLAYMODEL=1 CMPEQL=2 \
    LOGICAL=2 NDATE=2 NUMDATE_TEMP=2 OPT_INITIAL_HEAD=2 CMPGTR=3 LONGTIME_TEMP=3 LTIME=3 OPT_MIDDLE=3 \
    CMPGEQ=4 NTIME=4 NUMTIME_TEMP=4 CMPNEQ=5 LDATELTIME=5 MONETARY_TEMP=5 NUMTOALTDIG=5 OPT_COMPLETE=5 \
    ALTDIGTONUM=6 LDATENTIME=6 NUMERIC_TEMP=6 LOWTOUPCASE=7 OPT_HEAD=7 SDATELTIME=7 SDATENTIME=8 \
    UPTOLOWCASE=8 ESCMENTPERCHAR=9 NDATELTIME=9 NDATENTIME=10 ALPHA=12 NUMERICS=13 DISPLAY=14 \
    PRESENTATION=14 SPACES=15 LOWERCASE=16 UPPERCASE=17";

const NO_FILE: &str = "RESULT := 1000";
/// Sets 4 and 5 are EBCDIC and ASCII, as for INTMODE.
const TRANSLATION: &str = "IF P1 < 4 OR P1 > 5 OR P2 < 4 OR P2 > 5 THEN RESULT := 1000 ELSE
    IF P7 <= 0 THEN RESULT := 3000 ELSE
    IF P4 < 0 OR P6 < 0 OR P4 + P7 > SIZE(P3) THEN RESULT := 3002 ELSE
    IF P6 + P7 > SIZE(P5) THEN RESULT := 3001 ELSE
    IF P1 = P2 THEN REPLACE P5[P6] BY P3[P4] FOR P7 ELSE
    IF P1 = 4 THEN REPLACE P5[P6] BY P3[P4] FOR P7 WITH EBCDICTOASCII
    ELSE REPLACE P5[P6] BY P3[P4] FOR P7 WITH ASCIITOEBCDIC";
const LANGUAGES: &str = r#"IF SIZE(P2) < 17 THEN RESULT := 3001 ELSE
    BEGIN P1 := 1; REPLACE P2[0] BY "ENGLISH", " " FOR 10 END"#;
const TABLE: &str = "IF P1 < 4 OR P1 > 5 OR P2 < 4 OR P2 > 5 THEN RESULT := 1000 ELSE
    IF SIZE(P3) < 64 THEN RESULT := 3001 ELSE
    BEGIN INTEGER K;
      FOR K := 0 STEP 1 UNTIL 255 DO P3[K DIV 4] := P3[K DIV 4].[31:32] & MAPPED(P1, P2, K)[31 - K MOD 4 * 8:8]
    END";
const CHARACTER_TABLE: &str = "IF P1 < 4 OR P1 > 5 OR P2 < 4 OR P2 > 5 THEN RESULT := 1000 ELSE
    IF P3 < 0 OR P3 > 1 THEN RESULT := 3006 ELSE
    IF SIZE(P4) < 256 * (P3 + 1) THEN RESULT := 3001 ELSE
    BEGIN INTEGER K; ARRAY CODE[0:0];
      FOR K := 0 STEP 1 UNTIL 255 DO
      BEGIN
        CODE[0] := MAPPED(P1, P2, K).[7:48];
        IF P3 = 0 THEN REPLACE P4[K] BY POINTER(CODE) FOR 1
        ELSE REPLACE P4[2 * K] BY POINTER(CODE, 4) FOR 2 WITH HEXTOEBCDIC
      END
    END";
const SET_NAMES: &str = r#"IF P1 < 0 OR P1 > 1 THEN RESULT := 3006 ELSE
    IF P1 = 1 THEN P2 := 0 ELSE
    IF SIZE(P3) < 34 OR SIZE(P4) < 2 THEN RESULT := 3001 ELSE
    BEGIN P2 := 2; P4[0] := 4; P4[1] := 5; REPLACE P3[0] BY PADDED(SETNAME(4)), PADDED(SETNAME(5)) END"#;
const SET_NUMBER: &str = r#"IF P1 < 0 OR P1 > 1 THEN RESULT := 3006 ELSE
    BEGIN STRING NAME;
      NAME := HEAD(STRING(P2[0], MIN(17, SIZE(P2))), NOT 48"4000");
      IF P1 = 0 AND NAME = SETNAME(4) THEN P3 := 4 ELSE
      IF P1 = 0 AND NAME = SETNAME(5) THEN P3 := 5 ELSE RESULT := 3004
    END"#;
const SET_NAME: &str = "IF P1 < 0 OR P1 > 1 THEN RESULT := 3006 ELSE
    IF P1 = 1 OR P2 < 4 OR P2 > 5 THEN RESULT := 3003 ELSE
    IF SIZE(P3) < 17 THEN RESULT := 3001 ELSE REPLACE P3[0] BY PADDED(SETNAME(P2))";
const COMPARISON: &str = "IF P4 < 0 OR P4 > 5 OR P5 < 1 OR P5 > 2 THEN RESULT := 3006 ELSE
    IF P3 <= 0 OR SIZE(P6) < 130 THEN RESULT := 3000 ELSE
    IF P3 > REMAININGCHARS(P1) OR P3 > REMAININGCHARS(P2) THEN RESULT := 3002 ELSE
    BEGIN INTEGER SIDE;
      SIDE := ORDERED(P1, P2, P3, P6, 0);
      IF SIDE = 0 AND P5 = 2 THEN SIDE := ORDERED(P1, P2, P3, P6, 1);
      RESULT := REAL(CASE P4 OF (SIDE < 0, SIDE <= 0, SIDE = 0, SIDE > 0, SIDE >= 0, SIDE NEQ 0))
    END";

/// Each entry point, a letter for each parameter, and its body. One with no body stops by name.
const ENTRY_POINTS: [(&str, &str, Option<&str>); 45] = [
    ("CCSINFO", "iA", Some(NO_FILE)),
    ("CCSTOCCS_TRANS_TABLE", "iiA", Some(TABLE)),
    ("CCSTOCCS_TRANS_TABLE_ALT", "iiiE", Some(CHARACTER_TABLE)),
    ("CCSTOCCS_TRANS_TEXT", "iiEiEii", Some(TRANSLATION)),
    ("CCSTOCCS_TRANS_TEXT_COMPLEX", "iiEIiEIiAi", Some(NO_FILE)),
    ("CCSVSN_NAMES_NUMS", "iIEN", Some(SET_NAMES)),
    ("CENTRALSTATUS", "EN", None),
    ("CNV_ADD", "EA", Some(NO_FILE)),
    ("CNV_CONVERTCURRENCY_STAR", "iEiEiR", Some(NO_FILE)),
    ("CNV_CONVERTDATE_STAR", "iEiEiEi", Some(NO_FILE)),
    ("CNV_CONVERTNUMERIC_STAR", "iEiEiR", Some(NO_FILE)),
    ("CNV_CONVERTTIME_STAR", "iEiEiEi", Some(NO_FILE)),
    ("CNV_CURRENCYEDIT", "rEIE", None),
    ("CNV_CURRENCYEDIT_DOUBLE", "diEIE", None),
    ("CNV_CURRENCYEDITTMP", "rEEIE", None),
    ("CNV_CURRENCYEDITTMP_DOUBLE", "diEEIE", None),
    ("CNV_DELETE", "E", Some(NO_FILE)),
    ("CNV_DISPLAYMODEL", "iEEIE", None),
    ("CNV_FORMATDATE", "iEEEIE", None),
    ("CNV_FORMATDATETMP", "EEEIE", None),
    ("CNV_FORMATTIME", "iEEEIE", None),
    ("CNV_FORMATTIMETMP", "EEEIE", None),
    ("CNV_FORMSIZE", "EII", None),
    ("CNV_INFO", "iEIA", Some("RESULT := 3037")),
    ("CNV_MODIFY", "ErA", Some(NO_FILE)),
    ("CNV_NAMES", "IE", Some("P1 := 0; REPLACE P2[0] BY \" \" FOR SIZE(P2)")),
    ("CNV_SYMBOLS", "EINE", None),
    ("CNV_SYSTEMDATETIME", "iEEIIE", None),
    ("CNV_SYSTEMDATETIMETMP", "EEiIIE", None),
    ("CNV_TEMPLATE", "iEIE", None),
    ("CNV_VALIDATENAME", "E", Some("RESULT := 0")),
    ("COMPARE_TEXT_USING_ORDER_INFO", "ppiiiA", Some(COMPARISON)),
    ("GET_CS_MSG", "iEEI", Some("RESULT := 3003")),
    ("MCP_BOUND_LANGUAGES", "IE", Some(LANGUAGES)),
    ("VALIDATE_NAME_RETURN_NUM", "iEI", Some(SET_NUMBER)),
    ("VALIDATE_NUM_RETURN_NAME", "iiE", Some(SET_NAME)),
    ("VSNCOMPARE_TEXT", "iEiEiiii", Some(NO_FILE)),
    ("VSNESCAPEMENT", "iEiEi", Some(NO_FILE)),
    ("VSNGETORDERINGFOR_ONE_TEXT", "iEiiEiiii", Some(NO_FILE)),
    ("VSNINFO", "iA", Some(NO_FILE)),
    ("VSNINSPECT_TEXT", "iEiiiiI", Some(NO_FILE)),
    ("VSNORDERING_INFO", "iA", Some(NO_FILE)),
    ("VSNTRANSTABLE", "iiA", Some(NO_FILE)),
    ("VSNTRANS_TEXT", "iEiEiii", Some(NO_FILE)),
    ("VSNTRUTHSET", "iiA", Some(NO_FILE)),
];

/// A lower-case letter is a parameter by value.
fn heading(name: &str, kinds: &str) -> String {
    let parameters: Vec<_> =
        kinds.chars().zip(1..).map(|(kind, number)| (kind, format!("P{number}"))).collect();
    let names: Vec<_> = parameters.iter().map(|(_, name)| name.as_str()).collect();
    let values =
        parameters.iter().filter(|(kind, _)| kind.is_lowercase()).map(|(_, name)| format!("VALUE {name};"));
    let types = parameters.iter().map(|(kind, name)| match kind.to_ascii_uppercase() {
        'I' => format!("INTEGER {name};"),
        'R' => format!("REAL {name};"),
        'D' => format!("DOUBLE {name};"),
        'P' => format!("POINTER {name};"),
        'E' => format!("EBCDIC ARRAY {name}[0];"),
        'N' => format!("INTEGER ARRAY {name}[0];"),
        _ => format!("ARRAY {name}[0];"),
    });
    let specifications: Vec<_> = values.chain(types).collect();
    format!("INTEGER PROCEDURE {name}\n({});\n{}\n", names.join(", "), specifications.join("\n"))
}

/// The include file, as numbered lines.
pub fn include_file() -> String {
    let mut text = "LIBRARY CENTRALSUPPORT(LIBACCESS = BYFUNCTION);\n".to_owned();
    text += "DEFINE CCSVSNNOTSPECIFIEDV = (-2) #, CS_VSN_NOT_SPECIFIEDV = (-2) #;\n";
    for pair in RESULTS.split(' ').chain(TYPE_VALUES.split(' ')) {
        text += &format!("DEFINE CS_{} #;\n", pair.replace('=', "V = "));
    }
    for (name, kinds, _) in ENTRY_POINTS {
        text += &(heading(name, kinds) + "LIBRARY CENTRALSUPPORT;\n");
    }
    text.lines().zip(10_000_000..).map(|(line, number)| format!("{number} {line}\n")).collect()
}

/// The source of the library.
pub fn library() -> String {
    let procedures = ENTRY_POINTS.into_iter().filter_map(|(name, kinds, body)| {
        let (heading, body) = (heading(name, kinds), body?);
        Some(format!(
            "{heading}BEGIN INTEGER RESULT; RESULT := 1;\n{body};\n{name} := RESULT END;\nEXPORT {name};\n"
        ))
    });
    format!(
        "BEGIN\n{}{}FREEZE(PERMANENT) END.\n",
        include_str!("central.alg"),
        procedures.collect::<String>()
    )
}
