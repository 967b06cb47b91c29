//! INTERRUPT declarations, and the statements that attach and enable them. An interrupt is a procedure.

use std::cell::Cell;

use saguaro_ir::service::Event;

use super::super::prelude::*;
use super::{Sort, call, events};

struct Interrupt {
    frame: FrameId,
    is_forward: Cell<bool>,
}

impl Object for Interrupt {
    fn describe(&self) -> &'static str {
        "an interrupt"
    }

    fn is_forward(&self) -> bool {
        self.is_forward.get()
    }

    fn place(&self, p: &mut Parser) -> Parsed<Option<Place>> {
        p.accept_symbol();
        Ok(Some(Place::variable(crate::algol::word::entry_cell(p, self.frame), Type::Raw)))
    }
}

pub fn declaration(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "an interrupt", &[]);
    let ident = p.new_name()?;
    let earlier = p.scopes.find_within(ident.name, 1).and_then(|own| own.symbol.downcast::<Interrupt>());
    let interrupt = earlier.filter(|earlier| earlier.is_forward()).unwrap_or_else(|| {
        let name = p.text(ident.name).to_owned();
        let frame = p.new_frame(FrameKind::Procedure, &name);
        let interrupt = Rc::new(Interrupt { frame, is_forward: Cell::new(false) });
        p.declare(ident, Symbol::Object(interrupt.clone()));
        p.owns();
        p.on_entry(call(Event::Interrupt, [Expr::procedure(frame)], Type::Void).into());
        interrupt
    });
    p.expect(";")?;
    interrupt.is_forward.set(p.accept_keyword("FORWARD"));
    if interrupt.is_forward() {
        return Ok(());
    }
    p.fill_frame(interrupt.frame, |p| {
        let body = p.in_frame(FrameKind::Block, "", Parser::statement)?;
        Ok(Stmt::Sequence(vec![Stmt::Block(body), call(Event::Dismiss, [], Type::Void).into()]))
    })
}

fn interrupt(p: &mut Parser) -> Parsed<Expr> {
    let found = p.accept_object::<Interrupt>().ok_or_else(|| p.unknown("an interrupt"))?;
    Ok(Expr::procedure(found.frame))
}

pub fn attach(p: &mut Parser) -> Parsed<Stmt> {
    let (start, home) =
        (p.span(), p.peek_object::<Interrupt>().and_then(|found| p.program.frame(found.frame).parent));
    let interrupt = interrupt(p)?;
    p.expect("TO")?;
    if let (Some(home), Some(frame)) = (home, Sort::Event.frame_of_next(p))
        && p.outlives(home, frame)
    {
        p.report(p.since(start), "up-level attach: the interrupt is global to the event");
    }
    Ok(call(Event::Attach, [interrupt, events::attachable(p)?], Type::Void).into())
}

pub fn detach(p: &mut Parser) -> Parsed<Stmt> {
    Ok(call(Event::Attach, [interrupt(p)?], Type::Void).into())
}

pub fn enable(p: &mut Parser, is_enabled: bool) -> Parsed<Stmt> {
    let mut arguments = vec![Expr::boolean(is_enabled)];
    if p.peek_symbol().is_some() {
        arguments.push(interrupt(p)?);
    }
    Ok(call(Event::Enable, arguments, Type::Void).into())
}
