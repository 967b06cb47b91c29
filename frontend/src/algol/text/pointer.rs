//! Pointer variables, expressions and functions.

use saguaro_ir::instruction::{Inline, Instruction};
use saguaro_ir::operator::EditOperator;
use saguaro_ir::service::Text;

use super::super::prelude::*;
use super::string;

#[derive(Clone)]
pub struct Pointer {
    /// Gives a descriptor, which need not be indexed.
    pub expr: Expr,
    /// The frame that its array is sure to last as long as.
    pub frame: FrameId,
    /// The variable whose own value this is, moved or not.
    pub own: Option<VariableId>,
    /// The size of its characters, where the text says it.
    pub size: Option<Size>,
}

impl Pointer {
    pub fn element(array: &Array, place: Place) -> Self {
        Self { size: Some(array.class.size()), ..Self::new(place.reference(), array.frame) }
    }

    pub fn new(expr: Expr, frame: FrameId) -> Self {
        Self { expr: expr.retyped(Type::Pointer), frame, own: None, size: None }
    }
}

/// A pointer as an operand of a string operator, with the variable that takes its updated value.
pub struct Updated {
    pub pointer: Pointer,
    pub update: Option<Variable>,
}

impl Parser {
    /// `value`, which was read from `start` on, as a pointer.
    pub fn pointer_from(&mut self, value: Value, start: Span) -> Parsed<Pointer> {
        Ok(match value {
            Value::Pointer(pointer) => pointer,
            Value::Null => Pointer::new(Expr::uninitialized(Type::Pointer), FrameId::PROGRAM),
            Value::Variable(variable) if variable.place.ty == Type::Pointer => {
                let size = self.rules.pointer_size(self, &variable);
                Pointer {
                    expr: variable.place.into_load(),
                    frame: variable.frame,
                    own: Some(variable.id),
                    size,
                }
            }
            Value::Variable(Variable { place, frame, .. })
                if matches!(place.at, Location::Element(_)) && place.ty != Type::String =>
            {
                self.permit(Feature::ElementAsPointer, self.since(start))?;
                Pointer::new(place.reference(), frame)
            }
            Value::Array(row) if row.lower_bounds.len() == 1 && row.class.ty != Type::String => {
                let size = row.class.is_character().then(|| row.class.size());
                Pointer { size, ..Pointer::new(row.descriptor, row.frame) }
            }
            value
                if matches!(value.ty(), Type::Raw | Type::DataDescriptor)
                    || matches!(&value, Value::Expr(expr) if expr.ty == Type::Pointer) =>
            {
                Pointer::new(self.word_of(value, start)?, FrameId::PROGRAM)
            }
            value => return Err(self.mismatch("a pointer", &value, start)),
        })
    }

    pub fn pointer(&mut self) -> Parsed<Pointer> {
        let start = self.span();
        let value = self.operation(Precedence::Sum)?;
        self.pointer_from(value, start)
    }

    /// `value` as a pointer, with the update variable that stood before it, if any.
    pub fn updated_from(&mut self, value: Value, start: Span) -> Parsed<Updated> {
        match value {
            Value::Updating(update, pointer) => Ok(Updated { pointer, update: Some(*update) }),
            value => Ok(Updated { pointer: self.pointer_from(value, start)?, update: None }),
        }
    }

    pub(super) fn updated(&mut self) -> Parsed<Updated> {
        let start = self.span();
        let value = self.operation(Precedence::Sum)?;
        self.updated_from(value, start)
    }

    /// Reports an assignment that could leave `target` pointing at an array which has ended.
    pub(super) fn check_level(&mut self, target: &Variable, source: &Pointer, span: Span) {
        self.rules.pointer_assignment(self, target, source, span);
        if self.rules.allows_up_level(self) {
            return;
        }
        let is_by_name = matches!(target.place.at, Location::Through(_));
        let is_own = source.own == Some(target.id);
        if !is_own && !is_null(&source.expr) && (is_by_name || self.outlives(target.frame, source.frame)) {
            let name = self.text(target.name);
            self.report(
                span,
                format!("up-level pointer assignment: {name} could outlive the array that it is given"),
            );
        }
    }
}

fn is_null(pointer: &Expr) -> bool {
    pointer.is_uninitialized() || pointer.as_word().is_some()
}

/// What pops an updated operand: into its variable, or away.
pub(super) fn keep(update: Option<&Variable>) -> Step {
    update.map_or(Operator::Dlet.into(), |variable| Step::Store(variable.place.clone()))
}

/// Reads the pointer after `variable:`.
pub fn updating(p: &mut Parser, variable: Variable) -> Parsed<Value> {
    let start = p.scanner.previous();
    let variable = p.writable(variable, start)?;
    let pointer = p.pointer()?;
    p.check_level(&variable, &pointer, p.since(start));
    Ok(Value::Updating(Box::new(variable), pointer))
}

pub fn skip(p: &mut Parser, left: Value, forward: bool, span: Span) -> Parsed<Value> {
    let pointer = p.pointer_from(left, span)?;
    let start = p.span();
    let count = p.operation(Precedence::Product)?;
    let count = p.number(count, start)?;
    Ok(Value::Pointer(Pointer { expr: moved(pointer.expr, count, forward), ..pointer }))
}

pub fn moved(pointer: Expr, count: Expr, forward: bool) -> Expr {
    let inline = Inline::Edit(if forward { EditOperator::Sfdc } else { EditOperator::Srdc }, [0; 3]);
    Expr::apply(Instruction { operator: Operator::Expu, inline }, [pointer, count], Type::Pointer)
}

pub fn pointer_declaration(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a pointer", &["OWN", "typed"]);
    p.list(|p| {
        let ident = p.new_name()?;
        let place =
            if prefix.own { p.own(ident.name, Type::Pointer) } else { p.local(ident.name, Type::Pointer) };
        let unset = place.set(Expr::uninitialized(Type::Pointer));
        let is_new = place.load().has_tag(saguaro_ir::Tag::Single);
        p.on_entry(if prefix.own { Stmt::when(is_new, unset) } else { unset });
        let mut variable = p.variable_at(ident.name, place, None);
        if prefix.own {
            variable.frame = FrameId::PROGRAM;
        }
        if p.accept("FOR") {
            variable.frame = restriction(p, ident)?;
        }
        p.declare(ident, Symbol::Variable(variable));
        Ok(())
    })?;
    Ok(())
}

/// Reads what follows the FOR after a pointer's name, and gives the frame that its arrays must last as long as.
pub fn restriction(p: &mut Parser, ident: Ident) -> Parsed<FrameId> {
    match p.accept_symbol() {
        Some((Symbol::Array(array), _)) => Ok(array.frame),
        Some((Symbol::Variable(other), _)) if other.place.ty == Type::Pointer => Ok(other.frame),
        _ => Err(p.error(p.since(ident.span), "FOR takes the name of a pointer or an array")),
    }
}

pub struct PointerKind;

impl Kind for PointerKind {
    fn describe(&self) -> String {
        "POINTER".to_owned()
    }

    fn declare(&self, p: &mut Parser, ident: Ident, mode: Mode) -> Parsed<Symbol> {
        let place = if mode == Mode::Value {
            p.parameter(ident.name, Type::Pointer)
        } else {
            let cell = p.program.add_parameter(p.frame, p.scanner.text(ident.name), Type::Word);
            p.program.variable_mut(cell).kind = "POINTER";
            Place::through(cell, Type::Pointer)
        };
        Ok(Symbol::Variable(p.variable_at(ident.name, place, None)))
    }

    fn actual(&self, p: &mut Parser, mode: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        if mode == Mode::Value {
            cells.push(p.pointer()?.expr);
            return Ok(());
        }
        let (start, thunk) = (p.span(), p.new_frame(FrameKind::Thunk, ""));
        cells.push(match p.within(thunk, |p| p.operation(Precedence::Sum))? {
            variable @ Value::Variable(_) if variable.ty() == Type::Pointer => {
                p.pass_by_name(thunk, variable)?
            }
            value => {
                // The copy is a cell of the caller, so that it outlasts the thunk. As an indexed descriptor of
                // words it would be followed, so it points at characters.
                let pointer = characters(p.pointer_from(value, start)?.expr);
                let reference = p.reference_to_copy(pointer);
                if mode == Mode::Name {
                    p.finish_thunk(thunk, reference)
                } else {
                    p.dissolve(thunk, reference)
                }
            }
        });
        Ok(())
    }

    fn allows_value(&self) -> bool {
        true
    }
}

/// The same place, among 8-bit characters if it is among words.
fn characters(pointer: Expr) -> Expr {
    if is_null(&pointer) { pointer } else { moved(pointer, Expr::integer(0), true) }
}

fn call(service: Text, arguments: impl Into<Vec<Expr>>) -> Expr {
    Expr::service(service, arguments.into(), Type::Integer)
}

/// `POINTER(place)`, `POINTER(place, size)` or `POINTER(literal)`.
pub fn pointer_function(p: &mut Parser) -> Parsed<Value> {
    p.expect("(")?;
    let start = p.span();
    let value = p.operation(Precedence::Sum)?;
    let is_words = match &value {
        Value::Array(row) => !row.class.is_character(),
        other => other.ty().is_operand(),
    };
    let pointer = match value {
        Value::Literal(literal) => Pointer::new(string::literal_row(p, &literal, 1), FrameId::PROGRAM),
        Value::Variable(Variable { place, frame, .. })
            if matches!(place.at, Location::Element(_)) && place.ty != Type::String =>
        {
            Pointer::new(place.reference(), frame)
        }
        value => p.pointer_from(value, start)?,
    };
    let bits = if p.comma() {
        let start = p.span();
        match p.operation(Precedence::Sum)? {
            other if other.is_pointer() => {
                Some(call(Text::CharacterBits, [p.pointer_from(other, start)?.expr]))
            }
            size => Some(p.number(size, start)?)
                .filter(|size| matches!(size.as_integer(), Some(0 | 4 | 6 | 7 | 8)))
                .or_else(|| {
                    p.report(
                        p.since(start),
                        "a character size is 0, 4, 6, 7 or 8, or that of another pointer",
                    );
                    None
                }),
        }
    } else {
        None
    };
    p.expect(")")?;
    let size = match bits.as_ref().map(Expr::as_integer) {
        None => pointer.size.or(is_words.then_some(Size::Byte)),
        Some(Some(4)) => Some(Size::Hex),
        Some(Some(6)) => Some(Size::Bcl),
        Some(Some(7 | 8)) => Some(Size::Byte),
        Some(_) => None,
    };
    let expr = match bits {
        Some(bits) if !(is_words && matches!(bits.as_integer(), Some(7 | 8))) => {
            call(Text::Resize, [pointer.expr, bits])
        }
        _ => characters(pointer.expr),
    };
    Ok(Value::Pointer(Pointer { expr: expr.retyped(Type::Pointer), size, ..pointer }))
}

pub fn measure(p: &mut Parser, service: Text) -> Parsed<Value> {
    Ok(call(service, [p.parenthesized(Parser::pointer)?.expr]).into())
}

pub fn delta(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let first = call(Text::Offset, [p.pointer()?.expr]);
        p.expect_comma()?;
        let steps = vec![
            first.into(),
            call(Text::Offset, [p.pointer()?.expr]).into(),
            Operator::Exch.into(),
            Operator::Subt.into(),
        ];
        Ok(Expr::code(steps, Type::Integer).into())
    })
}

/// DALPHA: characters as the bits of a double.
pub fn double_image(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let pointer = p.pointer()?.expr;
        p.expect_comma()?;
        let steps =
            vec![pointer.into(), p.arithmetic()?.into(), Operator::Siso.into(), Operator::Xtnd.into()];
        Ok(Expr::code(steps, Type::Double).into())
    })
}

/// The rest of the arguments of a function whose first is a pointer.
pub fn convert(p: &mut Parser, function: &str, first: Value, span: Span) -> Parsed<Value> {
    let Updated { pointer, update } = p.updated_from(first, span)?;
    if function == "DINTEGER" {
        p.permit(Feature::PointerDinteger, span)?;
    }
    if function == "SIZE" {
        p.permit(Feature::PointerSize, span)?;
        return Ok(call(Text::CharacterBits, [pointer.expr]).into());
    }
    p.expect_comma()?;
    if function == "READLOCK" {
        let target = p.variable()?;
        if target.place.ty != Type::Pointer {
            return Err(p.mismatch("a pointer variable", &Value::Variable(target), span));
        }
        p.check_level(&target, &pointer, p.since(span));
        let expr = Expr::apply(Operator::Rdlk, [pointer.expr, target.place.reference()], Type::Pointer);
        return Ok(Value::Pointer(Pointer::new(expr, target.frame)));
    }
    let count = p.arithmetic()?;
    let (ty, finish) = match function {
        "REAL" => (Type::Real, None),
        "INTEGER" => (Type::Integer, Some(Operator::Ntgr)),
        _ => (Type::Double, Some(Operator::Ntgd)),
    };
    let is_one_word = count.as_integer().is_some_and(|count| count <= 6);
    let mut steps = vec![pointer.expr.into(), count.into()];
    match (ty, update) {
        (Type::Real, Some(_)) => return Err(p.error(p.since(span), "REAL does not update its pointer")),
        (Type::Real, None) if is_one_word => steps.push(Operator::Siso.into()),
        // Characters beyond one word make a double, of which the first word is taken.
        (Type::Real, None) => steps.extend([Operator::Siso, Operator::Splt, Operator::Dlet].map(Step::from)),
        (_, None) => steps.push(Operator::Icvd.into()),
        (_, update) => steps.extend([Operator::Icvu.into(), keep(update.as_ref())]),
    }
    steps.extend(finish.map(Step::from));
    Ok(Expr::code(steps, ty).into())
}
