//! The kinds of parameter whose rules are the 1108's.
//!
//! A call that cannot see its procedure's heading is checked as it runs. It passes each number and each array with
//! one more cell, which tells its type.

use super::array::{Slice, Stored};
use super::number::{is_number, kind};
use super::prelude::*;
use crate::algol::editing::{NamedKind, Sort};
use crate::algol::parameter::ScalarKind;
use crate::algol::procedure::ProcedureKind;
use crate::algol::{files, tasks};

const NUMBERS: [Type; 4] = [Type::Integer, Type::Real, Type::Double, Type::Complex];

const IMPROPER: &str = "IMPROPER PARAMETER TO PROCEDURE";

/// A number, a truth or a label.
pub struct Simple(pub Type);

impl Simple {
    fn shared(&self) -> ScalarKind {
        ScalarKind(Class::of(self.0))
    }

    /// The cell that tells the type of a number, and whether it is a variable.
    fn code(&self, is_variable: bool) -> Expr {
        let place = NUMBERS.iter().position(|&ty| ty == self.0).unwrap_or(0);
        Expr::integer((place + NUMBERS.len() * usize::from(is_variable)) as i64)
    }
}

impl Kind for Simple {
    fn describe(&self) -> String {
        self.0.name().to_owned()
    }

    fn declare(&self, p: &mut Parser, ident: Ident, mode: Mode) -> Parsed<Symbol> {
        self.shared().declare(p, ident, mode)
    }

    fn actual(&self, p: &mut Parser, mode: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        if mode == Mode::Value || self.0 == Type::Label {
            return self.shared().actual(p, mode, cells);
        }
        let (start, thunk) = (p.span(), p.new_frame(FrameKind::Thunk, ""));
        let value = match p.within(thunk, Parser::expression)? {
            Value::Variable(variable) if variable.place.ty != self.0 => {
                let message = format!(
                    "this parameter is {} by name, which cannot take {}",
                    self.describe(),
                    variable.describe()
                );
                return Err(p.error(p.since(start), message));
            }
            variable @ Value::Variable(_) => variable,
            value => p.compatible(value, Class::of(self.0), start)?.into(),
        };
        cells.push(p.pass_by_name(thunk, value)?);
        Ok(())
    }

    fn allows_value(&self) -> bool {
        true
    }

    fn shape(&self) -> String {
        if is_number(self.0) { "arithmetic".to_owned() } else { self.describe() }
    }

    fn adapt(&self, p: &mut Parser, formal: &Formal, cells: &mut Vec<Expr>) -> Parsed<()> {
        let cell = p.program.add_parameter(p.frame, "", Type::Word);
        let passed = Place::variable(cell, Type::Word).into_load();
        let value = |from: Type| Place::through(cell, from).into_load().to(self.0);
        if !is_number(self.0) {
            cells.push(match (formal.mode, self.0) {
                (Mode::Value, Type::Label) => Expr::call(passed, Vec::new(), Type::Label),
                (Mode::Value, _) => value(self.0),
                _ => passed,
            });
            return Ok(());
        }
        let (code, count) =
            (p.hidden_parameter(Type::Integer).into_load(), Expr::integer(NUMBERS.len() as i64));
        let place = code.clone().arithmetic(Operator::Rdiv, count.clone());
        let converted = Expr::select(place.clone(), NUMBERS.map(value).into());
        if formal.mode == Mode::Value {
            cells.push(converted);
            return Ok(());
        }
        let detail = format!(
            "{} is {} by name, and was passed a variable of another type",
            p.text(formal.ident.name),
            self.describe()
        );
        let check = Stmt::when(code.test(Operator::Greq, count), run_error(p, IMPROPER, &detail, &[]));
        let thunk = p.new_frame(FrameKind::Thunk, "");
        let other = Expr::after(vec![check], p.finish_thunk(thunk, converted));
        cells.push(Expr::choose(place.test(Operator::Equl, self.code(false)), passed, other));
        Ok(())
    }
}

/// An array, of any number of dimensions.
pub struct Arrays(pub Type);

impl Arrays {
    /// In place of the cell that tells an array's type: any will do.
    pub fn any_type() -> Expr {
        Expr::integer(0)
    }
}

impl Kind for Arrays {
    fn describe(&self) -> String {
        format!("{} ARRAY", self.0.name())
    }

    fn declare(&self, p: &mut Parser, ident: Ident, mode: Mode) -> Parsed<Symbol> {
        Ok(Stored::formal(p, ident, self.0, mode == Mode::Value))
    }

    fn actual(&self, p: &mut Parser, _: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        let (start, slice) = (p.span(), Slice::read(p)?);
        if slice.array.ty != self.0 {
            let message = format!(
                "this parameter must be {}, not {}",
                self.describe(),
                Self(slice.array.ty).describe()
            );
            return Err(p.error(p.since(start), message));
        }
        cells.extend(slice.cells(p));
        Ok(())
    }

    fn allows_value(&self) -> bool {
        true
    }

    fn shape(&self) -> String {
        "ARRAY".to_owned()
    }

    fn adapt(&self, p: &mut Parser, formal: &Formal, cells: &mut Vec<Expr>) -> Parsed<()> {
        let [row, first, words, rank, shape, code] =
            [Type::Descriptor, Type::Integer, Type::Integer, Type::Integer, Type::Descriptor, Type::Integer]
                .map(|ty| p.hidden_parameter(ty).into_load());
        let differs = |wanted| code.clone().test(Operator::Neql, wanted);
        let detail = format!(
            "{} is {}, and was passed one of another type",
            p.text(formal.ident.name),
            self.describe()
        );
        let check = Stmt::when(
            differs(kind(self.0)).test(Operator::Land, differs(Self::any_type())),
            run_error(p, IMPROPER, &detail, &[]),
        );
        cells.extend([Expr::after(vec![check], row), first, words, rank, shape]);
        Ok(())
    }
}

/// A procedure with a result of exactly this type, or with none.
pub struct Procedures(pub Option<Class>);

impl Procedures {
    fn shared(&self) -> ProcedureKind {
        ProcedureKind(Rc::new(Signature { result: self.0, formals: None }))
    }
}

impl Kind for Procedures {
    fn describe(&self) -> String {
        self.shared().describe()
    }

    fn declare(&self, p: &mut Parser, ident: Ident, mode: Mode) -> Parsed<Symbol> {
        self.shared().declare(p, ident, mode)
    }

    fn actual(&self, p: &mut Parser, mode: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        if let Some(function) = self.0.map(|class| super::function::named(p, class)).transpose()?.flatten() {
            cells.push(p.adapter(&function, self.0)?);
            return Ok(());
        }
        if let Some(Symbol::Procedure(actual)) = p.peek_symbol()
            && actual.signature.result != self.0
        {
            let (span, found) = (p.span(), Self(actual.signature.result).describe());
            return Err(p.error(span, format!("this parameter must be {}, not {found}", self.describe())));
        }
        self.shared().actual(p, mode, cells)
    }
}

/// The kind of the parameter that the next name starts, unless that is an expression or an array.
fn named_kind(p: &mut Parser) -> Option<Rc<dyn Kind>> {
    let is_alone = p.second_is(",") || p.second_is(")");
    match p.peek_symbol()? {
        Symbol::Procedure(procedure) if is_alone => {
            let Signature { result, formals } = &*procedure.signature;
            // A function without parameters is taken for its value.
            (result.is_none() || formals.as_ref().is_none_or(|formals| !formals.is_empty()))
                .then(|| Rc::new(Procedures(*result)) as _)
        }
        Symbol::Object(object) if is_alone => object.kind(),
        Symbol::Object(object) => match object.kind()?.describe().as_str() {
            "SWITCH FILE" => Some(files::plain_kind()),
            "SWITCH FORMAT" => Some(Rc::new(NamedKind { sort: Sort::Format, is_switch: false })),
            "SWITCH LIST" => Some(Rc::new(NamedKind { sort: Sort::List, is_switch: false })),
            _ => object.kind().filter(|_| p.peek_object::<tasks::Declared>().is_some()),
        },
        _ => None,
    }
}

/// Reads an actual parameter of a call that cannot see the heading, and gives the kind that it suits.
pub fn unspecified(p: &mut Parser, cells: &mut Vec<Expr>) -> Parsed<Rc<dyn Kind>> {
    if let Some(kind) = named_kind(p) {
        return kind.actual(p, Mode::Name, cells).map(|()| kind);
    }
    let (start, thunk) = (p.span(), p.new_frame(FrameKind::Thunk, ""));
    let value = p.within(thunk, Parser::expression)?;
    if let Some(slice) = Slice::of(&value) {
        let mut passed = slice.cells(p);
        passed[0] = p.dissolve(thunk, passed[0].clone());
        cells.extend(passed.into_iter().chain([kind(slice.array.ty)]));
        return Ok(Rc::new(Arrays(slice.array.ty)));
    }
    let (simple, is_variable) = (Simple(value.ty()), matches!(value, Value::Variable(_)));
    cells.push(match simple.0 {
        Type::Void => return Err(p.mismatch("a parameter", &value, start)),
        // The adapter calls this if the label is wanted by value.
        Type::Label => {
            p.compatible(value, Class::of(Type::Label), start).map(|label| p.finish_thunk(thunk, label))?
        }
        _ => p.pass_by_name(thunk, value)?,
    });
    cells.extend(is_number(simple.0).then(|| simple.code(is_variable)));
    Ok(Rc::new(simple))
}
