//! The instances that make up a connection library.

use saguaro_ir::service::{Block, Control};

use super::super::prelude::*;
use super::call;
use super::instance::{Holder, Store};
use super::structure::{BlockType, INSTANCE};

/// The type of a connection library's instances.
pub struct Connections(pub(super) Rc<BlockType>);

impl Connections {
    pub fn frame(&self) -> FrameId {
        self.0.frame
    }

    /// Reads the name of one of the block's procedures.
    pub fn procedure(&self, p: &mut Parser) -> Parsed<Rc<Procedure>> {
        let ident = p.new_name()?;
        match self.0.member(p, ident.name) {
            Some(Symbol::Procedure(procedure)) => Ok(procedure),
            _ => Err(p.error(ident.span, format!("expected a procedure of {}", p.text(self.0.name)))),
        }
    }

    /// Declares an array of `count` instances, or a single one. Each is made at once, and given to `then`.
    /// Gives the procedure that makes them, which takes how many there are to be and can lengthen the array.
    pub fn declare(
        &self,
        p: &mut Parser,
        ident: Ident,
        group: Expr,
        count: Option<i64>,
        then: impl FnOnce(Expr) -> Stmt,
    ) -> Parsed<Expr> {
        let made = p.temporary(Type::Integer);
        p.on_entry(made.set(Expr::integer(0)));
        let (store, place) = match count {
            None => {
                let cell = p.local(ident.name, Type::Integer);
                (Store::Cell(cell.clone()), cell)
            }
            Some(count) => {
                let cell = p.local(ident.name, Type::Descriptor);
                let shape = vec![Expr::integer(Size::Single as i64), Expr::integer(count)];
                p.on_entry(cell.set(Expr::service(Block::Array, shape, Type::Descriptor)));
                let element = Place::element(cell.load(), made.load(), Type::Integer);
                (Store::Array(p.array_at(ident.name, cell, INSTANCE, vec![Expr::integer(0)])), element)
            }
        };
        let maker = Some([Expr::procedure(self.0.frame), p.temporary(Type::Integer).reference()]);
        let holder = Holder { ty: self.0.clone(), store, maker, group: Some(group), frame: p.frame };
        let grow = p.in_frame(FrameKind::Procedure, "CONNECTIONS", |p| {
            let wanted = p.hidden_parameter(Type::Integer).into_load();
            let resize = holder.array().map(|array| {
                Stmt::from(call(
                    Control::Resize,
                    [array.descriptor, wanted.clone(), Expr::boolean(true)],
                    Type::Void,
                ))
            });
            let is_growing = made.load().test(Operator::Neql, Expr::integer(0));
            let (new, mut each) = (holder.instance(p, place), Vec::new());
            let instance = p.saved(new, &mut each);
            each.extend([then(instance), made.set(made.load().plus(Expr::integer(1)))]);
            Ok(Stmt::Sequence(vec![
                Stmt::when(is_growing, resize.unwrap_or(Stmt::EMPTY)),
                Stmt::repeat_while(made.load().test(Operator::Less, wanted), Stmt::Sequence(each)),
            ]))
        })?;
        p.on_entry(
            Expr::call(Expr::procedure(grow), vec![Expr::integer(count.unwrap_or(1))], Type::Void).into(),
        );
        p.declare(ident, Symbol::object(holder));
        Ok(Expr::procedure(grow))
    }
}
