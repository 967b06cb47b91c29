//! Procedures as parameters.
//!
//! A formal procedure does not say how its own parameters are passed. So a call of one passes them all by name,
//! and each distinct list of their types is a *signature*. What is passed for a procedure is its *selector*:
//! given the number of a signature, that returns an adapter which makes an ordinary call with those names. The
//! selectors are written last, when every signature in the program is known.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saguaro_ir::algolw::Type;
use saguaro_ir::operator::Operator;

use super::super::syntax::{Form, Identifier, Mode, Node};
use super::super::{Checked, wrong};
use super::arithmetic::is_assignable;
use super::call::Deferred;
use super::predeclared::Predeclared;
use super::procedure::agree;
use super::symbol::{Parameter, Procedure, Symbol, is_alike};
use super::{CELL, Meaning, Translator, result_type};
use crate::source::Span;
use crate::tree::{self, Expr, FrameId, FrameKind, Place, Stmt, VariableId};

pub(super) struct Calls {
    /// The first is empty.
    signatures: Vec<Rc<[Parameter]>>,
    numbers: FxHashMap<Rc<[Parameter]>, usize>,
    /// By the procedure, and the type that its callers expect.
    selectors: FxHashMap<(usize, Option<Type>), FrameId>,
    unwritten: Vec<(usize, Option<Type>, FrameId)>,
}

impl Default for Calls {
    fn default() -> Self {
        let empty = Rc::<[Parameter]>::from([]);
        let numbers = FxHashMap::from_iter([(empty.clone(), 0)]);
        Self { signatures: vec![empty], numbers, selectors: FxHashMap::default(), unwritten: Vec::new() }
    }
}

impl Translator<'_, '_> {
    fn selector(&mut self, number: usize, result: Option<Type>) -> Expr {
        let (program, Calls { selectors, unwritten, .. }) = (&mut self.program, &mut self.formal_calls);
        let tree::Frame { parent, span, .. } = *program.frame(self.procedures[number].frame);
        Expr::procedure(*selectors.entry((number, result)).or_insert_with(|| {
            let frame = program.add_frame(FrameKind::Thunk, "(call)", parent, span);
            unwritten.push((number, result, frame));
            frame
        }))
    }

    /// The procedure that a node names, if it is only a name.
    fn procedure_named(&mut self, node: &Node) -> Checked<Option<Symbol>> {
        let Form::Name(name, arguments) = &node.form else { return Ok(None) };
        Ok(match self.find(*name).ok().filter(|_| arguments.is_empty()) {
            Some(Symbol::Predeclared(function @ Predeclared::Function(ty, _))) => {
                Some(Symbol::Procedure(self.wrapped(function, *name, ty)?))
            }
            symbol => symbol.filter(|symbol| matches!(symbol, Symbol::Procedure(_) | Symbol::Formal(..))),
        })
    }

    /// Adds a parameter to the current frame, and gives a node that names it.
    fn unnamed_parameter(&mut self, place: usize, parameter: &Parameter, span: Span) -> Node {
        let name = Identifier { name: self.deck.names.intern(&place.to_string()), span };
        let (_, symbol) = self.receive(parameter);
        self.declare(name, symbol);
        Node { form: Form::Name(name, Vec::new()), span }
    }

    /// A procedure that does what a predeclared function does, and so can be passed.
    fn wrapped(&mut self, function: Predeclared, name: Identifier, ty: Type) -> Checked<usize> {
        let (spelling, parent) = (self.spelling(name), Some(self.context.frame));
        let frame = self.program.add_frame(FrameKind::Procedure, &spelling, parent, name.span);
        let parameter = Parameter { ty: Some(ty), mode: Mode::Value, parameters: None };
        let translate = |this: &mut Self| {
            let argument = this.unnamed_parameter(0, &parameter, name.span);
            this.predeclared(function, name, &[argument])?.into_value(name.span)
        };
        let result = self.within(frame, |this| this.scoped(None, translate))?;
        self.program.frame_mut(frame).body = vec![Stmt::Line(name.span), Stmt::Return(Some(result.expr))];
        Ok(self.add_procedure(frame, Some(result.ty), Rc::from([parameter])))
    }

    pub(super) fn pass_procedure(&mut self, wanted: &Parameter, node: &Node) -> Checked<Expr> {
        let is_agreed = |own: Option<&Rc<[Parameter]>>| {
            wanted.parameters.as_ref().zip(own).is_none_or(|(a, b)| agree(a, b))
        };
        let fits = |result: Option<Type>| {
            result.zip(wanted.ty).map_or(result == wanted.ty, |(from, to)| is_assignable(from, to))
        };
        let number = match self.procedure_named(node)? {
            Some(Symbol::Procedure(number)) => number,
            Some(Symbol::Formal(own, cell))
                if is_alike(own.ty, wanted.ty) && is_agreed(own.parameters.as_ref()) =>
            {
                return Ok(Place::variable(cell, tree::Type::Word).into_load());
            }
            // A statement or an expression is the body of a procedure without parameters.
            _ => {
                let frame = self.add_frame(FrameKind::Thunk, node.span);
                let (mut body, last) = self.within(frame, |this| this.body(node, wanted.ty))?;
                body.extend(last.map(|last| Stmt::Return(Some(last))));
                self.program.frame_mut(frame).body = body;
                self.add_procedure(frame, wanted.ty, Rc::from([]))
            }
        };
        let Procedure { result, parameters, .. } = &self.procedures[number];
        if !fits(*result) {
            return wrong(
                node.span,
                format!(
                    "expected a {} procedure",
                    wanted.ty.map_or("proper".to_owned(), |ty| self.described(ty))
                ),
            );
        }
        if !is_agreed(Some(parameters)) {
            return wrong(
                node.span,
                "the parameters of this procedure are not those of the formal procedure",
            );
        }
        Ok(self.selector(number, wanted.ty))
    }

    /// Passes anything without knowing what is wanted, and says how.
    pub(super) fn pass_as_it_is(&mut self, node: &Node, cells: &mut Vec<Expr>) -> Checked<Parameter> {
        if let Some((ty, count, passed)) = self.slice(node)? {
            cells.extend(passed);
            return Ok(Parameter { ty: Some(ty), mode: Mode::Array(count), parameters: None });
        }
        let (ty, mode, cell) = match self.procedure_named(node)? {
            Some(Symbol::Procedure(number)) => {
                let result = self.procedures[number].result;
                (result, Mode::Procedure, self.selector(number, result))
            }
            Some(Symbol::Formal(own, cell)) => {
                (own.ty, Mode::Procedure, Place::variable(cell, tree::Type::Word).into_load())
            }
            _ => match self.deferred(node)? {
                Deferred::Name(ty, cell) => (Some(ty), Mode::Name, cell),
                Deferred::Statement(frame) => {
                    let number = self.add_procedure(frame, None, Rc::from([]));
                    (None, Mode::Procedure, self.selector(number, None))
                }
            },
        };
        cells.push(cell);
        Ok(Parameter { ty, mode, parameters: None })
    }

    pub(super) fn formal_call(
        &mut self,
        formal: &Parameter,
        cell: VariableId,
        name: Identifier,
        arguments: &[Node],
    ) -> Checked<Meaning> {
        if let Some(parameters) = &formal.parameters {
            self.check_count(name, arguments.len(), parameters.len(), "parameter")?;
        }
        let mut cells = Vec::new();
        let signature: Rc<[_]> =
            arguments.iter().map(|node| self.pass_as_it_is(node, &mut cells)).collect::<Checked<_>>()?;
        let Calls { signatures, numbers, .. } = &mut self.formal_calls;
        let number = *numbers.entry(signature.clone()).or_insert_with(|| {
            signatures.push(signature);
            signatures.len() - 1
        });
        let adapter = Expr::call(
            Place::variable(cell, tree::Type::Word).into_load(),
            vec![Expr::integer(number as i64)],
            tree::Type::Word,
        );
        Ok(Meaning::of(formal.ty, Expr::call(adapter, cells, result_type(formal.ty))))
    }

    /// A procedure that takes a signature's parameters and calls `procedure` with them.
    fn adapter(&mut self, procedure: &Procedure, result: Option<Type>, signature: &[Parameter]) -> FrameId {
        let tree::Frame { parent, span, ref name, .. } = *self.program.frame(procedure.frame);
        if signature.is_empty() && procedure.result == result {
            return procedure.frame;
        }
        let (name, frame) = (name.clone(), self.program.add_frame(FrameKind::Thunk, "(call)", parent, span));
        let translate = |this: &mut Self| {
            let arguments: Vec<_> = signature
                .iter()
                .enumerate()
                .map(|(place, parameter)| this.unnamed_parameter(place, parameter, span))
                .collect();
            Ok(match (this.call(procedure, &arguments)?, result) {
                (Meaning::Value(given), Some(ty)) => Stmt::Return(Some(this.converted(given, ty, span)?)),
                (meaning, _) => this.as_statement(meaning, span)?,
            })
        };
        let body: Checked<_> = self.within(frame, |this| this.scoped(None, translate));
        let body = body.unwrap_or_else(|problem| {
            self.run_error(
                5006,
                &format!("actual-formal mismatch in procedure call: in calling {name}, {}", problem.message),
                Vec::new(),
            )
        });
        self.program.frame_mut(frame).body = vec![body];
        frame
    }

    pub(super) fn finish_selectors(&mut self) {
        while let Some((number, result, frame)) = self.formal_calls.unwritten.pop() {
            let (procedure, span) = (self.procedures[number].clone(), self.program.frame(frame).span);
            let (asked, mut body) =
                (Place::variable(self.program.add_parameter(frame, "", CELL), CELL), Vec::new());
            // Only the empty signature can suit a procedure without parameters.
            let candidates =
                if procedure.parameters.is_empty() { 1 } else { self.formal_calls.signatures.len() };
            for number in 0..candidates {
                let signature = self.formal_calls.signatures[number].clone();
                if self.spend(span).is_ok() && signature.len() == procedure.parameters.len() {
                    let adapter =
                        Stmt::Return(Some(Expr::procedure(self.adapter(&procedure, result, &signature))));
                    body.push(Stmt::when(
                        asked.load().test(Operator::Equl, Expr::integer(number as i64)),
                        adapter,
                    ));
                }
            }
            let name =
                Some(self.program.frame(procedure.frame).name.as_str()).filter(|name| !name.is_empty());
            let detail = format!(
                "incorrect number of parameters: {} takes {}",
                name.unwrap_or("the actual parameter"),
                procedure.parameters.len()
            );
            body.extend([self.run_error(5013, &detail, Vec::new()), Stmt::Return(Some(Expr::integer(0)))]);
            self.program.frame_mut(frame).body = body;
        }
    }
}
