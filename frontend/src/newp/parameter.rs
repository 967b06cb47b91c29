//! Simple parameters. A reference must be to a variable of exactly the formal's type.

use saguaro_ir::code_file::Parameter;

use super::prelude::*;
use super::{choice, scalar, variable};
use crate::algol::parameter::ScalarKind;
use crate::algol::word::WordKind;

/// A formal parameter whose cell holds a reference.
pub fn reference_cell(p: &mut Parser, ident: Ident, ty: Type) -> Place {
    let cell = p.program.add_parameter(p.frame, p.scanner.text(ident.name), Type::Word);
    p.program.variable_mut(cell).kind = ty.name();
    Place::through(cell, ty)
}

pub fn specification(p: &mut Parser, prefix: Prefix, class: Class, specified: &mut Specified) -> Parsed<()> {
    if class.ty == Type::Pointer {
        return pointers(p, prefix, specified);
    }
    specified.names(p, Rc::new(Simple { class, size: None, spelling: scalar::spelling(p, class) }))
}

pub fn pointers(p: &mut Parser, prefix: Prefix, specified: &mut Specified) -> Parsed<()> {
    let size = variable::pointer_size(p, prefix);
    let spelling =
        if size == Size::Byte { "POINTER".to_owned() } else { format!("{}-BIT POINTER", size.bits()) };
    specified.names(p, Rc::new(Simple { class: Class::of(Type::Pointer), size: Some(size), spelling }))
}

struct Simple {
    class: Class,
    /// Present for a pointer.
    size: Option<Size>,
    spelling: String,
}

impl Simple {
    fn fits(&self, p: &Parser, variable: &Variable) -> bool {
        let is_one_word = !variable.place.ty.is_two_words() && !self.class.ty.is_two_words();
        let is_coerced = is_one_word && [variable.place.ty, self.class.ty].contains(&Type::Raw);
        // A cell that is only seen as a pointer has no size.
        let size = p.rules.pointer_size(p, variable).or(self.size);
        is_coerced || (variable.class() == self.class && size == self.size)
    }

    fn by_value(&self, p: &mut Parser, value: Value, start: Span) -> Parsed<Expr> {
        if self.size.is_none() {
            return Ok(p.compatible(value, self.class, start)?.converted(self.class.ty));
        }
        let pointer = p.pointer_from(value, start)?;
        super::text::check_sizes(p, self.size, pointer.size, p.since(start));
        Ok(pointer.expr)
    }

    fn by_reference(&self, p: &mut Parser) -> Parsed<Expr> {
        let start = p.span();
        let is_transfer = self.class.named.is_none() && p.at(self.class.ty.name()) && p.second_is("(");
        let value = match is_transfer && self.class.is_single() {
            true => p.expect(self.class.ty.name()).and_then(|()| p.parenthesized(Parser::expression))?,
            false => p.expression()?,
        };
        let advice = match &value {
            Value::Variable(variable)
                if self.fits(p, variable) || (is_transfer && variable.class().is_single()) =>
            {
                return Ok(variable.place.reference());
            }
            Value::Array(array)
                if let Some(place) = array.descriptor.as_place().filter(|_| self.class.ty.is_machine()) =>
            {
                return Ok(place.reference());
            }
            Value::Variable(_) => "pass a variable of exactly that type",
            _ => "pass a variable, or put the parameter in the VALUE part",
        };
        let found = scalar::describe(p, &value);
        let message =
            format!("this parameter is {} by reference, which cannot take {found}; {advice}", self.spelling);
        Err(p.error(p.since(start), message))
    }

    /// A thunk, which an expansion in line takes apart again.
    fn by_name(&self, p: &mut Parser) -> Parsed<Expr> {
        let (start, thunk) = (p.span(), p.new_frame(FrameKind::Thunk, ""));
        let result = p.within(thunk, |p| match p.expression()? {
            Value::Variable(variable) if self.fits(p, &variable) => Ok(variable.place.reference()),
            value if self.class.ty.is_operand() => self.by_value(p, value, start),
            // Only an operand can be a thunk's value, so anything else is kept in a cell of the caller.
            value => {
                let caller = p.program.frame(thunk).parent.unwrap_or(FrameId::PROGRAM);
                let copy = Place::variable(p.program.add_local(caller, "", self.class.ty), self.class.ty);
                Ok(Expr::after(vec![copy.set(self.by_value(p, value, start)?)], copy.reference()))
            }
        })?;
        Ok(p.finish_thunk(thunk, result))
    }
}

impl Kind for Simple {
    fn describe(&self) -> String {
        self.spelling.clone()
    }

    fn declare(&self, p: &mut Parser, ident: Ident, mode: Mode) -> Parsed<Symbol> {
        let ty = self.class.ty;
        let mut symbol = match ty.is_machine() {
            true => WordKind(ty).declare(p, ident, mode)?,
            false => ScalarKind(self.class).declare(p, ident, mode)?,
        };
        let Symbol::Variable(variable) = &mut symbol else { return Ok(symbol) };
        p.newp_mut().pointer_sizes.extend(self.size.map(|size| ((variable.id, ident.name), size)));
        if mode == Mode::Name {
            p.newp_mut().by_name.insert(variable.id);
            // The word that the thunk leads to may be a reference itself, which must not be followed.
            if ty.is_machine() {
                let thunk = Place::variable(variable.id, Type::Word).into_load();
                variable.place = Place::indirect(Expr::call(thunk, Vec::new(), Type::Word), ty);
            }
        }
        Ok(symbol)
    }

    fn actual(&self, p: &mut Parser, mode: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        cells.push(match mode {
            Mode::Value => {
                let (start, value) = (p.span(), p.expression()?);
                self.by_value(p, value, start)?
            }
            Mode::Reference => choice::among(p, &|p| self.by_reference(p))?,
            Mode::Name => self.by_name(p)?,
        });
        Ok(())
    }

    fn class(&self) -> Option<Class> {
        Some(self.class)
    }

    fn allows_value(&self) -> bool {
        true
    }

    fn program_parameters(&self, mode: Mode) -> Vec<Parameter> {
        match self.class.ty.is_operand() {
            true => ScalarKind(self.class).program_parameters(mode),
            false => vec![Parameter::Zero],
        }
    }
}
