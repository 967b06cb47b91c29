//! Makes code files that no compiler would: raw operators, given words with the wrong tags.
//!
//! An ALGOL harness declares variables, catches faults and calls four procedures in a loop. Their code is
//! replaced. Most of it is sound, so that it gets compiled; then, in some round, a variable is overwritten
//! with a word of another kind.

use saguaro_ir::Word;
use saguaro_ir::code_file::CodeFile;
use saguaro_ir::instruction::{Couple, Inline, Instruction};
use saguaro_ir::operator::Operator::{self, *};
use saguaro_ir::operator::{EditOperator, Family, Shape};

use crate::random::Random;

const HARNESS: &str = "BEGIN
  INTEGER TURN, ROUND, A, B, C; REAL X, Y; DOUBLE D; POINTER P;
  ARRAY ROW[0:7], GRID[0:1, 0:7]; EBCDIC ARRAY TEXT[0:47]; DOUBLE ARRAY WIDE[0:7];
  LABEL AGAIN;
  REAL PROCEDURE F(N); REAL N; F := N + 1;
  PROCEDURE RAW0; A := 0;
  PROCEDURE RAW1; A := 0;
  PROCEDURE RAW2; A := 0;
  PROCEDURE RAW3; A := 0;
  A := 3; B := -5; C := F(0); X := 2.5; Y := 0.1; D := 1@@0 / 3; P := TEXT[2];
  ROW[1] := 4; GRID[1, 2] := 6; WIDE[1] := D;
  REPLACE TEXT[0] BY \"AB 123\" FOR 48;
  ON ANYFAULT, GO TO AGAIN;
AGAIN:
  WHILE (TURN := * + 1) < 96 DO
  BEGIN
    ROUND := TURN DIV 4;
    CASE TURN MOD 4 OF BEGIN RAW0; RAW1; RAW2; RAW3 END
  END
END.
";

const PROCEDURES: usize = 4;
const LEVEL: u8 = 3;
/// The procedures' own cells: the counter of their loop, and one more.
const COUNTER: Couple = Couple { level: LEVEL, offset: 2 };
const LOCAL: Couple = Couple { level: LEVEL, offset: 3 };

/// Operators and the procedure that they go in. A branch's target counts the operators that it skips.
#[derive(Clone)]
pub struct Statement {
    procedure: usize,
    code: Vec<Instruction>,
}

struct Generator<'a> {
    random: Random,
    harness: &'a CodeFile,
    /// Of a hundred operands, how many are of any kind at all.
    wildness: usize,
    code: Vec<Instruction>,
}

fn harness() -> &'static CodeFile {
    static COMPILED: std::sync::OnceLock<CodeFile> = std::sync::OnceLock::new();
    COMPILED.get_or_init(|| crate::compile(HARNESS))
}

pub fn statements(seed: u64) -> Vec<Statement> {
    let mut generator =
        Generator { random: Random::new(seed), harness: harness(), wildness: 0, code: Vec::new() };
    let mut statements = Vec::new();
    for procedure in 0..PROCEDURES {
        generator.wildness = generator.random.pick(&[0, 0, 3, 10, 40]);
        for _ in 0..generator.random.between(1, 6) {
            generator.statement();
            statements.push(Statement { procedure, code: std::mem::take(&mut generator.code) });
        }
    }
    statements
}

pub fn code_file(statements: &[Statement]) -> CodeFile {
    let mut file = harness().clone();
    let raw = file.segments.iter_mut().filter(|segment| segment.name.starts_with("RAW"));
    for (procedure, segment) in raw.enumerate() {
        let with = |operator, inline| Instruction { operator, inline };
        let counter = Inline::Couple(COUNTER);
        let mut code = vec![Zero.into(), Zero.into()];
        code.extend(
            statements.iter().filter(|found| found.procedure == procedure).flat_map(|found| &found.code),
        );
        code.extend([with(Namc, counter), with(Valc, counter), One.into(), Add.into(), Ston.into()]);
        code.extend([with(Lt8, Inline::Bytes([3, 0, 0])), Less.into()]);
        code.push(with(Brtr, Inline::Target(2u32.wrapping_sub(code.len() as u32 + 1))));
        code.push(Exit.into());
        (segment.code, segment.cells) = (assemble(&code), LOCAL.offset + 1);
        segment.lines.truncate(1);
    }
    file
}

fn assemble(code: &[Instruction]) -> Vec<u8> {
    let (mut starts, mut bytes) = (vec![0; code.len()], Vec::new());
    // The first pass finds where each operator starts.
    for _ in 0..2 {
        bytes.clear();
        for (index, mut instruction) in code.iter().copied().enumerate() {
            starts[index] = bytes.len() as u32;
            if let Inline::Target(skipped) = &mut instruction.inline {
                *skipped = starts[skipped.wrapping_add(index as u32 + 1) as usize];
            }
            instruction.encode(LEVEL, &mut bytes);
        }
    }
    bytes
}

impl Generator<'_> {
    fn emit(&mut self, operators: &[Operator]) {
        self.code.extend(operators.iter().map(|&operator| Instruction::from(operator)));
    }

    fn with(&mut self, operator: Operator, inline: Inline) {
        self.code.push(Instruction { operator, inline });
    }

    fn small(&mut self, limit: usize) {
        let value = self.random.below(limit) as u8;
        self.with(Lt8, Inline::Bytes([value, 0, 0]));
    }

    /// One of the harness's variables, or the procedure's own for a name that it lacks.
    fn cell(&mut self, operator: Operator, names: &[&str]) {
        let (name, outer) = (self.random.pick(names), &self.harness.segments[0]);
        let found = outer.variables.iter().find(|variable| variable.name == name);
        let couple = found.map_or(LOCAL, |variable| Couple { level: outer.level, offset: variable.offset });
        self.with(operator, Inline::Couple(couple));
    }

    /// The program word of the harness's function, which is the first that its outer block pushes.
    fn function(&mut self) {
        let outer = &self.harness.segments[0];
        let is_function = |instruction: Instruction| match instruction.inline {
            Inline::Word(word) if instruction.operator == Mpcw => {
                self.harness.segments[saguaro_ir::instruction::ProgramWord::from_word(word).segment as usize]
                    .name
                    == "F"
            }
            _ => false,
        };
        let index = outer.instructions().position(|(_, decoded)| decoded.is_ok_and(is_function));
        let offset = 2 + index.expect("the harness declares F") as u32;
        self.with(Namc, Inline::Couple(Couple { level: outer.level, offset }));
    }

    fn reference(&mut self) {
        match self.random.below(6) {
            _ if self.random.percent(self.wildness) => self.anything(0),
            0..=1 => {
                self.small(8);
                self.cell(Namc, &["ROW", "ROW", "WIDE"]);
                self.emit(&[Indx]);
            }
            _ => self.cell(Namc, &["A", "B", "C", "X", "Y", "D", "LOCAL"]),
        }
    }

    fn pointer(&mut self) {
        self.small(30);
        self.cell(Namc, &["TEXT"]);
        self.emit(&[Indx]);
    }

    /// An item with any tag.
    fn anything(&mut self, depth: u32) {
        match self.random.below(9) {
            0..=1 => {
                self.cell(Namc, &["ROW", "GRID", "TEXT", "WIDE", "P", "A", "X", "D", "LOCAL"]);
                let operators = self.random.pick::<&[_]>(&[&[], &[Stff], &[Load], &[Lodt]]);
                self.emit(operators);
            }
            2 => self.pointer(),
            3 => self.reference(),
            4 => {
                self.function();
                let operator = self.random.pick(&[Stff, Lodt, Noop]);
                self.emit(&[operator]);
            }
            5..=6 => {
                self.operand(depth);
                self.small(8);
                self.emit(&[Stag]);
            }
            _ => self.operand(depth),
        }
    }

    fn operand(&mut self, depth: u32) {
        match self.random.below(if depth == 0 { 7 } else { 18 }) {
            _ if self.random.percent(self.wildness) => self.anything(0),
            0 => self.small(12),
            1 => {
                let form = self.random.pick(&[0, 0, 0x80, 0x4D, 0x4C, 0xC1, 0x100, 0x3F, 0x7F, 1]);
                let mantissa = self.random.bits() >> self.random.pick(&[25, 25, 28, 50, 62, 63]);
                self.with(Lt48, Inline::Word(Word::new(form << 39 | mantissa)));
            }
            2..=6 => self.cell(Valc, &["A", "B", "C", "X", "Y", "D", "ROUND", "LOCAL"]),
            7 => {
                self.with(Valc, Inline::Couple(COUNTER));
                self.cell(Namc, &["ROW", "WIDE"]);
                self.emit(&[Nxlv]);
            }
            8 => {
                self.reference();
                let operators = self.random.pick::<&[_]>(&[&[Load], &[Lodt], &[Eval, Load]]);
                self.emit(operators);
            }
            9 => {
                self.emit(&[Mkst]);
                self.function();
                self.anything(depth - 1);
                self.emit(&[Entr]);
            }
            _ => {
                let families = [Family::Arithmetic, Family::Arithmetic, Family::Bits, Family::Scale];
                let family = self.random.pick(&families);
                self.apply(
                    |operator| operator.info().family == family && operator.info().pushes == 1,
                    depth - 1,
                );
            }
        }
    }

    /// An operator that `fits`, after its operands. Gives the number of its results.
    fn apply(&mut self, fits: impl Fn(&Operator) -> bool, depth: u32) -> u8 {
        let operator = self.random.find(Operator::ALL, fits).expect("each family has operators");
        let info = operator.info();
        for index in 0..info.pops {
            match (info.family, index) {
                _ if self.random.percent(self.wildness) => self.anything(depth),
                (Family::Text, 0) => self.pointer(),
                (Family::Text, 1) if self.random.percent(70) => self.pointer(),
                (Family::Reference | Family::Search, _) => self.anything(depth),
                (Family::Text, _) | (Family::Scale, 1) | (Family::Bits, 1..) if self.random.percent(70) => {
                    self.small(12)
                }
                _ => self.operand(depth),
            }
        }
        let limit = if self.random.percent(self.wildness) {
            256
        } else if info.family == Family::Scale {
            13
        } else {
            48
        };
        let bytes = [(); 3].map(|()| self.random.below(limit) as u8);
        let edits: Vec<_> = (0..=255).filter_map(EditOperator::from_code).collect();
        let inline = match info.shape {
            Shape::None => Inline::None,
            Shape::Edit => Inline::Edit(self.random.pick(&edits), bytes),
            _ => Inline::Bytes(bytes),
        };
        self.with(operator, inline);
        info.pushes
    }

    /// Code that the condition on top of the stack may skip.
    fn skippable(&mut self, branch: Operator, body: impl FnOnce(&mut Self)) {
        let at = self.code.len();
        body(self);
        let inline = Inline::Target((self.code.len() - at) as u32);
        self.code.insert(at, Instruction { operator: branch, inline });
    }

    fn statement(&mut self) {
        match self.random.below(10) {
            0..=1 => {
                self.cell(Valc, &["ROUND"]);
                let round = self.random.between(4, 22) as u8;
                self.with(Lt8, Inline::Bytes([round, 0, 0]));
                self.emit(&[Equl]);
                self.skippable(Brfl, |this| {
                    if this.random.percent(20) {
                        this.cell(Namc, &["ROW", "TEXT", "P"])
                    } else {
                        this.reference()
                    }
                    this.anything(1);
                    this.emit(&[Ovrd]);
                });
            }
            2 => {
                self.operand(2);
                let branch = self.random.pick(&[Brfl, Brtr]);
                self.skippable(branch, Self::statement);
            }
            3..=4 => {
                // Any operator that neither names a cell nor leaves the straight path.
                let is_plain = |operator: &Operator| {
                    let shapes = [Shape::None, Shape::Byte, Shape::Bytes2, Shape::Bytes3, Shape::Edit];
                    shapes.contains(&operator.info().shape)
                        && ![Family::Control, Family::System].contains(&operator.info().family)
                };
                for _ in 0..self.apply(is_plain, 1) {
                    if self.random.percent(50) {
                        self.cell(Namc, &["LOCAL", "C", "Y"]);
                        self.emit(&[Exch, Stod]);
                    } else if !self.random.percent(self.wildness) {
                        self.emit(&[Dlet]);
                    }
                }
            }
            5 if self.random.percent(self.wildness) => {
                let operators = self.random.pick::<&[_]>(&[
                    &[Dlet],
                    &[Mkst],
                    &[Entr],
                    &[Retn],
                    &[Dupl],
                    &[Exit],
                    &[Imks],
                ]);
                self.emit(operators);
            }
            _ => {
                self.reference();
                self.operand(2);
                let operators =
                    self.random.pick::<&[_]>(&[&[Stod], &[Stod], &[Exch, Stod], &[Ston, Dlet], &[Ovrd]]);
                self.emit(operators);
            }
        }
    }
}
