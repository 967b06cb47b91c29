//! WORD and DESCRIPTOR, tags, and reaching a cell as another type or by another way.

use super::super::prelude::*;
use super::super::procedure::{self, Nature};
use super::super::{array, label, scalar};
use super::{couple, implicit};
use crate::algol::dialect::Function;
use crate::algol::tasks::{ELEMENT, Sort, Store};
use crate::algol::text::Pointer;
use crate::algol::{files, intrinsic, text};
use crate::systems::{assignment_to, field, memory, search, word};

pub static MODULE: Module = Module {
    classes: &[("WORD", Type::Raw), ("DESCRIPTOR", Type::DataDescriptor)],
    declarations: &[
        ("SAVE", save_arrays),
        ("EVENT", |p, prefix| cells(p, prefix, Sort::Event)),
        ("INTERLOCK", |p, prefix| cells(p, prefix, Sort::Interlock)),
        ("SEGMENT", super::segment::declaration),
    ],
    statements: &[("MEMORY", |p| assignment_to(p, all_memory))],
    functions: &[
        ("WORD", word::word_function),
        ("DESCRIPTOR", word::descriptor_function),
        ("REFERENCE TO", reference_to),
        ("EVAL", |p| ahead(p, couple::check_addressable, word::eval)),
        ("MAKEPCW", make_pcw),
        ("LOADEVENT", word::load_event),
        ("LEXLEVEL", couple::lexical_level),
        ("LEXOFFSET", couple::lexical_offset),
        ("MEMORY", all_memory),
        ("POINTER", pointer),
        ("MASKSEARCH", mask_search),
        ("BMASKSEARCH", search::bounded_mask_search),
        ("LISTLOOKUP", search::list_lookup),
    ],
    ..Module::EMPTY
};

/// What every use of this type needs.
pub fn category(ty: Type) -> Option<Unsafe> {
    match ty {
        Type::Raw => Some(Unsafe::Word),
        Type::DataDescriptor => Some(Unsafe::Descriptor),
        _ => None,
    }
}

/// The class of an IF or CASE expression that has a WORD or a DESCRIPTOR among its arms.
pub fn common_class(arms: &[Value]) -> Option<Class> {
    let has = |ty: &Type| arms.iter().any(|arm| arm.ty() == *ty);
    [Type::Raw, Type::DataDescriptor].into_iter().find(has).filter(|_| !has(&Type::Double)).map(Class::of)
}

/// Checks the type that a declaration or a specification starts with.
pub fn check_prefix(p: &mut Parser, prefix: Prefix) {
    if let Some((ty, category)) = prefix.class.and_then(|class| Some((class.ty, category(class.ty)?)))
        && !p.at("CONSTANT")
    {
        p.require(category, ty.name());
    }
}

/// Checks the first argument of `function`, and then reads it.
fn ahead(p: &mut Parser, check: fn(&mut Parser) -> Parsed<()>, function: Function) -> Parsed<Value> {
    let mark = p.scanner.mark();
    p.expect("(").and_then(|()| check(p))?;
    p.scanner.reset(mark);
    function(p)
}

/// The word has bit 19 on if its code runs in control state.
fn make_pcw(p: &mut Parser) -> Parsed<Value> {
    let named = match p.peek_second().kind {
        TokenKind::Word(name) => p.scopes.find(name).map(|binding| &binding.symbol),
        _ => None,
    };
    let in_control_state = match named {
        Some(Symbol::Label(label)) => label::is_in_control_state(p, *label),
        Some(Symbol::Procedure(found)) => procedure::is_in_control_state(p, found.frame),
        _ => false,
    };
    let (start, made) = (p.span(), ahead(p, check_has_code, word::make_pcw)?);
    let made = p.word_of(made, start)?;
    Ok(if in_control_state { made.then(with_bytes(Operator::Bset, &[19]), Type::Raw) } else { made }.into())
}

fn check_has_code(p: &mut Parser) -> Parsed<()> {
    let (span, Some(Symbol::Procedure(found))) = (p.span(), p.peek_symbol()) else { return Ok(()) };
    let is_open = found.frame.is_some_and(|frame| p.program.encloses(frame, p.frame));
    match procedure::nature(p, found.frame) {
        Some(Nature::Compound | Nature::Initialization) if !is_open => Ok(()),
        _ => Err(p.error(span, "MAKEPCW takes a procedure whose own body has ended, and is not INLINE")),
    }
}

/// Nothing is ever overlaid here.
fn save_arrays(p: &mut Parser, _: Prefix) -> Parsed<()> {
    p.require(Unsafe::Misc, "SAVE");
    let prefix = p.prefix();
    check_prefix(p, prefix);
    p.expect("ARRAY")?;
    array::arrays(p, prefix)
}

/// Events or interlocks, which may be equated.
fn cells(p: &mut Parser, prefix: Prefix, sort: Sort) -> Parsed<()> {
    if p.at("ARRAY") {
        return sort.declaration(p, prefix);
    }
    p.check_prefix(prefix, sort.noun(), &[]);
    p.list(|p| {
        let ident = p.new_name()?;
        let cell = couple::equation(p, ELEMENT.ty)?.unwrap_or_else(|| p.local(ident.name, ELEMENT.ty));
        p.declare(ident, sort.symbol(Store::Cell(cell)));
        Ok(())
    })?;
    Ok(())
}

fn reference_to(p: &mut Parser) -> Parsed<Value> {
    p.require(Unsafe::Reference, "REFERENCE TO");
    p.require(Unsafe::Word, "REFERENCE TO");
    word::reference_to(p)
}

/// Whether a type comes next, and then AT or VIA.
pub fn at_view(p: &mut Parser) -> bool {
    let is_type = match p.scanner.peek().kind {
        TokenKind::Word(name) => match p.scopes.find(name) {
            Some(binding) => binding.symbol.downcast::<scalar::TypeName>().is_some(),
            None => {
                p.vocabulary.classes.starts_with(name)
                    || ["EVENT", "FILE", "INTERLOCK", "TASK"].contains(&p.text(name))
            }
        },
        _ => false,
    };
    is_type && {
        let mark = p.scanner.mark();
        p.advance();
        let next = p.peek_raw();
        p.scanner.reset(mark);
        p.spells(next, "AT") || p.spells(next, "VIA")
    }
}

/// Reads `type AT name` or `type VIA word`, if either comes next, and gives what a name for that would mean.
pub fn view(p: &mut Parser) -> Parsed<Option<(Symbol, Ident)>> {
    let (true, Token { kind: TokenKind::Word(name), span }) = (at_view(p), p.peek()) else { return Ok(None) };
    let sort = p.accept_any(&[("EVENT", Sort::Event), ("INTERLOCK", Sort::Interlock), ("TASK", Sort::Task)]);
    let is_file = p.accept("FILE");
    let class = match p.accept_object::<scalar::TypeName>() {
        Some(found) => scalar::class_of(p, found.0),
        None => Class::of(p.accept_key(|words| &words.classes).unwrap_or(Type::Real)),
    };
    if matches!(class.ty, Type::Complex | Type::String) {
        return Err(p.error(span, format!("NEWP has no {}", class.ty.name())));
    }
    let (spelling, read) =
        if p.accept("AT") { ("AT", word::at as fn(&mut _, _) -> _) } else { ("VIA", word::via as _) };
    p.accept("VIA");
    p.require(Unsafe::Reference, spelling);
    let Value::Variable(variable) = p.nested(|p| read(p, class.ty))? else { return Err(Reported) };
    let symbol = match sort {
        Some(sort) => sort.symbol(Store::Cell(variable.place)),
        None if is_file => files::in_cell(variable.place),
        None => Symbol::Variable(Variable { named: class.named, ..variable }),
    };
    Ok(Some((symbol, Ident { name, span })))
}

/// Reads one field of `value` or one concatenation to it, where either may be the tag.
pub fn suffix(p: &mut Parser, value: &Value, start: Span) -> Parsed<Option<Value>> {
    let (ty, is_tag) = (value.ty(), p.at(".") && field::at_named(p));
    if !(is_tag || p.at("&") || ty.is_machine()) || !(ty.is_operand() || ty.is_machine() || is_tag) {
        return Ok(None);
    }
    if !is_tag {
        p.rules.admit(p, value, start)?;
    }
    let result = field::suffix(p, value, start)?;
    if result.as_ref().is_some_and(|result| is_tag || ty.is_machine() || result.ty().is_machine()) {
        p.require(Unsafe::Word, if ty.is_machine() && !is_tag { "a field of a descriptor" } else { "TAG" });
    }
    Ok(result)
}

fn all_memory(p: &mut Parser) -> Parsed<Value> {
    if !p.scanner.option("MCP") {
        p.report(p.scanner.previous(), "MEMORY needs $SET MCP");
    }
    let Some(cell) = implicit::declared(p, "MEMORY") else { return memory::memory(p) };
    let array =
        p.computed_array("MEMORY", cell.retyped(Type::Descriptor).into_load(), Class::of(Type::Raw), 1);
    p.subscripts(array)
}

/// A pointer into MEMORY points at words.
fn pointer(p: &mut Parser) -> Parsed<Value> {
    let mark = p.scanner.mark();
    if !(p.accept("(") && p.at_keyword("MEMORY")) {
        p.scanner.reset(mark);
        return inherited(text::MODULE.functions, "POINTER")(p);
    }
    let place = p.variable()?.place;
    if p.comma() && p.integer()?.as_integer() != Some(0) {
        p.report(p.scanner.previous(), "a pointer into MEMORY points at words, so its size is 0");
    }
    p.expect(")")?;
    Ok(Value::Pointer(Pointer::new(place.reference(), FrameId::PROGRAM)))
}

fn mask_search(p: &mut Parser) -> Parsed<Value> {
    let environment = p.newp().environment;
    match environment.allows(Unsafe::Word) || environment.allows(Unsafe::Memory) {
        true => search::mask_search(p),
        false => inherited(intrinsic::MODULE.functions, "MASKSEARCH")(p),
    }
}
