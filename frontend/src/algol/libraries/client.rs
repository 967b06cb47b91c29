//! LIBRARY declarations, the attributes of libraries, and linking by hand.

use std::cell::Cell;

use saguaro_ir::service::Library as Service;
use saguaro_ir::service::library::{ATTRIBUTES, TEXT_ATTRIBUTES};
use saguaro_ir::task;

use super::super::files;
use super::super::prelude::*;
use super::super::tasks::{Sort, at_task, call};
use super::import;

/// The attributes that only connection libraries and their procedures give a meaning to.
const SITE_ATTRIBUTES: [&str; 6] = ["CHANGE", "APPROVAL", "CONNECTIONS", "CLUSAGE", "STATE", "SINGLE"];

pub struct Library {
    pub handle: Expr,
    pub frame: FrameId,
    pub imports: Cell<i64>,
}

fn attribute(p: &mut Parser) -> Parsed<usize> {
    files::accept_word(p, |name| ATTRIBUTES.iter().position(|&known| known == name))
        .ok_or_else(|| p.expected("a library attribute"))
}

fn number(name: &str) -> usize {
    ATTRIBUTES.iter().position(|&known| known == name).unwrap_or_default()
}

fn attribute_type(attribute: usize) -> Type {
    match ATTRIBUTES[attribute] {
        _ if attribute < TEXT_ATTRIBUTES => Type::String,
        "AUTOLINK" => Type::Boolean,
        _ => Type::Integer,
    }
}

impl Library {
    fn set(&self, attribute: usize, value: impl IntoIterator<Item = Expr>) -> Stmt {
        let arguments = [self.handle.clone(), Expr::integer(attribute as i64)].into_iter().chain(value);
        call(Service::Set, arguments, Type::Void).into()
    }

    /// Reads a value, and assigns it.
    fn assignment(&self, p: &mut Parser, attribute: usize) -> Parsed<Stmt> {
        Ok(match attribute_type(attribute) {
            Type::String => self.set(attribute, files::text_argument(p)?),
            Type::Integer if let Some(value) = files::accept_word(p, task::mnemonic) => {
                self.set(attribute, [Expr::integer(value)])
            }
            ty => self.set(attribute, [p.expression_of(Class::of(ty))?]),
        })
    }

    fn specification(&self, p: &mut Parser) -> Parsed<Stmt> {
        if let Some(stop) = site_specification(p)? {
            return Ok(stop);
        }
        let attribute = attribute(p)?;
        if attribute_type(attribute) == Type::Boolean && !p.at("=") {
            return Ok(self.set(attribute, [Expr::boolean(true)]));
        }
        p.expect("=")?;
        self.assignment(p, attribute)
    }
}

/// Reads the specification of an attribute that Saguaro lacks, if one comes next.
pub fn site_specification(p: &mut Parser) -> Parsed<Option<Stmt>> {
    let start = p.span();
    let Some(name) = SITE_ATTRIBUTES.iter().find(|name| p.accept(name)) else { return Ok(None) };
    if p.accept("=") {
        if matches!(*name, "CHANGE" | "APPROVAL") {
            p.new_name().map(drop)
        } else {
            p.expression().map(drop)
        }?;
    }
    Ok(Some(p.unsupported(&format!("the library attribute {name}"), p.since(start))))
}

impl Object for Library {
    fn describe(&self) -> &'static str {
        "a library"
    }

    fn primary(&self, p: &mut Parser, _: Ident) -> Parsed<Value> {
        p.expect(".")?;
        let attribute = attribute(p)?;
        let ty = attribute_type(attribute);
        let value = call(Service::Get, [self.handle.clone(), Expr::integer(attribute as i64)], ty);
        Ok(if ty == Type::String { Value::String(value, Characters::Ebcdic) } else { value.into() })
    }

    fn statement(&self, p: &mut Parser, _: Ident) -> Parsed<Stmt> {
        p.expect(".")?;
        let attribute = attribute(p)?;
        p.expect(":=")?;
        self.assignment(p, attribute)
    }

    fn replace(&self, p: &mut Parser) -> Parsed<Option<Stmt>> {
        p.accept_symbol();
        p.expect(".")?;
        let attribute = attribute(p)?;
        p.expect("BY")?;
        self.assignment(p, attribute).map(Some)
    }
}

pub fn declaration(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a library", &[]);
    p.owns();
    p.list(|p| {
        let ident = p.new_name()?;
        let (cell, name) =
            (p.local(ident.name, Type::Integer), p.program.text_row(p.scanner.text(ident.name)));
        p.on_entry(cell.set(call(Service::Declare, [name], Type::Integer)));
        let library = Rc::new(Library { handle: cell.into_load(), frame: p.frame, imports: Cell::new(0) });
        p.declare(ident, Symbol::Object(library.clone()));
        if p.at("(") {
            let specifications = p.parenthesized(|p| p.list(|p| library.specification(p)))?;
            p.on_entry(Stmt::Sequence(specifications));
        }
        if p.accept("[") {
            while !p.accept("]") {
                import::objects(p, Some(&library))?;
                if !p.at("]") {
                    p.expect(";")?;
                }
            }
        }
        Ok(())
    })?;
    Ok(())
}

pub fn designator(p: &mut Parser) -> Parsed<Rc<Library>> {
    p.accept_object::<Library>().ok_or_else(|| p.unknown("a library"))
}

pub fn cancel(p: &mut Parser) -> Parsed<Stmt> {
    Ok(call(Service::Cancel, [p.parenthesized(designator)?.handle.clone()], Type::Void).into())
}

pub fn link(p: &mut Parser) -> Parsed<Expr> {
    p.parenthesized(|p| {
        let library = designator(p)?;
        let (mut setup, mut may_start, mut provider, mut ways) =
            (Vec::new(), true, Expr::integer(0), Vec::new());
        while p.comma() {
            let waits = [("WAITFORFILE", true), ("DONTWAITFORFILE", true), ("DONTWAIT", false)];
            if let Some(starts) = p.accept_any(&waits) {
                may_start = starts;
            } else if p.accept("LIBRARY") {
                p.expect("=")?;
                provider =
                    if at_task(p) { Sort::Task.designator(p)? } else { return Err(p.unknown("a task")) };
            } else {
                let attribute = attribute(p)?;
                p.expect("=")?;
                setup.push(library.assignment(p, attribute)?);
                let accesses = [("TITLE", task::BYTITLE), ("FUNCTIONNAME", task::BYFUNCTION)];
                ways.extend(accesses.iter().filter(|way| way.0 == ATTRIBUTES[attribute]).map(|way| way.1));
            }
        }
        if let [way] = ways[..] {
            setup.push(library.set(number("LIBACCESS"), [Expr::integer(way)]));
        }
        let is_linked = call(Service::IsLinked, [library.handle.clone()], Type::Boolean);
        let link =
            call(Service::Link, [library.handle.clone(), Expr::boolean(may_start), provider], Type::Integer);
        Ok(Expr::choose(is_linked, Expr::integer(0), Expr::after(setup, link)))
    })
}

pub fn delink(p: &mut Parser) -> Parsed<Expr> {
    /// The result for an option that only a connection library takes.
    const UNFIT_OPTION: i64 = -3;
    p.parenthesized(|p| {
        let (library, mut fits) = (designator(p)?, true);
        while p.comma() {
            let options = [("WAIT", true), ("ABORT", true), ("DONTWAIT", false), ("ORDERLY", false)];
            fits &= p.accept_any(&options).ok_or_else(|| p.expected("WAIT, DONTWAIT, ORDERLY or ABORT"))?;
        }
        Ok(if fits {
            call(Service::Delink, [library.handle.clone()], Type::Integer)
        } else {
            Expr::integer(UNFIT_OPTION)
        })
    })
}
