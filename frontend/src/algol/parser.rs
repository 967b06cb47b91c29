//! The parser's state: open frames, their cells, and the depth of nesting.

use super::dialect::{Dialect, Vocabulary};
use super::label::Labels;
use super::prelude::*;
use crate::compiler::Parse;
use crate::scan::Scanner;
use crate::scope::{Binding, Scopes};

/// An error that is already among the diagnostics.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Parsed<T> = Result<T, Reported>;

pub struct Parser {
    pub scanner: Scanner,
    pub program: Program,
    pub scopes: Scopes<Symbol>,
    /// The innermost open frame.
    pub frame: FrameId,
    pub vocabulary: Vocabulary,
    pub rules: &'static dyn super::rules::Rules,
    pub own_state: Box<dyn std::any::Any>,
    pub site_features: Vec<String>,
    pub labels: Labels,
    pub monitors: super::editing::Monitors,
    pub structures: super::control::Structures,
    pub libraries: super::libraries::Libraries,
    /// How many operators the statement or declaration under way has had.
    pub operations: u32,
    /// Whether the global part of a separate procedure is being read.
    pub in_global_part: bool,
    depth: usize,
}

pub fn parse(mut scanner: Scanner, name: &str, dialect: &Dialect) -> Parse {
    let mut parser = Parser {
        vocabulary: Vocabulary::new(&mut scanner, dialect),
        rules: dialect.modules.iter().rev().find_map(|module| module.rules).unwrap_or(&super::rules::Algol),
        own_state: Box::new(()),
        scanner,
        program: Program::new(name),
        scopes: Scopes::default(),
        frame: FrameId::PROGRAM,
        site_features: Vec::new(),
        labels: Labels::default(),
        monitors: Default::default(),
        structures: Default::default(),
        libraries: Default::default(),
        operations: 0,
        in_global_part: false,
        depth: 0,
    };
    if (dialect.unit)(&mut parser).is_err() && !parser.scanner.has_errors() {
        parser.expected("a program");
    }
    Parse { scanner: parser.scanner, program: parser.program, site_features: parser.site_features }
}

impl Parser {
    /// Runs `inside` one level of nesting deeper.
    pub fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let limit = self.scanner.limits().nesting;
        if self.depth >= limit {
            let span = self.span();
            self.scanner.fatal(span, format!("the program is nested more than {limit} deep"));
            return Err(Reported);
        }
        self.depth += 1;
        let result = inside(self);
        self.depth -= 1;
        result
    }

    /// A new frame inside the current one.
    pub fn new_frame(&mut self, kind: FrameKind, name: &str) -> FrameId {
        self.program.add_frame(kind, name, Some(self.frame), self.scanner.previous())
    }

    /// Runs `inside` with `frame` as the current frame.
    pub fn within<T>(&mut self, frame: FrameId, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = self.nested(inside);
        self.frame = outer;
        result
    }

    pub fn enter_scope(&mut self) {
        self.scopes.enter();
        self.scanner.enter_scope();
    }

    /// Closes the innermost scope, reports what it left unfinished, and gives its bindings.
    pub fn leave_scope(&mut self) -> Vec<Binding<Symbol>> {
        self.scanner.leave_scope();
        let bindings = self.scopes.leave();
        for Binding { name, symbol, span, .. } in &bindings {
            match symbol {
                Symbol::Label(label) => self.check_placed(*label, *name),
                Symbol::Object(object) if object.is_type() && object.is_forward() => {
                    let name = self.text(*name);
                    self.report(
                        *span,
                        format!("{name}, or a PENDING procedure of it, is never declared in full"),
                    );
                }
                _ if symbol.is_forward() => {
                    self.report(*span, format!("{} is declared FORWARD but never in full", self.text(*name)));
                }
                _ => {}
            }
        }
        bindings
    }

    /// Reads the body of `frame`, in a scope of its own.
    pub fn fill_frame(&mut self, frame: FrameId, body: impl FnOnce(&mut Self) -> Parsed<Stmt>) -> Parsed<()> {
        self.enter_scope();
        let body = self.within(frame, body);
        if self.program.is_host(frame) {
            self.link_scope(Role::Offered, frame, |_| true);
        }
        self.leave_scope();
        self.program.frame_mut(frame).body.push(body?);
        Ok(())
    }

    /// Makes a procedure, thunk or block of what `body` reads.
    pub fn in_frame(
        &mut self,
        kind: FrameKind,
        name: &str,
        body: impl FnOnce(&mut Self) -> Parsed<Stmt>,
    ) -> Parsed<FrameId> {
        let frame = self.new_frame(kind, name);
        self.fill_frame(frame, body)?;
        Ok(frame)
    }

    pub fn finish_thunk(&mut self, frame: FrameId, value: Expr) -> Expr {
        self.program.frame_mut(frame).body.push(Stmt::Return(Some(value)));
        Expr::procedure(frame)
    }

    /// Withdraws a thunk that proved needless, so that `value`, which was read in it, can be used here.
    pub fn dissolve(&mut self, frame: FrameId, value: Expr) -> Expr {
        let frame = self.program.frame_mut(frame);
        frame.kind = FrameKind::Body;
        Expr::after(std::mem::take(&mut frame.body), value)
    }

    /// Runs `statement` when the current frame is entered, after those given before.
    pub fn on_entry(&mut self, statement: Stmt) {
        let line = Stmt::Line(self.scanner.previous());
        self.program.frame_mut(self.frame).body.extend([line, statement]);
    }

    /// Notes that the current block holds something that must be released when it is left.
    pub fn owns(&mut self) {
        self.program.frame_mut(self.frame).owns = true;
    }

    /// Whether what is declared in `outer` lasts longer than what is declared in `inner`.
    pub fn outlives(&self, outer: FrameId, inner: FrameId) -> bool {
        let [outer, inner] = [outer, inner].map(|mut id| {
            while let Frame { kind: FrameKind::Body, parent: Some(parent), .. } = self.program.frame(id) {
                id = *parent;
            }
            id
        });
        outer != inner && self.program.encloses(outer, inner)
    }

    pub fn local(&mut self, name: Name, ty: Type) -> Place {
        Place::variable(self.program.add_local(self.frame, self.scanner.text(name), ty), ty)
    }

    pub fn own(&mut self, name: Name, ty: Type) -> Place {
        Place::variable(self.program.add_own(self.scanner.text(name), ty), ty)
    }

    pub fn parameter(&mut self, name: Name, ty: Type) -> Place {
        Place::variable(self.program.add_parameter(self.frame, self.scanner.text(name), ty), ty)
    }

    /// A cell of the current frame with no name, and no value until one is stored.
    pub fn temporary(&mut self, ty: Type) -> Place {
        Place::variable(self.program.add_local(self.frame, "", ty), ty)
    }

    /// A cell for a parameter that has no name.
    pub fn hidden_parameter(&mut self, ty: Type) -> Place {
        Place::variable(self.program.add_parameter(self.frame, "", ty), ty)
    }

    /// An expression that gives, as often as wanted, what `value` gives once `setup` has run.
    pub fn saved(&mut self, value: Expr, setup: &mut Vec<Stmt>) -> Expr {
        if value.as_operand().is_some() {
            return value;
        }
        let cell = self.temporary(value.ty);
        setup.push(cell.clone().assign_unconverted(value).into());
        cell.into_load()
    }

    /// A label for the compiler's own branches.
    pub fn new_label(&mut self) -> LabelId {
        self.program.add_label(self.frame, false)
    }
}
