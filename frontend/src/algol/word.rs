//! Bare words, which the systems languages let into any construct: as values, as cells and as parameters.

use super::operators::followed_by;
use super::prelude::*;

impl Parser {
    /// The one word that stands for any value, which was read from `start` on.
    pub fn word_of(&mut self, value: Value, start: Span) -> Parsed<Expr> {
        match value {
            Value::Null => Ok(Expr::zero(Type::Raw)),
            Value::Pointer(pointer) => Ok(pointer.expr),
            Value::Variable(variable) if variable.place.ty == Type::DataDescriptor => {
                Ok(self.descriptor_in(variable))
            }
            value
                if matches!(value.ty(), Type::Void | Type::String)
                    || matches!(value, Value::Updating(..)) =>
            {
                Err(self.mismatch("something that fits one word", &value, start))
            }
            value => match value.into_expr().ok_or_else(|| self.expected("an expression"))? {
                pair if pair.ty.is_two_words() => {
                    Ok(followed_by(pair, &[Operator::Splt, Operator::Dlet], Type::Real))
                }
                word => Ok(word),
            },
        }
    }

    /// The value of a DESCRIPTOR variable, which must have been given one.
    fn descriptor_in(&mut self, variable: Variable) -> Expr {
        let text = format!("the descriptor {} has no value yet", self.text(variable.name));
        let fault = self.program.fault(Fault::InvalidOperand, &text, Vec::new());
        let mut setup = Vec::new();
        let held = if variable.place.is_pure() {
            variable.place.into_load()
        } else {
            self.saved(variable.place.into_load(), &mut setup)
        };
        setup.push(Stmt::when(held.clone().has_tag(saguaro_ir::Tag::Uninitialized), fault));
        Expr::after(setup, held)
    }

    /// Reads an expression of any type, and gives its word.
    pub fn word(&mut self) -> Parsed<Expr> {
        let (start, value) = (self.span(), self.expression()?);
        self.word_of(value, start)
    }

    /// `value` as something that a variable of the machine type `ty` can hold.
    pub fn machine_value(&mut self, value: Value, ty: Type, start: Span) -> Parsed<Expr> {
        let fits = match ty {
            Type::Raw => true,
            _ if matches!(value, Value::Null) || [ty, Type::Raw].contains(&value.ty()) => true,
            _ => ty == Type::DataDescriptor && value.ty() == Type::Descriptor,
        };
        if !fits {
            return Err(self.mismatch(&format!("a {} expression", ty.name()), &value, start));
        }
        Ok(self.word_of(value, start)?.retyped(ty))
    }

    /// `value`, an array or a word that stands for one of this class with so many dimensions.
    pub fn array_from(
        &mut self,
        value: Value,
        class: Class,
        dimensions: usize,
        start: Span,
    ) -> Parsed<Array> {
        match value {
            Value::Array(array) => Ok(array),
            value if matches!(value.ty(), Type::Raw | Type::DataDescriptor) => {
                let descriptor = self.word_of(value, start)?;
                Ok(self.computed_array("this array", descriptor, class, dimensions))
            }
            value => Err(self.mismatch("an array", &value, start)),
        }
    }

    /// Reads what [`Self::array_from`] takes.
    pub fn array_or_word(&mut self, class: Class, dimensions: usize) -> Parsed<Array> {
        let (start, value) = (self.span(), self.operand()?);
        let value = if value.ty().is_machine() { self.fields(value, start)? } else { value };
        self.array_from(value, class, dimensions, start)
    }

    /// An array with lower bounds of zero that no declaration has made.
    pub fn computed_array(&mut self, name: &str, descriptor: Expr, class: Class, dimensions: usize) -> Array {
        let cell =
            Place::variable(self.program.add_at(FrameId::PROGRAM, 0, Type::Descriptor), Type::Descriptor);
        let name = self.scanner.intern(name);
        let array = self.array_at(name, cell, class, vec![Expr::integer(0); dimensions]);
        Array { descriptor: descriptor.retyped(Type::Descriptor), frame: FrameId::PROGRAM, ..array }
    }

    /// A variable at any place, which no declaration has made.
    pub fn computed_variable(&mut self, name: &str, place: Place) -> Variable {
        let cell = Place::variable(self.program.add_at(FrameId::PROGRAM, 0, place.ty), place.ty);
        let name = self.scanner.intern(name);
        Variable { place, frame: FrameId::PROGRAM, ..self.variable_at(name, cell, None) }
    }
}

/// The cell that holds the PCW of a declared procedure.
pub fn entry_cell(p: &mut Parser, procedure: FrameId) -> VariableId {
    if let Some(&cell) = p.program.entries.get(&procedure) {
        return cell;
    }
    let parent = p.program.frame(procedure).parent.unwrap_or(FrameId::PROGRAM);
    let cell = p.program.add_local(parent, "", Type::Word);
    p.program.entries.insert(procedure, cell);
    cell
}

/// Reads a name that has a cell, or an element or a row of an array, and gives that place.
pub fn addressed(p: &mut Parser) -> Parsed<Place> {
    let start = p.span();
    match p.peek_symbol() {
        Some(Symbol::Procedure(procedure)) => {
            p.accept_symbol();
            procedure.used.set(true);
            return Ok(match (procedure.frame, &procedure.callee.kind) {
                (Some(frame), _) => Place::variable(entry_cell(p, frame), Type::Raw),
                (_, ExprKind::Reference(place)) => place.clone(),
                _ => Place::indirect(procedure.callee.clone(), Type::Raw),
            });
        }
        Some(Symbol::Object(object)) => {
            if let Some(place) = object.place(p)? {
                return Ok(place);
            }
        }
        _ => {}
    }
    match p.operand()? {
        Value::Variable(variable) => Ok(variable.place),
        Value::Array(Array { descriptor: Expr { kind: ExprKind::Load(place), .. }, .. }) => Ok(place),
        value => Err(p.mismatch("something that has an address", &value, start)),
    }
}

/// Reads a variable of one word.
pub fn one_word(p: &mut Parser) -> Parsed<Place> {
    let (start, place) = (p.span(), addressed(p)?);
    if place.ty.is_two_words() {
        return Err(p.error(p.since(start), "expected a variable of one word"));
    }
    Ok(place)
}

/// A formal parameter of a machine type, or a pointer that may point at words.
///
/// The word at the end of a chain of references may be a reference itself, so one that is not passed by value
/// is reached in exactly one step. An actual parameter that is not a variable is therefore copied at the call.
pub struct WordKind(pub Type);

impl Kind for WordKind {
    fn describe(&self) -> String {
        self.0.name().to_owned()
    }

    fn class(&self) -> Option<Class> {
        Some(Class::of(self.0))
    }

    fn declare(&self, p: &mut Parser, ident: Ident, mode: Mode) -> Parsed<Symbol> {
        let cell = p.parameter(ident.name, if mode == Mode::Value { self.0 } else { Type::Word });
        let mut variable = p.variable_at(ident.name, cell.clone(), None);
        if mode != Mode::Value {
            p.program.variable_mut(variable.id).kind = self.0.name();
            variable.place = Place::indirect(cell.into_load(), self.0);
        }
        Ok(Symbol::Variable(variable))
    }

    fn actual(&self, p: &mut Parser, mode: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        let (start, value) = (p.span(), p.expression()?);
        let place = match &value {
            _ if mode == Mode::Value => None,
            Value::Variable(variable) if self.0 == Type::Pointer && variable.place.ty != self.0 => None,
            Value::Variable(variable) if !variable.place.ty.is_two_words() => Some(variable.place.clone()),
            Value::Array(array) if self.0 != Type::Pointer => array.descriptor.as_place().cloned(),
            _ => None,
        };
        let word = match self.0 {
            Type::Pointer => p.pointer_from(value, start)?.expr,
            ty => p.machine_value(value, ty, start)?,
        };
        cells.push(match place {
            Some(place) => place.reference(),
            None if mode == Mode::Value => word,
            None => p.reference_to_copy(word),
        });
        Ok(())
    }

    fn allows_value(&self) -> bool {
        true
    }
}
