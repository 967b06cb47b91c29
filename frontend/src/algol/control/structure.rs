//! Structure blocks: frames that outlive calls.
//!
//! A type is a procedure that is never entered. An instance is a frame of it, made by a service on first
//! touch and named by an integer. The declarations' own code then runs in a procedure inside that frame.

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};
use saguaro_ir::service::Control;

use super::super::binding::Share;
use super::super::prelude::*;
use super::instance::{Holder, Store};
use super::{Connections, call, global};
use crate::scope::Binding;

pub const INSTANCE: Class = Class::of(Type::Integer);

/// What the parser remembers of blocks, beyond their names.
#[derive(Default)]
pub struct Structures {
    /// The frames that have an epilog or exception procedure.
    pub(super) cleaned: FxHashSet<FrameId>,
    /// How many epilog and exception procedures enclose the text being read.
    pub(super) cleaning: u32,
    pub(super) types: FxHashMap<FrameId, Rc<BlockType>>,
    prologs: FxHashMap<FrameId, Expr>,
}

pub struct BlockType {
    pub name: Name,
    pub spelling: String,
    pub frame: FrameId,
    /// The procedure that runs the declarations.
    pub opening: FrameId,
    /// A cell of the frame, by which code inside finds its instance.
    pub anchor: Place,
    pub members: RefCell<Option<Vec<Binding<Symbol>>>>,
    /// The depth of its scope, once its declarations have begun.
    depth: Cell<usize>,
    private: RefCell<FxHashSet<Name>>,
}

struct TypeName(Rc<BlockType>);

impl Object for TypeName {
    fn describe(&self) -> &'static str {
        "a structure block type"
    }

    fn shares(&self, p: &Parser) -> Option<Vec<Share>> {
        Some(global::type_shares(p, &self.0))
    }

    fn is_type(&self) -> bool {
        true
    }

    fn is_forward(&self) -> bool {
        let members = self.0.members.borrow();
        members.as_ref().is_none_or(|members| members.iter().any(|member| member.symbol.is_forward()))
    }
}

pub fn declaration(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    block_type(p, prefix, |_, _| {})
}

/// Reads from the word BLOCK on. `first` comes before the block's own declarations.
pub fn block_type(p: &mut Parser, prefix: Prefix, first: fn(&mut Parser, Name)) -> Parsed<()> {
    p.check_prefix(prefix, "a type", &[]);
    p.expect("BLOCK")?;
    let ident = p.new_name()?;
    p.expect(";")?;
    if global::external_type(p, ident, first)? {
        return Ok(());
    }
    let earlier =
        p.scopes.find_within(ident.name, 1).and_then(|binding| binding.symbol.downcast::<TypeName>());
    let ty = earlier
        .map(|earlier| earlier.0.clone())
        .filter(|ty| ty.members.borrow().is_none())
        .unwrap_or_else(|| new_type(p, ident, first));
    if p.accept("FORWARD") {
        return Ok(());
    }
    let begin = p.span();
    p.expect("BEGIN")?;
    p.enter_scope();
    ty.depth.set(p.scopes.depth());
    let read = p.within(ty.frame, |p| members(p, &ty));
    if p.program.is_host(ty.frame) {
        p.link_scope(Role::Offered, ty.frame, |_| true);
    }
    p.scanner.leave_scope();
    ty.members.replace(Some(p.scopes.leave()));
    let mut opening = std::mem::take(&mut p.program.frame_mut(ty.frame).body);
    opening.push(call(Control::Keep, [this(&ty)], Type::Void).into());
    opening.extend(
        p.structures
            .prologs
            .remove(&ty.frame)
            .map(|prolog| Expr::call(prolog, Vec::new(), Type::Void).into()),
    );
    p.program.frame_mut(ty.opening).body = opening;
    read.and_then(|()| p.end(begin))
}

fn new_type(p: &mut Parser, ident: Ident, first: fn(&mut Parser, Name)) -> Rc<BlockType> {
    let name = p.text(ident.name).to_owned();
    let frame = p.new_frame(FrameKind::Procedure, &name);
    let opening = p.program.add_frame(FrameKind::Procedure, "", Some(frame), ident.span);
    let anchor = Place::variable(p.program.add_local(frame, "", Type::Integer), Type::Integer);
    let ty = Rc::new(BlockType {
        name: ident.name,
        spelling: name,
        frame,
        opening,
        anchor,
        members: RefCell::default(),
        depth: Cell::default(),
        private: RefCell::default(),
    });
    p.structures.types.insert(frame, ty.clone());
    let outer = std::mem::replace(&mut p.frame, frame);
    first(p, ident.name);
    p.frame = outer;
    p.declare(ident, Symbol::object(TypeName(ty.clone())));
    ty
}

fn members(p: &mut Parser, ty: &BlockType) -> Parsed<()> {
    while p.at_declaration() {
        let (is_private, before) = (p.at_keyword("PRIVATE"), p.scopes.innermost().len());
        if p.at("LABEL") || p.at("EXCEPTION") {
            return Err(p.expected("a declaration that a structure block can have"));
        }
        let declared = p.declaration();
        p.finish_item(declared);
        if is_private {
            ty.private.borrow_mut().extend(p.scopes.innermost()[before..].iter().map(|binding| binding.name));
        }
        while p.accept(";") {}
    }
    Ok(())
}

pub fn prolog(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    let procedure = super::plain_procedure(p, prefix, "a prolog procedure")?;
    if !p.structures.types.contains_key(&p.frame) {
        return Err(p.error(
            procedure.ident.span,
            "only a structure or connection block can have a prolog procedure",
        ));
    }
    p.structures.prologs.insert(p.frame, procedure.callee.clone());
    Ok(())
}

/// After the word PROCEDURE: reads `type.name`, its heading and its body, if that is what comes.
pub fn pending_body(p: &mut Parser, prefix: Prefix) -> Parsed<Option<Rc<Procedure>>> {
    global::skip_external_qualifier(p);
    if p.peek_raw().kind != p.peek().kind || p.peek_object::<TypeName>().is_none() || !p.second_is(".") {
        return Ok(None);
    }
    let Some(ty) = p.accept_object::<TypeName>().map(|name| name.0.clone()) else { return Ok(None) };
    p.advance();
    let ident = p.new_name()?;
    let Some(Symbol::Procedure(procedure)) = ty.member(p, ident.name).filter(Symbol::is_forward) else {
        return Err(p.error(
            ident.span,
            format!("{} is not a PENDING procedure of {}", p.text(ident.name), p.text(ty.name)),
        ));
    };
    let heading = p.signature(prefix.class)?;
    if heading.describe() != procedure.signature.describe() {
        p.report(
            ident.span,
            format!(
                "this is {}, but the PENDING procedure is {}",
                heading.describe(),
                procedure.signature.describe()
            ),
        );
    }
    procedure.forward.set(false);
    p.enter_scope();
    ty.members
        .borrow()
        .iter()
        .flatten()
        .for_each(|member| p.scopes.bind(member.name, member.span, member.symbol.clone()));
    let read = p.body_under(&procedure, &heading);
    p.scanner.leave_scope();
    p.scopes.leave();
    read.map(|()| Some(procedure))
}

impl BlockType {
    /// Whether the text being read can name this member through an instance.
    pub fn shows(&self, p: &Parser, name: Name) -> bool {
        !self.private.borrow().contains(&name) || p.program.encloses(self.frame, p.frame)
    }

    /// An item of the block. Inside the block's own declaration, those declared so far count.
    pub fn member(&self, p: &Parser, name: Name) -> Option<Symbol> {
        match &*self.members.borrow() {
            Some(members) => members.iter().find(|member| member.name == name),
            None => p.scopes.find_at(name, self.depth.get()),
        }
        .map(|member| member.symbol.clone())
    }
}

pub fn this(ty: &BlockType) -> Expr {
    call(Control::This, [ty.anchor.reference()], Type::Integer)
}

pub fn member_reference(instance: Expr, offset: ExprKind) -> Expr {
    call(Control::Member, [instance, Expr { kind: offset, ty: Type::Integer }], Type::Word)
}

/// Reads `type` or `outer.type`.
pub fn type_name(p: &mut Parser) -> Parsed<Option<(Rc<BlockType>, bool)>> {
    let Some(mut ty) = p.accept_object::<TypeName>().map(|name| name.0.clone()) else { return Ok(None) };
    let is_embedded = p.at(".");
    while p.accept(".") {
        let ident = p.new_name()?;
        let inner = ty.member(p, ident.name).and_then(|member| member.downcast::<TypeName>());
        ty = inner.ok_or_else(|| p.error(ident.span, "expected a structure block type"))?.0.clone();
    }
    Ok(Some((ty, is_embedded)))
}

/// The declarations that start with the name of a type.
pub fn other_declaration(p: &mut Parser, prefix: Prefix) -> Parsed<bool> {
    let start = p.span();
    let Some((ty, is_embedded)) = type_name(p)? else { return Ok(false) };
    if !is_embedded && super::super::libraries::connection_declaration(p, &Connections(ty.clone()))? {
        return Ok(true);
    }
    let is_reference = p.accept_raw("REFERENCE");
    if is_embedded && !is_reference {
        return Err(
            p.error(p.since(start), "outside its block, an inner type can only be that of a reference")
        );
    }
    let frame = p.frame;
    // A holder's own cell tells the frame that owns its instances, and where they come in the order of clean-up.
    let holder = |store, cell: Place| {
        let maker = (!is_reference).then(|| [Expr::procedure(ty.frame), cell.reference()]);
        Symbol::object(Holder { ty: ty.clone(), store, maker, group: None, frame })
    };
    p.owns();
    if p.accept_raw("ARRAY") {
        let array_holder = |array: Array| {
            let cell = Place::variable(array.id, Type::Descriptor);
            holder(Store::Array(array), cell)
        };
        return p.array_declarations(prefix, INSTANCE, &array_holder).map(|()| true);
    }
    for ident in p.list(Parser::new_name)? {
        let place = p.local(ident.name, Type::Integer);
        p.declare(ident, holder(Store::Cell(place.clone()), place));
    }
    Ok(true)
}
