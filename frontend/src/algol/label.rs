//! Labels, switches and GO TO.

use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashMap;

use super::editing;
use super::parameter::ScalarKind;
use super::prelude::*;

pub static MODULE: Module = Module {
    declarations: &[("LABEL", labels), ("SWITCH", switch)],
    statements: &[("GO", go_to), ("GOTO", go_to)],
    specifiers: &[
        ("LABEL", |p, _, specified| specified.names(p, Rc::new(ScalarKind(Class::of(Type::Label))))),
        ("SWITCH", |p, _, specified| specified.names(p, Rc::new(SwitchKind))),
    ],
    ..Module::EMPTY
};

pub type Labels = FxHashMap<LabelId, LabelUse>;

#[derive(Default)]
pub struct LabelUse {
    first_use: Option<Span>,
    placed: bool,
}

fn labels(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a label", &[]);
    for ident in p.list(Parser::new_name)? {
        let label = p.program.add_label(p.frame, true);
        p.declare(ident, Symbol::Label(label));
    }
    Ok(())
}

impl Parser {
    pub fn use_label(&mut self, label: LabelId, span: Span) -> Expr {
        self.labels.entry(label).or_default().first_use.get_or_insert(span);
        self.rules.label(self, label, span, false);
        Expr::label(label)
    }

    /// Places a label whose name has been taken, and takes its colon.
    pub fn place_label(&mut self, label: LabelId, ident: Ident) -> Parsed<Stmt> {
        self.expect(":")?;
        let name = self.text(ident.name).to_owned();
        if std::mem::replace(&mut self.labels.entry(label).or_default().placed, true) {
            self.report(ident.span, format!("{name} labels two statements"));
        } else if self.scopes.find_within(ident.name, 1).is_none() {
            self.report(
                ident.span,
                format!("{name} must be declared in the innermost block that it stands in"),
            );
        }
        self.rules.label(self, label, ident.span, true);
        // A guarded statement is a frame of its own, though no block of the program's.
        self.program.labels[label.index()].frame = self.frame;
        Ok(Stmt::Sequence(vec![
            Stmt::Label(label),
            Stmt::Line(ident.span),
            self.rules.after_label(self, label),
            editing::at_label(self, label),
        ]))
    }

    /// Reports a label that is gone to but labels nothing.
    pub fn check_placed(&mut self, label: LabelId, name: Name) {
        if let Some(&LabelUse { first_use: Some(span), placed: false }) = self.labels.get(&label) {
            self.report(span, format!("{} does not label any statement", self.text(name)));
        }
    }
}

/// A switch is a procedure from an index to a label, or to zero if the index is out of range.
struct Switch {
    callee: Expr,
    /// The frame of a declared switch.
    frame: Option<FrameId>,
    forward: Cell<bool>,
    /// The entries, if they are all plain labels. A jump can then branch straight to one.
    labels: OnceCell<Vec<LabelId>>,
}

impl Object for Switch {
    fn describe(&self) -> &'static str {
        "a switch"
    }

    fn primary(&self, p: &mut Parser, ident: Ident) -> Parsed<Value> {
        Ok(Expr::call(self.callee.clone(), vec![p.rules.switch_subscript(p, ident)?], Type::Label).into())
    }

    fn kind(&self) -> Option<Rc<dyn Kind>> {
        Some(Rc::new(SwitchKind))
    }

    fn is_forward(&self) -> bool {
        self.forward.get()
    }
}

fn new_switch(p: &mut Parser, ident: Ident) -> Rc<Switch> {
    let name = p.text(ident.name).to_owned();
    let frame = p.new_frame(FrameKind::Procedure, &name);
    let (callee, forward) = (Expr::procedure(frame), Cell::new(true));
    let switch = Rc::new(Switch { callee, frame: Some(frame), forward, labels: OnceCell::new() });
    p.declare(ident, Symbol::Object(switch.clone()));
    switch
}

/// Declares a switch whose list is still to come.
pub fn forward_switch(p: &mut Parser, ident: Ident) {
    new_switch(p, ident);
}

fn switch(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    p.check_prefix(prefix, "a switch", &[]);
    let ident = p.new_name()?;
    let earlier = p.scopes.find_within(ident.name, 1).and_then(|binding| binding.symbol.downcast::<Switch>());
    let switch = earlier.filter(|switch| switch.forward.get()).unwrap_or_else(|| new_switch(p, ident));
    let Some(frame) = switch.frame.filter(|_| !p.accept("FORWARD")) else { return Ok(()) };
    switch.forward.set(false);
    p.expect(":=")?;
    p.fill_frame(frame, |p| {
        let index = p.hidden_parameter(Type::Integer).into_load().minus(Expr::integer(1));
        let entries = p.list(Parser::designational)?;
        let plain = entries
            .iter()
            .map(|entry| if let ExprKind::Label(label) = entry.kind { Some(label) } else { None });
        if let Some(labels) = plain.collect() {
            switch.labels.get_or_init(|| labels);
        }
        let arms = entries.into_iter().map(|entry| Stmt::Return(Some(entry))).collect();
        let nowhere = Stmt::Return(Some(Expr::zero(Type::Label)));
        Ok(Stmt::Sequence(vec![Stmt::select(index, arms, Some(Stmt::EMPTY)), nowhere]))
    })
}

fn go_to(p: &mut Parser) -> Parsed<Stmt> {
    p.accept_keyword("TO");
    if let Some(switch) = p.peek_object::<Switch>()
        && let Some(labels) = switch.labels.get()
        && let Some((_, ident)) = p.accept_symbol()
    {
        let index = p.rules.switch_subscript(p, ident)?.minus(Expr::integer(1));
        return Ok(Stmt::select(
            index,
            labels.iter().map(|&label| Stmt::Goto(label)).collect(),
            Some(Stmt::EMPTY),
        ));
    }
    Ok(Stmt::Jump(p.designational()?))
}

struct SwitchKind;

impl Kind for SwitchKind {
    fn describe(&self) -> String {
        "SWITCH".to_owned()
    }

    fn declare(&self, p: &mut Parser, ident: Ident, _: Mode) -> Parsed<Symbol> {
        let callee = p.parameter(ident.name, Type::Word).into_load();
        Ok(Symbol::object(Switch { callee, frame: None, forward: Cell::new(false), labels: OnceCell::new() }))
    }

    fn actual(&self, p: &mut Parser, _: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        let switch = p.accept_object::<Switch>().ok_or_else(|| p.unknown("a switch"))?;
        cells.push(switch.callee.clone());
        Ok(())
    }
}
