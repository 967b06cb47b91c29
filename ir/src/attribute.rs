//! The file attributes: their names, numbers, types and mnemonic values.
//!
//! The numbers of attributes and mnemonics appear in code files, so they never change.

use std::fmt;

/// The names of an attribute's values.
pub type Mnemonics = &'static [(&'static str, i64)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Boolean,
    /// An integer whose values have names.
    Mnemonic(Mnemonics),
    /// Characters, which a program gives and gets with a period at the end.
    Text,
}

/// When a program may assign to an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Always,
    WhileClosed,
    Never,
}

/// Declares a module of constants, and `ALL`, which lists them by name.
macro_rules! mnemonics {
    ($($module:ident { $($name:ident = $value:literal),* })*) => {$(
        pub mod $module {
            $(pub const $name: i64 = $value;)*
            pub const ALL: super::Mnemonics = &[$((stringify!($name), $name)),*];
        }
    )*};
}

mnemonics! {
    kind {
        DONTCARE = 0, DISK = 1, SERIAL = 1, ODT = 2, SPO = 2, DISPLAY = 2, REMOTE = 3, DC = 3, PAPERREADER = 4,
        PAPERPUNCH = 5, PRINTER = 7, READER = 9, PUNCH = 11, TAPE7 = 13, TAPE9 = 14, TAPEPE = 15, PETAPE = 15,
        PACK = 17, DISKPACK = 17, PORT = 19, CD = 21, LBP = 22, VIRTUAL = 23, TAPE = 45
    }
    mode { SINGLE = 0, HEX = 2, BCL = 3, EBCDIC = 4, ASCII = 5, OCTETSTRING = 6 }
    usage { CLOSED = 0, IN = 1, OUT = 2, IO = 3 }
    units { WORDS = 0, CHARACTERS = 1 }
    protection { TEMPORARY = 0, SAVE = 1, PROTECTED = 2 }
    file_kind {
        ALGOLCODE = 32, ALGOLSYMBOL = 64, COBOLSYMBOL = 65, FORTRANSYMBOL = 66, XALGOLSYMBOL = 67, PL1SYMBOL = 68,
        ESPOLSYMBOL = 71, DCALGOLSYMBOL = 72, BASICSYMBOL = 73, JOBSYMBOL = 75, DMALGOLSYMBOL = 76,
        NEWPSYMBOL = 79, PASCALSYMBOL = 81, COBOL74SYMBOL = 82, FORTRAN77SYMBOL = 83, BINDERSYMBOL = 94,
        DASDLSYMBOL = 95, DATA = 192, SEQDATA = 193, GUARDFILE = 194, CDATA = 197, CSEQDATA = 198, TEXTDATA = 200
    }
    structure { ALIGNED180 = 0, STREAM = 1, BLOCKED = 5 }
    blocking { FIXED = 0, EXTERNAL = 1, VARIABLE = 2, VARIABLE2 = 3, VARIABLEOFFSET = 4, LINKED = 5 }
    organization { NOTRESTRICTED = 0, RELATIVE = 1, INDEXED = 2, INDEXEDNOTRESTRICTED = 3 }
    direction { FORWARD = 0, REVERSE = 1 }
    label { STANDARD = 0, OMITTED = 1, OMITTEDEOF = 3 }
    security { PRIVATE = 0, PUBLIC = 1, CLASSA = 1, GUARDED = 2, CLASSB = 2, CONTROLLED = 3, CLASSC = 3 }
    security_use { SECURED = 0, IN = 1, OUT = 2, IO = 3 }
    synchronize { NO = 0, OUT = 2 }
    translate { DEFAULTTRANS = 0, FULLTRANS = 1, SOFTONLY = 2, FORCESOFT = 3, NOSOFT = 4, NOTRANS = 5 }
    disposition { DONTPRINT = 0, DIRECT = 1, CLOSE = 2, EOT = 3, EOJ = 4 }
    form { AUTOMATIC = 0, TEXT = 1, RAW = 2 }
    encoding { UTF8 = 1, UTF16LE = 2, UTF16BE = 3, EBCDIC = 4, LATIN1 = 5 }
    abstract_value { DEFAULT = 0, MINIMUM = 1, MAXIMUM = 2 }
}

macro_rules! attributes {
    ($($variant:ident = $number:literal, $($name:literal)|+, $ty:ident $(($values:ident))?, $access:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Attribute {
            $($variant = $number,)*
        }

        impl Attribute {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The attribute's name, then its synonyms.
            pub(crate) const fn names(self) -> &'static [&'static str] {
                match self {
                    $(Self::$variant => &[$($name),+],)*
                }
            }

            pub const fn ty(self) -> Type {
                match self {
                    $(Self::$variant => Type::$ty $(($values::ALL))?,)*
                }
            }

            pub const fn access(self) -> Access {
                match self {
                    $(Self::$variant => Access::$access,)*
                }
            }
        }
    };
}

attributes! {
    Title = 0, "TITLE" | "LTITLE", Text, Always;
    FileName = 1, "FILENAME" | "LFILENAME", Text, Always;
    FamilyName = 2, "FAMILYNAME" | "PACKNAME", Text, WhileClosed;
    IntName = 3, "INTNAME", Text, WhileClosed;
    Kind = 4, "KIND", Mnemonic(kind), WhileClosed;
    MaxRecSize = 5, "MAXRECSIZE", Integer, WhileClosed;
    MinRecSize = 6, "MINRECSIZE", Integer, WhileClosed;
    BlockSize = 7, "BLOCKSIZE", Integer, WhileClosed;
    FrameSize = 8, "FRAMESIZE", Integer, WhileClosed;
    Units = 9, "UNITS", Mnemonic(units), WhileClosed;
    IntMode = 10, "INTMODE", Mnemonic(mode), WhileClosed;
    ExtMode = 11, "EXTMODE", Mnemonic(mode), WhileClosed;
    Translate = 12, "TRANSLATE", Mnemonic(translate), WhileClosed;
    FileUse = 13, "FILEUSE", Mnemonic(usage), WhileClosed;
    MyUse = 14, "MYUSE", Mnemonic(usage), Always;
    NewFile = 15, "NEWFILE", Boolean, Always;
    UpdateFile = 16, "UPDATEFILE", Boolean, WhileClosed;
    Optional = 17, "OPTIONAL", Boolean, Always;
    Protection = 18, "PROTECTION", Mnemonic(protection), Always;
    DependentSpecs = 19, "DEPENDENTSPECS", Boolean, Always;
    DependentIntMode = 20, "DEPENDENTINTMODE", Boolean, WhileClosed;
    FileType = 21, "FILETYPE", Integer, WhileClosed;
    FileKind = 22, "FILEKIND", Mnemonic(file_kind), Always;
    FileStructure = 23, "FILESTRUCTURE", Mnemonic(structure), WhileClosed;
    BlockStructure = 24, "BLOCKSTRUCTURE", Mnemonic(blocking), WhileClosed;
    FileOrganization = 25, "FILEORGANIZATION", Mnemonic(organization), WhileClosed;
    AnySizeIo = 26, "ANYSIZEIO", Boolean, WhileClosed;
    Direction = 27, "DIRECTION", Mnemonic(direction), WhileClosed;
    Synchronize = 28, "SYNCHRONIZE", Mnemonic(synchronize), WhileClosed;
    SaveFactor = 29, "SAVEFACTOR", Integer, Always;
    PageSize = 30, "PAGESIZE", Integer, Always;
    LineNum = 31, "LINENUM", Integer, Always;
    Page = 32, "PAGE", Integer, Always;
    TimeLimit = 33, "TIMELIMIT", Integer, Always;
    Open = 34, "OPEN", Boolean, Always;
    LastRecord = 35, "LASTRECORD", Integer, Always;

    Resident = 40, "RESIDENT", Boolean, Never;
    Present = 41, "PRESENT", Boolean, Never;
    Available = 42, "AVAILABLE", Integer, Never;
    State = 43, "STATE", Boolean, Never;
    Eof = 44, "EOF", Boolean, Never;
    Record = 45, "RECORD", Integer, Never;
    NextRecord = 46, "NEXTRECORD", Integer, Never;
    CurrentRecordLength = 47, "CURRENTRECORDLENGTH" | "CURRENTRECORD", Integer, Never;
    FileLength = 48, "FILELENGTH", Integer, Never;
    Crunched = 49, "CRUNCHED", Boolean, Never;
    AttErr = 50, "ATTERR", Boolean, Never;
    AtType = 51, "ATTYPE", Integer, Never;
    AttValue = 52, "ATTVALUE", Integer, Never;

    Areas = 60, "AREAS", Integer, Always;
    AreaSize = 61, "AREASIZE", Integer, Always;
    AreaLength = 62, "AREALENGTH", Integer, Always;
    Flexible = 63, "FLEXIBLE", Boolean, Always;
    Buffers = 64, "BUFFERS", Integer, Always;
    BufferSize = 65, "BUFFERSIZE", Integer, Always;
    Exclusive = 66, "EXCLUSIVE", Boolean, Always;
    SecurityType = 67, "SECURITYTYPE", Mnemonic(security), Always;
    SecurityUse = 68, "SECURITYUSE", Mnemonic(security_use), Always;
    Label = 69, "LABEL" | "LABELTYPE", Mnemonic(label), Always;
    Cycle = 70, "CYCLE", Integer, Always;
    Version = 71, "VERSION", Integer, Always;
    UserInfo = 72, "USERINFO", Integer, Always;
    Note = 73, "NOTE", Text, Always;
    ReleaseId = 74, "RELEASEID", Text, Always;
    FormId = 75, "FORMID" | "FORMMESSAGE" | "FORMESSAGE", Text, Always;
    BackupKind = 76, "BACKUPKIND", Mnemonic(kind), Always;
    PrintDisposition = 77, "PRINTDISPOSITION", Mnemonic(disposition), Always;
    PrintCopies = 78, "PRINTCOPIES", Integer, Always;
    TrimBlanks = 79, "TRIMBLANKS", Boolean, Always;
    SinglePack = 80, "SINGLEPACK" | "SINGLEUNIT", Boolean, Always;
    SensitiveData = 81, "SENSITIVEDATA", Boolean, Always;
    LastSubfile = 82, "LASTSUBFILE" | "LASTSTATION", Integer, Always;

    HostForm = 100, "HOSTFORM", Mnemonic(form), WhileClosed;
    HostEncoding = 101, "HOSTENCODING", Mnemonic(encoding), WhileClosed;
    HostTabs = 102, "HOSTTABS", Integer, WhileClosed;
}

/// Attributes that describe networks, terminals, tape drives or the mainframe's own disks, with their types.
#[rustfmt::skip]
pub const SITE: &[(Type, &[&str])] = &[
    (Type::Integer, &[
        "ALTERDATE", "ALTERTIME", "AREASECTORS", "BLOCK", "CARRIAGECONTROL", "CENSUS", "CHANGEDSUBFILE",
        "CREATIONDATE", "CREATIONTIME", "DENSITY", "DISPOSITION", "FAMILYINDEX", "FAMILYSIZE", "FILESECTION",
        "FILESTATE", "MAXSUBFILES", "PARITY", "POPULATION", "REEL", "ROWSINUSE", "SERIALNO", "SERVICE",
        "SIZEMODE", "SIZEOFFSET", "SIZE2", "STATIONCOUNT", "SUBFILEERROR", "TIMESTAMP", "TOTALSECTORS", "UNITNO",
        "USEDATE", "USETIME", "WIDTH", "INPUTTABLE", "OUTPUTTABLE", "INPUTEVENT", "OUTPUTEVENT", "CHANGEEVENT",
        "AREACLASS", "ASSIGNTIME", "COPIES", "DATE", "ERRORTYPE", "MAXGENNO", "OTHERUSE", "RECEPTIONS", "RECORDSZ",
        "ROWADDRESS", "ROWINUSE", "SPEED", "TAPEREELRECORD", "TRANSMISSIONO", "TRANSMISSIONS", "UNITSLEFT",
    ]),
    (Type::Boolean, &[
        "AVAILABLEONLY", "DUPLICATED", "ENABLEINPUT", "INTERCHANGE", "SCREEN", "SIZEVISIBLE", "TRANSLATING",
        "BEGINAT1", "BREAK", "CODEFILE", "CYLINDERMODE", "NULINPUT", "READCHECK", "UPDATE",
    ]),
    (Type::Text, &[
        "APPLICATIONGROUP", "DESTINATION", "FAMILY", "HOSTNAME", "MYHOST", "MYNAME", "PATHNAME", "SECURITYGUARD",
        "STATIONLIST", "STATIONNAME", "YOURHOST", "YOURNAME", "YOURUSERCODE",
    ]),
];

/// The most characters in the value of a text attribute.
pub const TEXT_LIMIT: usize = 255;

impl Attribute {
    /// The attribute of a name in capitals.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|attribute| attribute.names().contains(&name))
    }

    pub fn from_number(number: i64) -> Option<Self> {
        Self::ALL.iter().copied().find(|&attribute| attribute as i64 == number)
    }

    pub const fn mnemonics(self) -> Mnemonics {
        match self.ty() {
            Type::Mnemonic(values) => values,
            _ => &[],
        }
    }

    /// The value that one of this attribute's mnemonics stands for.
    pub fn mnemonic(self, name: &str) -> Option<i64> {
        lookup(self.mnemonics(), name)
    }

    /// The least and the greatest value of a numeric attribute.
    pub fn range(self) -> (i64, i64) {
        let values = || self.mnemonics().iter().map(|&(_, value)| value);
        match (self, self.ty()) {
            (_, Type::Boolean) => (0, 1),
            (_, Type::Mnemonic(_)) => (values().min().unwrap_or(0), values().max().unwrap_or(0)),
            (Self::MaxRecSize | Self::MinRecSize, _) => (0, 65535),
            (Self::FrameSize, _) => (4, 48),
            (Self::FileType, _) => (0, 8),
            (Self::Areas, _) => (0, 15000),
            (Self::PageSize | Self::LineNum | Self::HostTabs, _) => (0, 255),
            (Self::LastRecord, _) => (-1, (1 << 39) - 1),
            _ => (0, (1 << 39) - 1),
        }
    }

    /// Whether a numeric attribute can have this value.
    pub fn allows(self, value: i64) -> bool {
        match (self, self.ty()) {
            (_, Type::Text) => false,
            (_, Type::Mnemonic(values)) => values.iter().any(|&(_, known)| known == value),
            (Self::FrameSize, _) => matches!(value, 4 | 8 | 48),
            _ => (self.range().0..=self.range().1).contains(&value),
        }
    }
}

impl fmt::Display for Attribute {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.names()[0])
    }
}

pub fn lookup(mnemonics: Mnemonics, name: &str) -> Option<i64> {
    mnemonics.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
}

/// What `VALUE(name)` gives: a mnemonic's value, or else an attribute's number.
pub fn value_of(name: &str) -> Option<i64> {
    let mnemonic = Attribute::ALL.iter().find_map(|attribute| attribute.mnemonic(name));
    mnemonic.or_else(|| Attribute::from_name(name).map(|attribute| attribute as i64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mnemonic_has_one_value_in_every_attribute() {
        for &(name, value) in Attribute::ALL.iter().flat_map(|attribute| attribute.mnemonics()) {
            assert_eq!(value_of(name), Some(value), "{name}");
        }
    }

    #[test]
    fn a_name_belongs_to_one_attribute() {
        for &attribute in Attribute::ALL {
            assert!(attribute.names().iter().all(|name| Attribute::from_name(name) == Some(attribute)));
        }
        assert!(SITE.iter().flat_map(|(_, names)| *names).all(|name| Attribute::from_name(name).is_none()));
    }
}
