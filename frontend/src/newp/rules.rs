//! NEWP's answers where ALGOL's parser asks. Each is worked out in the module of its subject.

use saguaro_ir::instruction::Instruction;

use super::dropped::{self, Position};
use super::prelude::*;
use super::set::{self, SetKind, SetType};
use super::{
    array, choice, files, intrinsic, label, libraries, machine, module, parameter, procedure, scalar, text,
    variable,
};
use crate::algol::rules::{MachineLevel, Rules};
use crate::algol::text::Pointer;

pub struct Strict;

impl Rules for Strict {
    fn class(&self, p: &mut Parser) -> Option<Class> {
        scalar::accept_type(p).map(|named| scalar::class_of(p, named))
    }

    fn at_declaration(&self, p: &mut Parser, found: bool) -> bool {
        match found {
            true if machine::word::at_view(p) => false,
            true if p.at("ON") => !p.newp().environment.has_statements,
            true => !p.at_type_name() || scalar::at_type(p) || p.peek_object::<SetType>().is_some(),
            false => p.at_keyword("LABEL"),
        }
    }

    fn declaration(&self, p: &mut Parser, prefix: Prefix) -> Parsed<bool> {
        machine::word::check_prefix(p, prefix);
        match prefix.class {
            Some(class) if variable::at_names(p, prefix) => {
                if prefix.own || matches!(class.ty, Type::Complex | Type::String) {
                    // The names are declared all the same, so that their uses draw no more errors.
                    let refusal = dropped::refuse_prefix(p, prefix);
                    p.list(Parser::new_name)?.into_iter().for_each(|ident| p.declare(ident, Symbol::Faulty));
                    refusal?;
                }
                variable::declaration(p, prefix, class)?;
            }
            None if let Some(ty) = p.accept_object::<SetType>() => set::declaration(p, &ty)?,
            _ => {
                dropped::refuse_prefix(p, prefix)?;
                let declaration =
                    p.accept_key(|words| &words.declarations).ok_or_else(|| p.expected("a declaration"))?;
                declaration(p, prefix)?;
            }
        }
        Ok(true)
    }

    fn specification(&self, p: &mut Parser, prefix: Prefix, specified: &mut Specified) -> Parsed<bool> {
        machine::word::check_prefix(p, prefix);
        match prefix.class {
            Some(class) if p.at_simple_names(prefix) && !matches!(class.ty, Type::Complex | Type::String) => {
                parameter::specification(p, prefix, class, specified)?
            }
            None if let Some(ty) = p.accept_object::<SetType>() => {
                specified.names(p, Rc::new(SetKind(ty)))?
            }
            None if p.at_keyword("LABEL") || p.at("REFERENCE") => {
                return Err(p.expected("a specification; NEWP has no label parameters and no REFERENCE part"));
            }
            _ => return dropped::refuse_prefix(p, prefix).map(|()| false),
        }
        Ok(true)
    }

    fn modes(&self) -> (Mode, [(&'static str, Mode); 2]) {
        (Mode::Reference, [("VALUE", Mode::Value), ("NAME", Mode::Name)])
    }

    fn statement(&self, p: &mut Parser) -> Parsed<Option<Stmt>> {
        p.newp_mut().environment.has_statements = true;
        if procedure::at_bare_body(p) {
            let span = p.span();
            p.report(span, "the body of a procedure is written between BEGIN and END");
        }
        if let Some(statement) = machine::statement(p)? {
            return Ok(Some(statement));
        }
        let (symbol, start) = (p.peek_symbol(), p.span());
        Ok(Some(match symbol {
            Some(Symbol::Procedure(found)) if let Some((_, ident)) = p.accept_symbol() => {
                match procedure::reached(p, &found, ident, true)? {
                    result @ Value::Variable(_) => p.assignment_statement(result, start)?,
                    call => call.into_expr().map_or(Stmt::EMPTY, Stmt::from),
                }
            }
            Some(Symbol::Array(target)) if p.second_is(":=") && p.accept_symbol().is_some() => {
                array::assignment(p, Rc::unwrap_or_clone(target), start)?
            }
            None if let Some((file, ident)) = choice::attribute_owner(p)? => {
                p.symbol_statement(file, ident)?
            }
            None if p.at("ON") => {
                return Err(p.error(
                    start,
                    "NEWP has no ON statement; put an ON declaration at the head of the block",
                ));
            }
            _ => return dropped::refuse(p, Position::Statement).map(|()| None),
        }))
    }

    fn operand(&self, p: &mut Parser) -> Parsed<Option<Value>> {
        if let Some(value) = machine::operand(p)? {
            return Ok(Some(value));
        }
        match p.peek_symbol() {
            Some(Symbol::Procedure(found)) if let Some((_, ident)) = p.accept_symbol() => {
                p.nested(|p| procedure::reached(p, &found, ident, false)).map(Some)
            }
            Some(_) => Ok(None),
            None if let Some((file, ident)) = choice::attribute_owner(p)? => {
                p.symbol_value(file, ident).map(Some)
            }
            None if p.at("[") => set::constructor(p).map(Some),
            None if text::at_string(p) => text::string(p).map(Some),
            None => dropped::refuse(p, Position::Function).map(|()| None),
        }
    }

    fn suffix(&self, p: &mut Parser, value: &Value, start: Span) -> Parsed<Option<Value>> {
        machine::word::suffix(p, value, start)
    }

    fn machine_level(&self) -> Option<&'static MachineLevel> {
        Some(&crate::systems::MACHINE_LEVEL)
    }

    fn at_view(&self, p: &mut Parser, word: &str) -> bool {
        (p.at(word) && machine::word::at_view(p)) || (word == "FILE" && choice::at_files(p))
    }

    fn view(&self, p: &mut Parser) -> Parsed<Option<Symbol>> {
        if choice::at_files(p) {
            return choice::file(p).map(Some);
        }
        Ok(machine::word::view(p)?.map(|(symbol, _)| symbol))
    }

    fn admit(&self, p: &mut Parser, value: &Value, start: Span) -> Parsed<()> {
        let problem = match value {
            Value::Literal(_) => {
                "a string is not a number; write a numeric constant such as 'A', or REAL(string)".to_owned()
            }
            _ if scalar::is_enumerated(p, scalar::named_of(value)) => {
                format!("{} is not a number; to convert, write INTEGER(...)", scalar::describe(p, value))
            }
            _ => return Ok(()),
        };
        Err(p.error(p.since(start), problem))
    }

    fn compatible(&self, p: &mut Parser, value: &Value, class: Class, start: Span) -> Parsed<Option<Expr>> {
        class.named.map(|named| scalar::assignable(p, value, named, start)).transpose()
    }

    fn transferred(&self, p: &mut Parser, value: Value, start: Span) -> Parsed<Value> {
        intrinsic::transferred(p, value, start)
    }

    fn listed_constant(&self, p: &mut Parser, class: Class) -> Parsed<Value> {
        array::listed_constant(p, class)
    }

    fn dimension(&self, p: &mut Parser, setup: &mut Vec<Stmt>) -> Parsed<Option<(Expr, Expr)>> {
        array::dimension(p, setup).map(Some)
    }

    fn subscript(&self, p: &mut Parser, array: &Array, later: usize) -> Parsed<Expr> {
        array::subscript(p, array, later)
    }

    fn updates_fields(&self) -> bool {
        true
    }

    fn implies_step(&self) -> bool {
        true
    }

    fn limit(&self, p: &mut Parser, control: Class) -> Parsed<Expr> {
        scalar::expression(p, control.named)
    }

    fn common_class(&self, p: &mut Parser, arms: &[Value]) -> Option<Class> {
        scalar::common_class(p, arms).or_else(|| machine::word::common_class(arms))
    }

    fn label(&self, p: &mut Parser, label: LabelId, span: Span, is_placed: bool) {
        label::check(p, label, span, is_placed);
    }

    fn after_label(&self, p: &Parser, label: LabelId) -> Stmt {
        label::restored_state(p, label)
    }

    fn in_range(&self, p: &mut Parser, value: &Expr, class: Class, start: Span) -> Option<Expr> {
        scalar::in_range(p, value, class.named?, start)
    }

    fn designated(&self, p: &mut Parser, found: &Procedure) {
        procedure::check_designated(p, found);
    }

    fn pointer_size(&self, p: &Parser, variable: &Variable) -> Option<Size> {
        p.newp()
            .pointer_sizes
            .get(&(variable.id, variable.name))
            .copied()
            .filter(|_| variable.place.ty == Type::Pointer)
    }

    fn pointer_assignment(&self, p: &mut Parser, target: &Variable, source: &Pointer, span: Span) {
        text::check_sizes(p, self.pointer_size(p, target), source.size, span);
    }

    fn allows_up_level(&self, p: &Parser) -> bool {
        p.newp().environment.allows(Unsafe::UpLevel) || p.scanner.option("MCP")
    }

    fn source(&self, p: &mut Parser, size: Option<Size>, value: &Value, start: Span) -> Option<usize> {
        text::source(p, size, value, start)
    }

    fn many_digits(&self, p: &mut Parser, number: &Expr, count: &Expr) -> Option<[Expr; 2]> {
        Some(intrinsic::many_digits(p, number.clone(), count.clone()))
    }

    fn transfer(&self, p: &mut Parser, size: Option<Size>) -> Parsed<Option<[Instruction; 2]>> {
        text::transfer(p, size)
    }

    fn attribute_parameters(&self, p: &mut Parser) -> Parsed<bool> {
        files::attribute_parameters(p)
    }

    fn library_attribute(&self, p: &mut Parser) -> Parsed<bool> {
        libraries::library_attribute(p)
    }

    fn objection(&self, feature: Feature) -> Option<&'static str> {
        dropped::objection(feature)
    }

    fn undeclared(&self, p: &Parser, name: Name) -> Option<String> {
        module::undeclared(p, name)
    }
}
