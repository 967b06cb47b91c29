//! The kinds of formal parameter, which are also the kinds of a queue's items.

use super::array::{self, EVENTS, Sort};
use super::shared;
use crate::algol::array::element_class;
use crate::algol::parameter::ScalarKind;
use crate::algol::prelude::*;
use crate::algol::word::WordKind;
use crate::algol::{files, procedure, tasks};

pub static MODULE: Module = Module {
    specifiers: &[
        shared(procedure::MODULE.specifiers, "PROCEDURE"),
        shared(files::MODULE.specifiers, "FILE"),
        shared(tasks::MODULE.specifiers, "EVENT"),
        ("ARRAY", |p, prefix, specified| arrays(p, prefix, specified, Sort::Plain)),
        ("EVENT ARRAY", |p, prefix, specified| arrays(p, prefix, specified, Sort::Event)),
    ],
    ..Module::EMPTY
};

pub fn kind_of(class: Class) -> Rc<dyn Kind> {
    if class.ty.is_operand() { Rc::new(Scalar(ScalarKind(class))) } else { Rc::new(WordKind(class.ty)) }
}

/// Reads a specification of simple variables, if `prefix` starts one.
pub fn simple(p: &mut Parser, prefix: Prefix, specified: &mut Specified) -> Parsed<bool> {
    match prefix.class {
        Some(class) if p.at_simple_names(prefix) => specified.names(p, kind_of(class)).map(|()| true),
        _ => Ok(false),
    }
}

/// As in ALGOL, except that a subscripted variable which is passed by name is found once, at the call.
struct Scalar(ScalarKind);

impl Kind for Scalar {
    fn describe(&self) -> String {
        self.0.describe()
    }

    fn class(&self) -> Option<Class> {
        Some(self.0.0)
    }

    fn declare(&self, p: &mut Parser, ident: Ident, mode: Mode) -> Parsed<Symbol> {
        self.0.declare(p, ident, mode)
    }

    fn actual(&self, p: &mut Parser, mode: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        if mode == Mode::Value {
            return self.0.actual(p, mode, cells);
        }
        let (start, class, thunk) = (p.span(), self.0.0, p.new_frame(FrameKind::Thunk, ""));
        let value = p.within(thunk, Parser::expression)?;
        let expr = p.compatible(value.clone(), class, start)?;
        let is_other_precision = expr.ty.is_two_words() != class.ty.is_two_words();
        cells.push(match value {
            Value::Variable(_) if is_other_precision => {
                return Err(p.mismatch(
                    &format!("a variable in the precision of {}", class.describe()),
                    &value,
                    start,
                ));
            }
            Value::Variable(Variable { place, .. }) if !matches!(place.at, Location::Through(_)) => {
                p.dissolve(thunk, place.reference())
            }
            Value::Variable(_) => p.pass_by_name(thunk, value)?,
            _ => match if is_other_precision { expr.converted(class.ty) } else { expr } {
                constant @ Expr { kind: ExprKind::Pair(..), .. } => {
                    let constant = p.dissolve(thunk, constant);
                    p.reference_to_copy(constant)
                }
                expr => p.pass_by_name(thunk, expr.into())?,
            },
        });
        Ok(())
    }

    fn allows_value(&self) -> bool {
        true
    }

    fn underlying(&self) -> Option<&dyn Kind> {
        Some(&self.0)
    }
}

fn arrays(p: &mut Parser, prefix: Prefix, specified: &mut Specified, sort: Sort) -> Parsed<()> {
    let class = if sort == Sort::Event { EVENTS } else { element_class(prefix) };
    p.list(|p| {
        let names = p.list(Parser::new_name)?;
        let (start, bounds) = (p.span(), p.bracketed(|p| p.list(|p| p.expect("*").map(|()| Some(0))))?);
        p.check_dimensions(bounds.len(), start)?;
        let kind = Rc::new(Rows(ArrayKind { class, bounds, direct: prefix.direct }, sort));
        names.into_iter().try_for_each(|ident| specified.give(p, ident, kind.clone()))
    })?;
    Ok(())
}

/// A formal array, which is a descriptor alone. It takes any array expression.
struct Rows(ArrayKind, Sort);

impl Kind for Rows {
    fn describe(&self) -> String {
        let text = self.0.describe().replace('0', "*");
        if self.1 == Sort::Event { text.replace(EVENTS.ty.name(), "EVENT") } else { text }
    }

    fn as_array(&self) -> Option<&ArrayKind> {
        Some(&self.0)
    }

    fn declare(&self, p: &mut Parser, ident: Ident, _: Mode) -> Parsed<Symbol> {
        Ok(self.1.symbol(self.0.receive(p, ident)))
    }

    fn actual(&self, p: &mut Parser, _: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        let (start, wanted) = (p.span(), self.0.class);
        let value = p.operation(Precedence::Sum)?;
        if let Value::Array(array @ Array { class, direct, .. }) = &value {
            let (class, direct) = (*class, *direct);
            array::check_dimensions(p, array, self.0.bounds.len(), start);
            let is_loose = |class: Class| class.is_single() || class.ty.is_machine();
            if !(class == wanted || wanted.ty == Type::Raw || is_loose(class) && is_loose(wanted))
                || self.0.direct && !direct
            {
                return Err(p.error(p.since(start), format!("this parameter must be {}", self.describe())));
            }
        }
        cells.push(array::descriptor(p, value, start)?);
        Ok(())
    }

    /// A descriptor is copied either way.
    fn allows_value(&self) -> bool {
        true
    }

    fn underlying(&self) -> Option<&dyn Kind> {
        Some(&self.0)
    }
}
