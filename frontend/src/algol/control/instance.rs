//! What holds the instances of a structure block, and the qualified names that lead through them.

use saguaro_ir::service::Control;

use super::super::binding::Share;
use super::super::prelude::*;
use super::outside::Outside;
use super::passing::InstanceKind;
use super::structure::{BlockType, member_reference, this, type_name};
use super::{call, global};
use crate::tree::Location;

/// A variable, a reference or an array of some type.
#[derive(Clone)]
pub struct Holder {
    pub ty: Rc<BlockType>,
    pub store: Store,
    /// How to make an instance: the type's PCW, and a cell of the owning frame. A reference has none.
    pub maker: Option<[Expr; 2]>,
    /// Of a connection library: the library that holds the attributes of all its connections.
    pub group: Option<Expr>,
    pub frame: FrameId,
}

#[derive(Clone)]
pub enum Store {
    Cell(Place),
    Array(Array),
}

/// What a designator leads to.
pub(super) enum Reached {
    Instance(Holder, Place),
    /// An array of instances, or a part of one.
    Array(Holder, Array),
    Member(Symbol, Ident),
}

impl Holder {
    /// The instance in `place`, which is made if this is its first touch.
    pub fn instance(&self, p: &mut Parser, place: Place) -> Expr {
        let Some(maker) = self.maker.clone() else { return place.into_load() };
        let (mut setup, mut place, mut index) = (Vec::new(), place, Expr::integer(0));
        if let Location::Element(element) = place.at {
            let row = p.saved(element.0, &mut setup);
            index = p.saved(element.1, &mut setup);
            place = Place::element(row, index.clone(), place.ty);
        }
        let (found, place) = p.stable(place);
        setup.extend(found);
        let maker = [maker.as_slice(), &[index]].concat();
        let opening = member_reference(place.load(), ExprKind::ProcedureOffset(self.ty.opening));
        let make = vec![
            place.set(call(Control::Instantiate, maker, Type::Integer)),
            Expr::call(opening, Vec::new(), Type::Void).into(),
        ];
        setup.push(Stmt::when(place.load().test(Operator::Equl, Expr::integer(0)), Stmt::Sequence(make)));
        Expr::after(setup, place.into_load())
    }

    /// Reads the subscripts and qualified names that follow the holder's own.
    fn path(&self, p: &mut Parser) -> Parsed<Reached> {
        let place = match &self.store {
            Store::Cell(place) => place.clone(),
            Store::Array(array) => match p.subscripts(array.clone())? {
                Value::Variable(element) => element.place,
                Value::Array(array) => return Ok(Reached::Array(self.clone(), array)),
                _ => return Err(p.expected("the subscripts of a structure block array")),
            },
        };
        if !p.at_attribute() {
            return Ok(Reached::Instance(self.clone(), place));
        }
        p.advance();
        let ident = p.new_name()?;
        let Some(member) = self.ty.member(p, ident.name).filter(|_| self.ty.shows(p, ident.name)) else {
            return Err(p.error(
                ident.span,
                format!("{} has no public item {}", p.text(self.ty.name), p.text(ident.name)),
            ));
        };
        // Each use of the member finds the instance again, so what has effects is done only by the first.
        let mut instance = self.instance(p, place);
        let kept = p.temporary(Type::Integer);
        instance = kept.clone().assign(instance);
        let seen = Outside { ty: &self.ty, frame: self.frame, first: instance, again: kept.into_load() }
            .symbol(p, member, ident)?;
        match seen.downcast::<Self>() {
            Some(inner) => p.nested(|p| inner.path(p)),
            None => Ok(Reached::Member(seen, ident)),
        }
    }
}

impl Object for Holder {
    fn describe(&self) -> &'static str {
        match (&self.store, &self.maker) {
            (Store::Array(_), _) => "a structure block array",
            (_, Some(_)) => "a structure block",
            (_, None) => "a structure block reference",
        }
    }

    fn primary(&self, p: &mut Parser, ident: Ident) -> Parsed<Value> {
        match self.path(p)? {
            Reached::Member(symbol, ident) => p.symbol_value(symbol, ident),
            _ => Err(p.misused(ident, self.describe(), "be used in an expression")),
        }
    }

    fn statement(&self, p: &mut Parser, ident: Ident) -> Parsed<Stmt> {
        match self.path(p)? {
            Reached::Member(symbol, ident) => p.symbol_statement(symbol, ident),
            Reached::Instance(holder, place) if holder.maker.is_none() && p.accept(":=") => {
                let (instance, frame) = instance_of(p, &holder.ty)?;
                if p.outlives(holder.frame, frame) {
                    p.report(
                        p.since(ident.span),
                        "up-level assignment: the reference is global to the structure block",
                    );
                }
                Ok(place.set(instance))
            }
            Reached::Instance(..) => Err(p.expected("`.`")),
            Reached::Array(..) => Err(p.expected("the subscripts of a structure block array")),
        }
    }

    fn array(&self) -> Option<Array> {
        if let Store::Array(array) = &self.store { Some(array.clone()) } else { None }
    }

    fn kind(&self) -> Option<Rc<dyn Kind>> {
        if self.array().is_none() { self.element_kind() } else { None }
    }

    fn element_kind(&self) -> Option<Rc<dyn Kind>> {
        Some(Rc::new(InstanceKind(self.ty.clone())))
    }

    fn shares(&self, p: &Parser) -> Option<Vec<Share>> {
        Some(global::holder_shares(p, self))
    }

    fn validity(&self, p: &mut Parser) -> Parsed<Option<Expr>> {
        let Some(Reached::Instance(holder, place)) = reach(p)? else {
            return Err(p.expected("a structure block reference"));
        };
        Ok(Some(holder.instance(p, place).test(Operator::Neql, Expr::integer(0))))
    }

    fn seen_from(&self, p: &Parser, outside: &Outside) -> Option<Symbol> {
        let store = match &self.store {
            Store::Cell(place) => Store::Cell(outside.place(p, place)),
            Store::Array(array) => Store::Array(outside.array(p, array)),
        };
        let is_inner_type = p.program.frame(self.ty.frame).parent == Some(outside.ty.frame);
        let maker = self.maker.clone().map(|[ty, _]| {
            let ty = if is_inner_type {
                member_reference(outside.again.clone(), ExprKind::ProcedureOffset(self.ty.frame))
            } else {
                ty
            };
            [ty, outside.rewritten(p, &outside.ty.anchor, &outside.again).reference()]
        });
        let group = self.group.as_ref().map(|group| outside.value(p, group));
        Some(Symbol::object(Self { ty: self.ty.clone(), store, maker, group, frame: outside.frame }))
    }
}

/// Reads a declared name, with any qualifiers before it, if one comes next.
pub(super) fn reach(p: &mut Parser) -> Parsed<Option<Reached>> {
    let Some((symbol, ident)) = p.accept_symbol() else { return Ok(None) };
    match symbol.downcast::<Holder>() {
        Some(holder) => holder.path(p).map(Some),
        None => Ok(Some(Reached::Member(symbol, ident))),
    }
}

/// Passes a name and its qualifiers without compiling them, and gives what it is declared as.
pub fn pass_item(p: &mut Parser) -> Option<Symbol> {
    let mut symbol = p.peek_symbol()?;
    p.advance();
    while let Some(holder) = symbol.downcast::<Holder>() {
        let before = p.scanner.mark();
        p.pass_subscripts();
        if !p.at_attribute() {
            p.scanner.reset(before);
            break;
        }
        p.advance();
        let TokenKind::Word(name) = p.scanner.next_unexpanded().kind else { return None };
        symbol = holder.ty.member(p, name)?;
    }
    Some(symbol)
}

/// What the name that comes next is declared as, be it qualified or not. It tells the kind and no more.
pub fn peek_item(p: &mut Parser) -> Option<Symbol> {
    let symbol = p.peek_symbol()?;
    if symbol.downcast::<Holder>().is_none() {
        return Some(symbol);
    }
    let start = p.scanner.mark();
    let item = pass_item(p);
    p.scanner.reset(start);
    item
}

/// Reads a name, qualified or not, if it is that of an object of this type.
pub fn accept_item<T: Object>(p: &mut Parser) -> Parsed<Option<Rc<T>>> {
    if peek_item(p).and_then(|item| item.downcast::<T>()).is_none() {
        return Ok(None);
    }
    Ok(if let Some(Reached::Member(symbol, _)) = reach(p)? { symbol.downcast() } else { None })
}

/// An array or a subarray, of values or of anything else.
pub fn any_array(p: &mut Parser) -> Parsed<Array> {
    let start = p.span();
    if !matches!(peek_item(p), Some(Symbol::Object(object)) if object.array().is_some()) {
        return p.array();
    }
    let selected = match reach(p)? {
        Some(Reached::Array(_, array)) => Value::Array(array),
        Some(Reached::Member(Symbol::Object(object), _)) if let Some(array) = object.array() => {
            p.subscripts(array)?
        }
        _ => Value::Null,
    };
    match selected {
        Value::Array(array) => Ok(array),
        _ => Err(p.error(p.since(start), "expected an array, found one of its elements")),
    }
}

/// Reads a procedure of a structure block, if one comes next.
pub fn member_procedure(p: &mut Parser) -> Parsed<Option<Procedure>> {
    let Some(holder) = p.accept_object::<Holder>() else { return Ok(None) };
    match holder.path(p)? {
        Reached::Member(Symbol::Procedure(found), ident) => {
            Ok(Some(Procedure::new(ident, found.signature.clone(), found.callee.clone(), found.home)))
        }
        _ => Ok(None),
    }
}

/// Reads what follows THIS, and gives the type of the block that it means.
fn enclosing_type(p: &mut Parser, start: Span) -> Parsed<Rc<BlockType>> {
    let named = if p.at("(") { p.parenthesized(type_name)?.map(|(ty, _)| ty.frame) } else { None };
    let mut enclosing = std::iter::successors(Some(p.frame), |&frame| p.program.frame(frame).parent);
    let found = enclosing
        .find_map(|frame| p.structures.types.get(&frame).filter(|_| named.is_none_or(|named| named == frame)))
        .cloned();
    found.ok_or_else(|| p.error(p.since(start), "THIS must stand inside the block that it means"))
}

/// Reads an instance of any type, and gives it with its type and the frame that it lasts as long as.
fn designated(p: &mut Parser, what: &str) -> Parsed<(Rc<BlockType>, Expr, FrameId)> {
    let start = p.span();
    if p.accept_keyword("THIS") {
        let found = enclosing_type(p, start)?;
        return Ok((found.clone(), this(&found), FrameId::PROGRAM));
    }
    let holder = p.accept_object::<Holder>().ok_or_else(|| p.unknown(what))?;
    match holder.path(p)? {
        Reached::Instance(holder, place) => Ok((holder.ty.clone(), holder.instance(p, place), holder.frame)),
        Reached::Array(..) => Err(p.expected("the subscripts of a structure block array")),
        Reached::Member(symbol, _) => {
            Err(p.error(p.since(start), format!("expected {what}, found {}", symbol.describe())))
        }
    }
}

/// Reads an instance of `ty`, or NULL, and gives it with the frame that it lasts as long as.
pub(super) fn instance_of(p: &mut Parser, ty: &Rc<BlockType>) -> Parsed<(Expr, FrameId)> {
    let start = p.span();
    if p.accept_keyword("NULL") {
        return Ok((Expr::integer(0), FrameId::PROGRAM));
    }
    let (found, instance, frame) = designated(p, "a structure block")?;
    if !Rc::ptr_eq(&found, ty) {
        return Err(
            p.error(p.since(start), format!("expected a structure block of type {}", p.text(ty.name)))
        );
    }
    Ok((instance, frame))
}

/// Reads an instance, and gives it with the frame of its type.
pub fn any_instance(p: &mut Parser, what: &str) -> Parsed<(FrameId, Expr)> {
    designated(p, what).map(|(ty, instance, _)| (ty.frame, instance))
}

/// As [`any_instance`], for what follows THIS.
pub fn this_instance(p: &mut Parser, start: Span) -> Parsed<(FrameId, Expr)> {
    enclosing_type(p, start).map(|ty| (ty.frame, this(&ty)))
}

/// Reads a whole connection library, if one comes next, and gives the library that holds its attributes.
pub fn accept_group(p: &mut Parser) -> Parsed<Option<Expr>> {
    let start = p.scanner.mark();
    let holder = pass_item(p).and_then(|item| item.downcast::<Holder>());
    let is_whole = holder.is_some_and(|holder| holder.group.is_some()) && !p.at("[");
    p.scanner.reset(start);
    Ok(match is_whole.then(|| reach(p)).transpose()?.flatten() {
        Some(Reached::Instance(holder, _) | Reached::Array(holder, _)) => holder.group,
        _ => None,
    })
}
