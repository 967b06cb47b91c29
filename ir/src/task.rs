//! The attributes of tasks, and their mnemonics. Code files name an attribute by its place in [`Attribute`].

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Real,
    Boolean,
    Text,
    Task,
    Event,
}

macro_rules! attributes {
    ($($name:ident: $ty:ident $($access:ident)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Attribute {
            $($name,)*
        }

        impl Attribute {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            pub const fn ty(self) -> Type {
                match self {
                    $(Self::$name => Type::$ty,)*
                }
            }

            pub const fn is_read_only(self) -> bool {
                match self {
                    $(Self::$name => !stringify!($($access)?).is_empty(),)*
                }
            }
        }
    };
}

attributes! {
    Status: Integer,
    TaskValue: Real,
    TaskString: Text,
    Name: Text,
    Partner: Task,
    PartnerExists: Boolean read,
    ExceptionTask: Task,
    ExceptionEvent: Event read,
    AcceptEvent: Event read,
    MixNumber: Integer read,
    StackNo: Integer read,
    JobNumber: Integer read,
    Type: Integer read,
    HistoryType: Integer read,
    HistoryCause: Integer read,
    LibraryUsers: Integer read,
    ElapsedTime: Real read,
    StackSize: Integer,
    StackLimit: Integer,
    CoreEstimate: Integer,
    DeclaredPriority: Integer,
    Priority: Integer,
    Option: Real,
    Restart: Integer,
    Restarted: Boolean read,
    Station: Integer,
    Target: Integer,
    DisplayOnlyToMcs: Boolean,
    Sw1: Boolean,
    Sw2: Boolean,
    Sw3: Boolean,
    Sw4: Boolean,
    Sw5: Boolean,
    Sw6: Boolean,
    Sw7: Boolean,
    Sw8: Boolean,
    UserCode: Text,
    ChargeCode: Text,
    Family: Text,
    BdName: Text,
    Language: Text,
    Convention: Text,
    FileCards: Text,
    AccumProcTime: Real read,
    ProcessTime: Real read,
    AccumIoTime: Real read,
    ProcessIoTime: Real read,
    MaxIoTime: Real,
    Class: Integer,
    Subspaces: Integer,
    AutoRestore: Boolean,
    NoJobSummaryIo: Boolean,
    BackupFamily: Text,
    DestName: Text,
    HistoryReason: Integer read,
    Tads: Boolean,
    Checkpointable: Boolean read,
    AccessCode: Text,
}

impl Attribute {
    pub fn name(self) -> String {
        format!("{self:?}").to_uppercase()
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|attribute| attribute.name() == name)
    }

    pub fn from_number(number: i64) -> Option<Self> {
        Self::ALL.get(usize::try_from(number).ok()?).copied()
    }
}

/// The attributes that need the mainframe, with blanks between them.
pub const SITE: &[(Type, &str)] = &[
    (
        Type::Real,
        "MAXPROCTIME MAXLINES MAXCARDS MAXWAIT ELAPSEDLIMIT WAITLIMIT HISTORY STOPPOINT ERROR \
         TASKATTERR SOURCESTATION SOURCEKIND ORGUNIT DESTSTATION INITIATOR COMPILETYPE JOBSUMMARY TANKING \
         LIBRARYSTATE",
    ),
    (Type::Boolean, "LOCKED"),
    (Type::Text, "STACKHISTORY HOSTNAME SOURCENAME STATIONNAME CURRENTDIRECTORY"),
];

/// The bits of OPTION that choose what a program dump shows.
const OPTION_BITS: [(&str, i64); 12] = [
    ("FAULT", 1),
    ("BASE", 7),
    ("ARRAYS", 8),
    ("CODE", 9),
    ("FILES", 10),
    ("PRESENTARRAYS", 11),
    ("DBS", 15),
    ("LIBRARIES", 19),
    ("PRIVATELIBRARIES", 20),
    ("TODISK", 23),
    ("TOPRINTER", 24),
    ("CRITICALBLOCK", 25),
];

/// What `VALUE(name)` gives for a bit of OPTION, or for the name of an attribute.
pub fn other_value(name: &str) -> Option<i64> {
    let site = SITE.iter().flat_map(|(_, names)| names.split_whitespace());
    let bit = OPTION_BITS.iter().find(|bit| bit.0 == name).map(|bit| bit.1);
    bit.or_else(|| Attribute::from_name(name).map(|attribute| attribute as i64))
        .or_else(|| site.chain(["TASKFILE"]).zip(1000..).find(|site| site.0 == name).map(|site| site.1))
}

macro_rules! mnemonics {
    ($($name:ident = $value:literal,)*) => {
        $(pub const $name: i64 = $value;)*

        pub fn mnemonic(name: &str) -> Option<i64> {
            match name {
                $(stringify!($name) => Some($name),)*
                _ => None,
            }
        }
    };
}

mnemonics! {
    // STATUS
    BADINITIATE = -2,
    TERMINATED = -1,
    NEVERUSED = 0,
    SCHEDULED = 1,
    ACTIVE = 2,
    SUSPENDED = 3,
    FROZEN = 5,
    GOINGAWAY = 6,
    // TYPE
    PROCESS = 0,
    CALL = 1,
    RUN = 2,
    // HISTORYTYPE
    NORMALV = 0,
    DSEDV = 4,
    NORMALEOTV = 5,
    // HISTORYCAUSE
    PROGRAMCAUSEV = 2,
    FAULTCAUSEV = 4,
    // HISTORYREASON after a fault, which is also the number that an ON statement gives
    DIVIDEBYZEROV = 1,
    EXPOVERFLOWV = 2,
    EXPUNDERFLOWV = 3,
    INVALIDINDEXV = 4,
    INTEGEROVERFLOWV = 5,
    INACTIVEQV = 6,
    MEMORYPROTECTV = 7,
    INVALIDOPV = 8,
    LOOPV = 9,
    MEMORYPARITYV = 10,
    SCANPARITYV = 11,
    INVALIDADDRESSV = 12,
    STACKOVERFLOWV = 13,
    STRINGPROTECTV = 14,
    FALSEASSERTV = 16,
    SEQUENCEERRORV = 17,
    INVALIDPCWV = 18,
    STACKUNDERFLOWV = 19,
    LIBLINKERRORV = 21,
    INVALIDINTV = 22,
    MEMFAIL1V = 23,
    MEMORYFAIL2V = 26,
    PROCINTERNALV = 30,
    PROCDIEDV = 35,
    DISKPARITYV = 40,
    EMODEVIOLATIONV = 41,
    NOACTIVELINKV = 42,
    PROCLINKPARITYV = 43,
    BOTTOMOFSTACKV = 45,
    RUNLIGHTOUTV = 46,
    STACKSTRUCTUREV = 47,
    BADMSCWV = 48,
    // The STATE of a connection
    NOTLINKED = 1,
    LINKING = 2,
    LINKED = 3,
    DELINKING = 4,
    // The LIBACCESS of a library
    BYTITLE = 0,
    BYFUNCTION = 1,
    BYINITIATOR = 2,
}
