//! Assignments of every form, and the swap statement.

use super::field::Field;
use super::operators::followed_by;
use super::prelude::*;
use super::{editing, files, text};

pub static MODULE: Module = Module {
    statements: &[
        ("INTEGER", |p| type_transfer(p, Type::Integer)),
        ("REAL", |p| type_transfer(p, Type::Real)),
        ("DOUBLE", |p| type_transfer(p, Type::Double)),
        ("BOOLEAN", |p| type_transfer(p, Type::Boolean)),
    ],
    ..Module::EMPTY
};

impl Parser {
    /// A place that may be used several times once the statements have found it.
    pub fn stable(&mut self, place: Place) -> (Vec<Stmt>, Place) {
        if place.is_pure() {
            return (Vec::new(), place);
        }
        let cell = self.program.add_local(self.frame, "", Type::Word);
        let found = Place::variable(cell, Type::Word).set(place.reference());
        // A word of a machine type may be a reference itself, which must not be followed.
        let again = match place.ty.is_machine() {
            true => Place::indirect(Place::variable(cell, Type::Word).into_load(), place.ty),
            false => Place::through(cell, place.ty),
        };
        (vec![found], again)
    }

    /// The program's own assignment of `value` to `variable`, which MONITOR may watch.
    pub fn store(&mut self, variable: &Variable, value: Expr) -> Expr {
        let value = self.rules.stored(self, variable, value);
        editing::store(self, variable, value)
    }

    /// The right side of an assignment whose `:=` has been taken. A leading `*` stands for `current`.
    pub fn right_side(&mut self, ty: Type, current: impl FnOnce() -> Value) -> Parsed<Value> {
        let start = self.span();
        if !self.accept("*") {
            return self.operation(Precedence::whole(ty));
        }
        self.nested(|p| {
            let first = p.fields(current(), start)?;
            p.continue_operation(first, Precedence::whole(ty))
        })
    }

    /// Reads from the `:=` on.
    pub fn assignment(&mut self, target: Variable, start: Span) -> Parsed<Value> {
        let mut target = self.writable(target, start)?;

        self.expect(":=")?;
        let mut setup = Vec::new();
        if self.at("*") {
            (setup, target.place) = self.stable(target.place);
        }
        let (class, right) = (target.class(), self.span());
        let value = self.right_side(class.ty, || Value::Variable(target.clone()))?;
        if !matches!(class.ty, Type::Pointer | Type::String) {
            let value = self.compatible(value, class, right)?;
            return Ok(Value::of(Expr::after(setup, self.store(&target, value)), class));
        }
        let mut assigned = text::assign(self, target, value, self.since(start))?;
        if let Value::Pointer(text::Pointer { expr, .. }) | Value::String(expr, _) | Value::Expr(expr) =
            &mut assigned
        {
            *expr = Expr::after(setup, std::mem::replace(expr, Expr::zero(Type::Word)));
        }
        Ok(assigned)
    }

    /// The statement that starts with `target`, a variable or an array designator.
    pub fn assignment_statement(&mut self, target: Value, start: Span) -> Parsed<Stmt> {
        if target.ty().is_machine()
            && let Some(level) = self.rules.machine_level()
            && let Some(statement) = (level.field_assignment)(self, &target, start)?
        {
            return Ok(statement);
        }
        let done = match target {
            target if self.accept(":=:") => return self.swap(target, start),
            Value::Variable(variable) if self.accept_partial_word() => {
                let field = self.field(false)?;
                let ty = variable.place.ty;
                return self.field_assignment(variable, field, ty, start);
            }
            Value::Variable(variable) => self.assignment(variable, start)?,
            Value::Array(array) if self.accept(".") => files::array_attribute(self, array)?,
            Value::Array(array) => return self.reference_assignment(array, start),
            value => return Err(self.mismatch("a variable", &value, start)),
        };
        Ok(match done {
            Value::Pointer(pointer) => pointer.expr.into(),
            value => value.into_expr().map_or(Stmt::EMPTY, Stmt::from),
        })
    }

    /// Reads from the `:=` on. The field takes a value of type `ty`.
    fn field_assignment(&mut self, target: Variable, field: Field, ty: Type, start: Span) -> Parsed<Stmt> {
        let target = self.word_variable(target, start)?;
        self.expect(":=")?;
        let class = target.class();
        let (mut statements, place) = self.stable(target.place);
        let source = match self.at("*") && self.rules.updates_fields() {
            true => {
                let (right, value) =
                    (self.span(), self.right_side(ty, || field.clone().isolated(place.load()).into())?);
                self.compatible(value, Class::of(ty), right)?
            }
            false => self.field_source(ty)?,
        };
        let word = field.inserted(place.load(), source, false);
        let word = self.rules.in_range(self, &word, class, start).unwrap_or(word);
        statements.push(place.assign_unconverted(word).into());
        Ok(Stmt::Sequence(statements))
    }

    fn word_variable(&mut self, variable: Variable, start: Span) -> Parsed<Variable> {
        self.rules.admit(self, &Value::Variable(variable.clone()), start)?;
        if !variable.place.ty.is_arithmetic() && variable.place.ty != Type::Boolean {
            return Err(self.mismatch(
                "an arithmetic or Boolean variable",
                &Value::Variable(variable),
                start,
            ));
        }
        self.writable(variable, start)
    }

    /// Reads from the `:=` on, and stores a value of type `ty` in `target` as it is.
    pub fn unconverted_assignment(&mut self, target: Variable, ty: Type, start: Span) -> Parsed<Expr> {
        let mut place = self.word_variable(target, start)?.place;
        self.expect(":=")?;
        let mut setup = Vec::new();
        if self.at("*") {
            (setup, place) = self.stable(place);
        }
        let seen_as = match (place.ty, ty) {
            (Type::Double, _) => Type::Double,
            (_, Type::Boolean) => Type::Boolean,
            _ => Type::Real,
        };
        let right = self.span();
        let value = self.right_side(ty, || place.load().retyped(seen_as).into())?;
        let value = match self.compatible(value, Class::of(ty), right)? {
            value if place.ty == Type::Double => value.retyped(Type::Real).converted(Type::Double),
            value if value.ty != Type::Double => value,
            value if ty == Type::Double => followed_by(value, &[Operator::Splt, Operator::Dlet], Type::Real),
            value => value.converted(Type::Real),
        };
        Ok(Expr::after(setup, place.retyped(seen_as).assign_unconverted(value)))
    }

    fn swap(&mut self, left: Value, start: Span) -> Parsed<Stmt> {
        let (left, class, rank, frame) = self.swapped(left, start)?;
        let right = self.operand()?;
        let (right, right_class, right_rank, right_frame) = self.swapped(right, start)?;
        if (class, rank) != (right_class, right_rank) {
            return Err(self.error(self.since(start), "the two sides of a swap must have the same type"));
        }
        if !left.ty.is_operand() && (self.outlives(frame, right_frame) || self.outlives(right_frame, frame)) {
            return Err(
                self.error(self.since(start), "references can be swapped only at the same lexical level")
            );
        }
        Ok(self.exchange(left, right))
    }

    /// Swaps the contents of two places.
    pub fn exchange(&mut self, left: Place, right: Place) -> Stmt {
        let ((mut statements, left), (more, right)) = (self.stable(left), self.stable(right));
        statements.extend(more);
        // Both places are found before either changes, since one may be a subscript of the other.
        let old = Expr::code(vec![left.load().into(), right.load().into(), Step::Store(left)], right.ty);
        statements.push(right.assign_unconverted(old).into());
        Stmt::Sequence(statements)
    }

    /// One side of a swap: its place, class, dimensions and frame.
    fn swapped(&mut self, side: Value, start: Span) -> Parsed<(Place, Class, usize, FrameId)> {
        match side {
            Value::Variable(variable) => {
                let variable = self.writable(variable, start)?;
                Ok((variable.place.clone(), variable.class(), 0, variable.frame))
            }
            Value::Array(array) => {
                Ok((self.reference_cell(&array, start)?, array.class, array.lower_bounds.len(), array.frame))
            }
            value => Err(self.mismatch("a variable", &value, start)),
        }
    }
}

/// `REAL(variable) := value` and its like, after the first word.
fn type_transfer(p: &mut Parser, ty: Type) -> Parsed<Stmt> {
    let start = p.scanner.previous();
    p.expect("(")?;
    let target = p.variable()?;
    let mut field = p.accept_partial_word().then(|| p.field(false)).transpose()?;
    p.expect(")")?;
    if field.is_none() && p.accept_partial_word() {
        field = Some(p.field(false)?);
    }
    match field {
        Some(field) => p.field_assignment(target, field, ty, start),
        None => Ok(p.unconverted_assignment(target, ty, start)?.into()),
    }
}
