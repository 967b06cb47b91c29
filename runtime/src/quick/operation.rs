//! The form of an operation, and the numbering of the routines that carry operations out.

use saguaro_ir::operator::Operator;

/// The bits of [`Operation::modes`]: which operands are host addresses rather than distances from the frame.
pub(super) const FIRST: u8 = 1;
pub(super) const SECOND: u8 = 2;
pub(super) const THIRD: u8 = 4;
/// The destination is a variable, which must hold a single operand.
pub(super) const STORES: u8 = 8;

const UNARY: u8 = FIRST | THIRD | STORES;
const BINARY: u8 = UNARY | SECOND;

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident: $modes:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(super) enum Kind { $($(#[$doc])* $kind,)* }

        /// Each kind, and the modes for which it has routines of its own. It looks the others up as it runs.
        const KINDS: &[(Kind, u8)] = &[$((Kind::$kind, $modes),)*];
    };
}

// The first two operands are sources and the third is the destination, unless a kind says otherwise.
kinds! {
    /// Goes to a step that has no operation. The operands are its top and its mark.
    Leave: 0,
    /// One step of the interpreter proper.
    Plain: 0,
    Move: UNARY,
    /// Moves a cell of any kind.
    Copy: FIRST,
    /// Copies from, and stores in, the cell at the second operand's offset, `detail[0]` static links away.
    Outer: 0,
    OuterValue: 0,
    OuterStore: 0,
    /// Adds the constant.
    Raise: UNARY,
    Add: BINARY,
    Subtract: BINARY,
    Multiply: BINARY,
    AddReals: BINARY,
    SubtractReals: BINARY,
    MultiplyReals: BINARY,
    /// Any of the six arithmetic operators.
    Combine: 0,
    /// An operator of a guest's arithmetic; STRD, FELD or CLAS.
    Guest: 0,
    Heap: 0,
    /// IADD, ISUB or INUM, which add the second operand times the constant if both are slight.
    GuestSum: 0,
    /// FADD, FSUB, FMUL or FDIV of the Univac's reals.
    UnivacReals: 0,
    /// RANG of the three operands. The constant is the slot of the result.
    Select: 0,
    Round: UNARY,
    Negate: 0,
    Compare: 0,
    Isolate: UNARY,
    /// Inserts the bits from the constant's number upward.
    Insert: 0,
    /// DISO, DINS or DFTR, whose operands lie in a row from the first.
    Field: 0,
    Logic: 0,
    /// NXLV, INDX and NXLN. The subscript is the first operand plus the constant.
    Fetch: BINARY,
    Index: FIRST | SECOND,
    Row: FIRST | SECOND,
    /// INDX, and STOD of the third operand.
    Store: FIRST | SECOND | THIRD,
    /// STOD of the second operand through the first.
    Put: FIRST | SECOND,
    /// VALC of a name parameter. `detail[0]` says whether it may enter a thunk.
    Value: FIRST,
    /// LOAD, EVAL, STFF and OVRD of a name.
    Load: 0,
    Evaluate: 0,
    Stuff: 0,
    Overwrite: 0,
    /// Checks that DLET would drop one cell.
    Drop: 0,
    Jump: 0,
    /// These branch if the test gives `detail[0]`.
    IfTrue: FIRST,
    IfLess: FIRST | SECOND,
    IfEqual: FIRST | SECOND,
    /// Branches if a relation holds, by its mask.
    If: FIRST | SECOND,
    /// FREL of the Univac's integers, and a branch if its mask holds.
    IfUnivac: 0,
    /// DBUN into a table of branches. The second operand is their number, and the third the first one's step.
    Case: 0,
    /// The head of a loop.
    Turn: 0,
    /// The same, and a branch if a relation holds.
    TurnIf: FIRST | SECOND,
    /// Adds the constant to a counter, turns, and branches unless it has passed the limit.
    Count: FIRST | SECOND,
    /// The constant is the number of a [`Call`](super::Call).
    Call: 0,
    Prologue: 0,
    Return: FIRST,
    Exit: 0,
}

/// The kind and the modes that each routine is for, and the routine for each kind and modes.
const NUMBERING: ([(Kind, u8); 256], [[u8; 16]; KINDS.len()]) = {
    let (mut routines, mut numbers) = ([(Kind::Leave, 0); 256], [[0; 16]; KINDS.len()]);
    let (mut count, mut index) = (0, 0);
    while index < 16 * KINDS.len() {
        let ((kind, own), modes) = (KINDS[index / 16], (index % 16) as u8);
        // A destination at a host address is always a variable.
        let is_possible = own & STORES == 0 || modes & (THIRD | STORES) != THIRD;
        if modes & own == modes && is_possible {
            routines[count] = (kind, modes);
            numbers[index / 16][modes as usize] = count as u8;
            count += 1;
        }
        index += 1;
    }
    (routines, numbers)
};

impl Kind {
    /// The kind that a routine is for, the modes that it fixes, and their values.
    pub const fn of_routine(routine: u8) -> (Self, u8, u8) {
        let (kind, modes) = NUMBERING.0[routine as usize];
        (kind, KINDS[kind as usize].1, modes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    /// A cell above the frame's own, by its offset.
    Slot(u32),
    Local(u32),
    /// A constant or a fixed cell, by its host address.
    Host(usize),
    /// Not a cell.
    Number(u32),
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Operation {
    pub routine: u8,
    pub modes: u8,
    /// A relation's mask, a truth, or a field's lowest bit and length.
    pub detail: [u8; 2],
    pub constant: i32,
    /// In bytes.
    pub operands: [usize; 3],
    /// How many bytes away the operation branched to is.
    pub target: isize,
    /// The step of the operator itself, or of the loop's head.
    pub step: u32,
    /// The step to go back to on declining. Nothing from there on has had an effect.
    pub restart: u32,
    pub operator: Operator,
    pub kind: Kind,
}

impl Operation {
    pub fn new(kind: Kind, operands: &[Operand]) -> Self {
        let mut operation = Self {
            routine: 0,
            modes: 0,
            detail: [0; 2],
            constant: 0,
            operands: [0; 3],
            target: 0,
            step: 0,
            restart: 0,
            operator: Operator::Noop,
            kind,
        };
        operands.iter().enumerate().for_each(|(index, &operand)| operation.set(index, operand));
        operation
    }

    pub fn set(&mut self, index: usize, operand: Operand) {
        self.operands[index] = match operand {
            Operand::Slot(offset) | Operand::Local(offset) => 8 * offset as usize,
            Operand::Number(number) => number as usize,
            Operand::Host(address) => {
                self.modes |= 1 << index;
                address
            }
        };
    }

    pub fn with_destination(mut self, destination: Operand) -> Self {
        self.set(2, destination);
        self.modes |= if matches!(destination, Operand::Slot(_)) { 0 } else { STORES };
        self
    }

    /// Chooses the routine, once the kind and the operands are final.
    pub fn finish(&mut self) {
        let kind = self.kind as usize;
        self.routine = NUMBERING.1[kind][usize::from(self.modes & KINDS[kind].1)];
    }
}
