//! Calls of formal procedures whose parameters are not specified, which are checked as they run.
//!
//! Such a call passes everything by name, after two cells that describe the actual parameters: a
//! digest of their shapes, and a bit for each that is DOUBLE. What it enters is an adapter, made
//! where the procedure was passed, which compares the two cells and calls the procedure its own way.

use super::parameter::ScalarKind;
use super::prelude::*;
use super::procedure::ProcedureKind;
use super::tasks::Sort;
use super::word::WordKind;
use super::{control, text};

const MAX_PARAMETERS: usize = 39;

/// FNV-1a, cut to an integer. Separately compiled programs must agree on it.
pub fn digest(shapes: &[String]) -> Expr {
    let bytes = shapes.iter().flat_map(|shape| shape.bytes().chain([b';']));
    let hash = bytes
        .fold(0xCBF2_9CE4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3));
    Expr::integer((hash >> 25) as i64)
}

/// Whether a procedure that returns `actual` can stand for one that returns `formal`.
pub fn result_fits(formal: Option<Class>, actual: Option<Class>) -> bool {
    let is_single =
        |class: Option<Class>| class.is_some_and(|class| matches!(class.ty, Type::Integer | Type::Real));
    formal.is_none() || formal == actual || (is_single(formal) && is_single(actual))
}

/// The cells of actual parameters of these kinds, after the two that describe them.
pub fn described(kinds: &[Rc<dyn Kind>], mut cells: Vec<Expr>) -> Vec<Expr> {
    let shapes: Vec<_> = kinds.iter().map(|kind| kind.shape()).collect();
    let doubles = positions(kinds.iter().map(|kind| kind.describe() == "DOUBLE"));
    cells.splice(..0, [digest(&shapes), doubles]);
    cells
}

impl Parser {
    pub fn unspecified_arguments(&mut self) -> Parsed<Vec<Expr>> {
        let (mut cells, mut kinds) = (Vec::new(), Vec::new());
        let start = self.span();
        if self.accept("(") && !self.accept(")") {
            kinds = self.list(|p| p.unspecified_argument(&mut cells))?;
            self.expect(")")?;
        }
        if kinds.len() > MAX_PARAMETERS {
            let message =
                format!("a formal procedure needs FORMAL to take more than {MAX_PARAMETERS} parameters");
            return Err(self.error(self.since(start), message));
        }
        Ok(described(&kinds, cells))
    }

    /// The kind of the actual parameter that comes next, if it is a designator and not an expression.
    pub fn kind_of_designator(&mut self) -> Option<Rc<dyn Kind>> {
        if ["MYSELF", "MYJOB"].iter().any(|word| self.at_keyword(word)) && !self.second_is(".") {
            return Some(Rc::new(Sort::Task));
        }
        let start = self.scanner.mark();
        let (item, is_element) = (control::pass_item(self), self.at("["));
        if matches!(item, Some(Symbol::Object(_))) {
            self.pass_subscripts();
        }
        let is_whole = self.at(",") || self.at(")");
        self.scanner.reset(start);
        match item.filter(|_| is_whole)? {
            Symbol::Object(object) if is_element => object.element_kind(),
            Symbol::Object(object) => object.kind(),
            // A function without parameters is taken for its value.
            Symbol::Procedure(procedure) => {
                let Signature { result, formals } = &*procedure.signature;
                let is_value = result.is_some() && formals.as_ref().is_some_and(Vec::is_empty);
                (!is_value).then(|| {
                    Rc::new(ProcedureKind(Rc::new(Signature { result: *result, formals: None }))) as _
                })
            }
            _ => None,
        }
    }

    /// Reads one actual parameter, and gives the kind of formal that it suits best.
    fn unspecified_argument(&mut self, cells: &mut Vec<Expr>) -> Parsed<Rc<dyn Kind>> {
        if let Some(kind) = self.rules.unspecified_argument(self, cells)? {
            return Ok(kind);
        }
        let start = self.span();
        if let Some(kind) = self.kind_of_designator() {
            kind.actual(self, Mode::Name, cells)?;
            return Ok(kind);
        }
        let thunk = self.new_frame(FrameKind::Thunk, "");
        let value = self.within(thunk, Self::expression)?;
        let (kind, cell): (Rc<dyn Kind>, _) = match value {
            Value::Array(array) => {
                let kind = ArrayKind::open(array.class, array.lower_bounds.len());
                let descriptor = self.dissolve(thunk, array.descriptor);
                kind.pass(self, Array { descriptor, ..array }, start, cells)?;
                return Ok(Rc::new(kind));
            }
            Value::Variable(variable) if variable.place.ty == Type::Pointer => {
                (Rc::new(text::PointerKind), variable.place.reference())
            }
            Value::Pointer(pointer) => (Rc::new(text::PointerKind), self.reference_to_copy(pointer.expr)),
            Value::Variable(variable) if variable.place.ty.is_machine() => {
                (Rc::new(WordKind(variable.place.ty)), variable.place.reference())
            }
            Value::Expr(word) if word.ty.is_machine() => {
                (Rc::new(WordKind(word.ty)), self.reference_to_copy(word))
            }
            Value::Variable(variable) if variable.place.ty == Type::String => {
                (Rc::new(ScalarKind(variable.class())), variable.place.reference())
            }
            value if value.ty() == Type::String => {
                let characters = if let Value::String(_, characters) = value {
                    characters
                } else {
                    self.default_characters()
                };
                let class = Class { characters: Some(characters), ..Class::of(Type::String) };
                let string = self.compatible(value, class, start)?;
                (Rc::new(ScalarKind(class)), self.reference_to_copy(string))
            }
            value => {
                let kind = ScalarKind(Class::of(value.ty()));
                cells.push(self.pass_by_name(thunk, value)?);
                return Ok(Rc::new(kind));
            }
        };
        cells.push(self.dissolve(thunk, cell));
        Ok(kind)
    }

    /// What is passed for `actual` to a formal procedure that returns `result`.
    pub fn adapter(&mut self, actual: &Procedure, result: Option<Class>) -> Parsed<Expr> {
        let name = self.text(actual.ident.name).to_owned();
        if actual.signature.formals.is_none() {
            return match result {
                Some(_) => Ok(actual.callee.clone()),
                None => Err(self
                    .error(self.scanner.previous(), format!("{name} is typed, and this parameter is not"))),
            };
        }
        let frame = self.new_frame(FrameKind::Procedure, &name);
        self.fill_adapter(frame, actual, result).map(|()| Expr::procedure(frame))
    }

    /// Makes `frame` the adapter of a procedure whose heading is known.
    pub fn fill_adapter(&mut self, frame: FrameId, actual: &Procedure, result: Option<Class>) -> Parsed<()> {
        let name = self.text(actual.ident.name).to_owned();
        let formals = actual.signature.formals.as_deref().unwrap_or_default();
        self.fill_frame(frame, |p| {
            let [shapes, doubles] = [(); 2].map(|()| p.hidden_parameter(Type::Integer).into_load());
            let mut cells = Vec::new();
            formals.iter().try_for_each(|formal| formal.kind.adapt(p, formal, &mut cells))?;
            // Only a parameter passed by value can have its precision changed.
            let exact = |formal: &&Formal| formal.mode != Mode::Value;
            let checked = positions(formals.iter().map(|formal| exact(&formal)));
            let wanted =
                positions(formals.iter().map(|formal| exact(&formal) && formal.kind.describe() == "DOUBLE"));
            let own_shapes: Vec<_> = formals.iter().map(|formal| formal.kind.shape()).collect();
            let wrong_precision = doubles.test(Operator::Land, checked).test(Operator::Neql, wanted);
            let wrong = shapes.test(Operator::Neql, digest(&own_shapes)).test(Operator::Lor, wrong_precision);
            let message =
                format!("the parameters do not match those of {name}, {}", actual.signature.describe());
            let check = Stmt::when(wrong, p.program.fault(Fault::InvalidOperand, &message, Vec::new()));
            let call = Expr::call(actual.callee.clone(), cells, actual.signature.result_type());
            Ok(Stmt::Sequence(vec![
                check,
                match result {
                    Some(class) => Stmt::Return(Some(call.converted(class.ty))),
                    None => call.into(),
                },
            ]))
        })
    }
}

/// An integer with a bit set for each true item.
fn positions(items: impl Iterator<Item = bool>) -> Expr {
    Expr::integer(items.take(MAX_PARAMETERS).enumerate().map(|(index, set)| i64::from(set) << index).sum())
}
