//! Connection blocks and connection libraries.
//!
//! A connection block is a structure block with a library of its own, which has no name. A connection library
//! is an array of instances, and one more library that holds their common attributes.

use std::cell::Cell;

use saguaro_ir::service::Library as Service;
use saguaro_ir::service::library::MOST_CONNECTIONS;

use super::super::control::{self, Connections};
use super::super::prelude::*;
use super::super::tasks::call;
use super::client::{self, Library};
use super::passing::Connection;
use super::{change, import};

pub fn block_type(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    control::block_type(p, prefix, |p, name| {
        let library = Library::declare(p, name);
        p.libraries.connections.insert(p.frame, library);
    })
}

/// The library of the connection block whose declarations are being read.
pub fn of_block(p: &mut Parser, what: &str) -> Parsed<Rc<Library>> {
    let found = p.libraries.connections.get(&p.frame).cloned();
    found.ok_or_else(|| p.error(p.scanner.previous(), format!("{what} can stand only in a connection block")))
}

pub fn imported_data(p: &mut Parser, _: Prefix) -> Parsed<()> {
    let library = of_block(p, "IMPORTED")?;
    import::objects(p, &library)
}

pub fn imported_procedure(p: &mut Parser, procedure: &Procedure) -> Parsed<Stmt> {
    let library = p.within(procedure.home, |p| of_block(p, "IMPORTED"))?;
    import::pass_on(p, procedure, &library)
}

/// Reads the declaration of connection libraries, if that is what follows the name of their type.
pub fn declaration(p: &mut Parser, ty: &Connections) -> Parsed<bool> {
    let Some(own) = p.libraries.connections.get(&ty.frame()).cloned() else { return Ok(false) };
    let (start, is_single) = (p.span(), p.accept_raw("SINGLE"));
    let exports = p.libraries.exporting.contains(&ty.frame());
    let is_one_way = match p.accept_any(&[("EXPORTING", own.imports.get() > 0), ("IMPORTING", exports)]) {
        Some(true) => {
            return Err(
                p.error(p.since(start), "this connection block does not work in that direction alone")
            );
        }
        found => found.is_some(),
    };
    if !is_single && !is_one_way && !p.at("LIBRARY") {
        return Ok(false);
    }
    p.expect("LIBRARY")?;
    p.list(|p| {
        let ident = p.new_name()?;
        let (group, mut count) = (Library::declare(p, ident.name), 1);
        let (event, mut adapter) = (p.temporary(Type::Integer), None);
        p.on_entry(event.set(Expr::integer(0)));
        p.on_entry(group.set(client::number("DELINKEVENT"), [event.reference()]));
        if p.at("(") {
            let specification = |p: &mut Parser| {
                if p.accept("CHANGE") {
                    p.expect("=")?;
                    let (start, procedure) = (p.span(), ty.procedure(p)?);
                    adapter = Some(change::adapter(p, &procedure, start)?);
                    return Ok(Stmt::EMPTY);
                }
                if p.accept("APPROVAL") {
                    let start = p.scanner.previous();
                    p.expect("=").and_then(|()| p.procedure_designator())?;
                    // Only a linkage that has to be approved stops.
                    p.unsupported("a linkage that calls an APPROVAL procedure", p.since(start));
                    return Ok(group.set(client::number("APPROVAL"), []));
                }
                if !p.accept("CONNECTIONS") {
                    return group.specification(p);
                }
                p.expect("=")?;
                count = p.constant_integer(1..=if is_single { 1 } else { MOST_CONNECTIONS })?;
                Ok(Stmt::EMPTY)
            };
            let specifications = p.parenthesized(|p| p.list(specification))?;
            p.on_entry(Stmt::Sequence(specifications));
        }
        let grow = ty.declare(p, ident, group.handle.clone(), (!is_single).then_some(count), |instance| {
            let handle = member_handle(instance.clone(), &own);
            let change = adapter
                .map(|adapter| control::member_reference(instance, ExprKind::ProcedureOffset(adapter)));
            let change = change.map(|change| call(Service::OnChange, [change, handle.clone()], Type::Void));
            let join = call(Service::Join, [handle, group.handle.clone()], Type::Void);
            Stmt::Sequence([join].into_iter().chain(change).map(Stmt::from).collect())
        })?;
        if !is_single {
            p.on_entry(group.set(client::number("CONNECTIONS"), [grow]));
        }
        p.libraries.has_connection_library = true;
        Ok(())
    })?;
    Ok(true)
}

fn member_handle(instance: Expr, library: &Library) -> Expr {
    let cell = library.handle.as_place().and_then(Place::as_variable).expect("a declared library has a cell");
    Place::indirect(control::member_reference(instance, ExprKind::Offset(cell)), Type::Integer).into_load()
}

pub fn reached_by(handle: Expr, frame: FrameId) -> Rc<Library> {
    Rc::new(Library { handle, frame, imports: Cell::new(0) })
}

/// Reads one connection.
pub fn instance(p: &mut Parser) -> Parsed<Rc<Library>> {
    if let Some(formal) = p.accept_object::<Connection>() {
        return Ok(formal.0.clone());
    }
    let start = p.span();
    let (ty, instance) = control::any_instance(p, "a library")?;
    let own = p.libraries.connections.get(&ty).cloned();
    let own = own.ok_or_else(|| p.error(p.since(start), "expected a connection, found a structure block"))?;
    Ok(reached_by(member_handle(instance, &own), p.frame))
}

/// Reads a connection library with no subscript after it, if one comes next.
fn accept_group(p: &mut Parser) -> Parsed<Option<Rc<Library>>> {
    Ok(control::accept_group(p)?.map(|handle| reached_by(handle, p.frame)))
}

/// Reads a library, a connection, or a whole connection library.
pub fn group_or_library(p: &mut Parser) -> Parsed<Rc<Library>> {
    accept_group(p)?.map_or_else(|| client::designator(p), Ok)
}

/// Reads a whole connection library.
fn group(p: &mut Parser) -> Parsed<Rc<Library>> {
    if p.accept_keyword("THISCL") {
        return this_group(p);
    }
    accept_group(p)?.ok_or_else(|| p.unknown("a connection library"))
}

/// What follows THISCL.
pub fn this_group(p: &mut Parser) -> Parsed<Rc<Library>> {
    let start = p.scanner.previous();
    let (ty, instance) = control::this_instance(p, start)?;
    let own = p.libraries.connections.get(&ty).cloned();
    let own = own.ok_or_else(|| p.error(start, "THISCL can stand only in a connection block"))?;
    Ok(reached_by(call(Service::Group, [member_handle(instance, &own)], Type::Integer), p.frame))
}

/// What follows LIBRARY in the designator of an attribute.
pub fn attribute_owner(p: &mut Parser) -> Parsed<Rc<Library>> {
    p.parenthesized(group_or_library)
}

/// READYCL or UNREADYCL.
pub fn ready(p: &mut Parser, is_ready: bool) -> Parsed<Expr> {
    super::export::note_sharing(p);
    const SHARED_BY_RUN_UNIT: i64 = 13;
    let handle = p.parenthesized(group)?.handle.clone();
    if is_ready && p.scanner.option_value("SHARING") == Some("SHAREDBYRUNUNIT") {
        return Ok(Expr::integer(SHARED_BY_RUN_UNIT));
    }
    Ok(call(Service::Ready, [handle, Expr::boolean(is_ready)], Type::Integer))
}
