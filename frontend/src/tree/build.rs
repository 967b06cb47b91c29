//! Building expressions. Whatever can be worked out from constants is worked out here, so a parser
//! sees a constant expression as a constant.

use saguaro_ir::instruction::{Inline, Instruction};
use saguaro_ir::operator::Operator;
use saguaro_ir::service::Service;
use saguaro_ir::{Double, Operand, Word};

use super::{Expr, ExprKind, FrameId, LabelId, Step, Stmt, Type, fold};

/// An operator with up to three inline syllables.
pub fn with_bytes(operator: Operator, bytes: &[u8]) -> Instruction {
    let mut padded = [0; 3];
    padded[..bytes.len()].copy_from_slice(bytes);
    Instruction { operator, inline: Inline::Bytes(padded) }
}

impl From<Operator> for Step {
    fn from(operator: Operator) -> Self {
        Self::Do(operator.into())
    }
}

impl From<Instruction> for Step {
    fn from(instruction: Instruction) -> Self {
        Self::Do(instruction)
    }
}

impl From<Expr> for Step {
    fn from(expr: Expr) -> Self {
        Self::Push(expr)
    }
}

impl Expr {
    pub fn word(word: Word, ty: Type) -> Self {
        Self { kind: ExprKind::Constant(word), ty }
    }

    pub fn operand(operand: Operand, ty: Type) -> Self {
        match operand {
            Operand::Single(word) => Self::word(word, ty),
            Operand::Double(Double { high, low }) => Self { kind: ExprKind::Pair(high, low), ty },
        }
    }

    /// An integer constant. A value beyond the machine's integers becomes the nearest of them.
    pub fn integer(value: i64) -> Self {
        let magnitude = value.unsigned_abs().min(Word::MANTISSA);
        Self::word(Word::from_parts(value < 0, 0, magnitude), Type::Integer)
    }

    pub fn boolean(value: bool) -> Self {
        Self::word(Word::new(value.into()), Type::Boolean)
    }

    /// What a fresh variable of this type holds. For `Void`, no code at all.
    pub fn zero(ty: Type) -> Self {
        match ty {
            Type::Void => Self::code(Vec::new(), ty),
            _ if ty.is_two_words() => Self { kind: ExprKind::Pair(Word::ZERO, Word::ZERO), ty },
            _ => Self::word(Word::ZERO, ty),
        }
    }

    /// The word of a descriptor or pointer that has no value. Unlike zero, no string operator takes it as a source.
    pub fn uninitialized(ty: Type) -> Self {
        Self::apply(
            Operator::Stag,
            [Self::integer(0), Self::integer(saguaro_ir::Tag::Uninitialized as i64)],
            ty,
        )
    }

    pub fn is_uninitialized(&self) -> bool {
        matches!(&self.kind, ExprKind::Apply(instruction, operands) if instruction.operator == Operator::Stag
            && operands[1].as_integer() == Some(saguaro_ir::Tag::Uninitialized as i64))
    }

    /// The operands from left to right, then the operator.
    pub fn apply(instruction: impl Into<Instruction>, operands: impl Into<Vec<Expr>>, ty: Type) -> Self {
        let (instruction, operands) = (instruction.into(), operands.into());
        match fold::apply(instruction, &operands) {
            Some(result) => Self::operand(result, ty),
            None => Self { kind: ExprKind::Apply(instruction, operands), ty },
        }
    }

    /// This value, then a one-operand operator.
    pub fn then(self, instruction: impl Into<Instruction>, ty: Type) -> Self {
        Self::apply(instruction, [self], ty)
    }

    pub fn code(steps: Vec<Step>, ty: Type) -> Self {
        Self { kind: ExprKind::Code(steps), ty }
    }

    pub fn service(service: impl Into<Service>, arguments: Vec<Expr>, ty: Type) -> Self {
        Self { kind: ExprKind::Service(service.into(), arguments), ty }
    }

    pub fn call(callee: Expr, arguments: Vec<Expr>, ty: Type) -> Self {
        Self { kind: ExprKind::Call(Box::new(callee), arguments), ty }
    }

    pub fn procedure(frame: FrameId) -> Self {
        Self { kind: ExprKind::Procedure(frame), ty: Type::Word }
    }

    pub fn label(label: LabelId) -> Self {
        Self { kind: ExprKind::Label(label), ty: Type::Label }
    }

    /// One of two values of the same type.
    pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Self {
        match condition.as_word() {
            Some(word) if word.is_true() => then,
            Some(_) => otherwise,
            None => Self { ty: then.ty, kind: ExprKind::If(Box::new([condition, then, otherwise])) },
        }
    }

    /// One of several values of the same type, counting from 0.
    pub fn select(selector: Expr, mut arms: Vec<Expr>) -> Self {
        match selector.as_integer().and_then(|index| usize::try_from(index).ok()) {
            Some(index) if index < arms.len() => arms.swap_remove(index),
            _ => {
                let ty = arms.first().map_or(Type::Void, |arm| arm.ty);
                Self { kind: ExprKind::Case(Box::new(selector), arms), ty }
            }
        }
    }

    pub fn after(statements: Vec<Stmt>, value: Expr) -> Self {
        if statements.is_empty() {
            return value;
        }
        Self { ty: value.ty, kind: ExprKind::After(statements, Box::new(value)) }
    }

    /// A statement where an expression of no value is wanted.
    pub fn statement(statement: Stmt) -> Self {
        Self::code(vec![Step::Run(statement)], Type::Void)
    }

    /// The same bits, seen as another type.
    pub fn retyped(self, ty: Type) -> Self {
        Self { ty, ..self }
    }

    /// The value as an assignment to a variable of type `ty` converts it.
    pub fn converted(self, ty: Type) -> Self {
        match (self.ty, ty) {
            (from, Type::Integer) if from.is_arithmetic() && !self.is_surely_integer() => {
                self.then(Operator::Ntgr, ty)
            }
            (Type::Double, Type::Real) => self.then(Operator::Sngl, ty),
            (Type::Integer | Type::Real, Type::Double | Type::Complex) => self.then(Operator::Xtnd, ty),
            (Type::Double, Type::Complex) => self.converted(Type::Real).converted(ty),
            _ => self.retyped(ty),
        }
    }

    /// ADD, SUBT, MULT or RDIV, whose result has the wider of the operands' types.
    pub fn arithmetic(self, operator: Operator, right: Expr) -> Self {
        let ty = self.ty.widest(right.ty);
        Self::apply(operator, [self, right], ty)
    }

    /// The sum. Adding a constant zero makes no code.
    pub fn plus(self, right: Expr) -> Self {
        if right.as_integer() == Some(0) { self } else { self.arithmetic(Operator::Add, right) }
    }

    /// The difference. Subtracting a constant zero makes no code.
    pub fn minus(self, right: Expr) -> Self {
        match right.as_integer() {
            Some(constant) if constant <= 0 => self.plus(Self::integer(-constant)),
            _ => self.arithmetic(Operator::Subt, right),
        }
    }

    /// The absolute value.
    pub fn magnitude(self) -> Self {
        let ty = self.ty;
        self.then(with_bytes(Operator::Brst, &[46]), ty)
    }

    /// A relation, or a logical operator.
    pub fn test(self, operator: Operator, right: Expr) -> Self {
        Self::apply(operator, [self, right], Type::Boolean)
    }

    /// Whether the word's tag is `tag`.
    pub fn has_tag(self, tag: saguaro_ir::Tag) -> Self {
        self.then(Operator::Rtag, Type::Integer).test(Operator::Equl, Self::integer(tag as i64))
    }

    /// The field `[left:bits]`.
    pub fn field(self, left: u8, bits: u8) -> Self {
        self.then(
            with_bytes(Operator::Isol, &[left, bits]),
            if bits <= 39 { Type::Integer } else { Type::Real },
        )
    }

    /// This word with the low bits of `value` in the field `[left:bits]`.
    pub fn with_field(self, left: u8, bits: u8, value: Expr) -> Self {
        let ty = self.ty;
        Self::apply(with_bytes(Operator::Insr, &[left, bits]), [self, value], ty)
    }

    /// Logical NOT. A relation becomes its opposite; anything else has all its bits inverted.
    pub fn negated_condition(mut self) -> Self {
        if let ExprKind::Apply(Instruction { operator, .. }, _) = &mut self.kind
            && let Some(opposite) = opposite_relation(*operator)
        {
            *operator = opposite;
            return self;
        }
        self.then(Operator::Lnot, Type::Boolean)
    }
}

fn opposite_relation(operator: Operator) -> Option<Operator> {
    use Operator::{Equl, Greq, Grtr, Less, Lseq, Neql};
    [(Less, Greq), (Greq, Less), (Grtr, Lseq), (Lseq, Grtr), (Equl, Neql), (Neql, Equl)]
        .into_iter()
        .find_map(|(relation, opposite)| (relation == operator).then_some(opposite))
}
