//! Procedure declarations, calls, and procedures as parameters.

use std::cell::{Cell, OnceCell};

use super::control;
use super::prelude::*;

pub static MODULE: Module = Module {
    declarations: &[("PROCEDURE", |p, prefix| p.procedure_declaration(prefix).map(drop))],
    specifiers: &[("PROCEDURE", specification)],
    ..Module::EMPTY
};

pub struct Procedure {
    pub ident: Ident,
    pub signature: Rc<Signature>,
    /// A reference that leads to its PCW.
    pub callee: Expr,
    /// The frame of a declared procedure.
    pub frame: Option<FrameId>,
    /// The frame that it lasts as long as.
    pub home: FrameId,
    /// Whether its body is still to come.
    pub forward: Cell<bool>,
    /// Whether anything calls it or passes it.
    pub used: Cell<bool>,
    result: OnceCell<Variable>,
}

impl Procedure {
    pub fn new(ident: Ident, signature: Rc<Signature>, callee: Expr, home: FrameId) -> Self {
        let frame = if let ExprKind::Procedure(frame) = callee.kind { Some(frame) } else { None };
        let (forward, used) = Default::default();
        Self { ident, signature, callee, frame, home, forward, used, result: OnceCell::new() }
    }
}

impl Parser {
    /// Reads from the procedure's name to the end of its body.
    pub fn procedure_declaration(&mut self, prefix: Prefix) -> Parsed<Rc<Procedure>> {
        self.check_prefix(prefix, "a procedure", &["typed"]);
        if prefix.class.is_some_and(|class| class.ty == Type::Pointer) {
            self.report(prefix.span, "a procedure can return only a word type or a string");
        }
        if let Some(pending) = control::pending_body(self, prefix)? {
            return Ok(pending);
        }
        let ident = self.new_name()?;
        self.named_procedure(ident, prefix.class, None)
    }

    /// Reads from the parameters to the end of the body. `cell` is where an address part has put the PCW; the body can then be NULL.
    pub fn named_procedure(
        &mut self,
        ident: Ident,
        result: Option<Class>,
        cell: Option<Place>,
    ) -> Parsed<Rc<Procedure>> {
        let signature = Rc::new(self.signature(result).inspect_err(|_| self.declare(ident, Symbol::Faulty))?);
        if let Some(cell) = cell.as_ref().filter(|_| self.accept_keyword("NULL")) {
            let procedure = Rc::new(Procedure::new(ident, signature, cell.reference(), self.frame));
            self.declare(ident, Symbol::Procedure(procedure.clone()));
            return Ok(procedure);
        }
        let procedure = match self.scopes.find_within(ident.name, 1).map(|binding| binding.symbol.clone()) {
            Some(Symbol::Procedure(earlier)) if earlier.forward.get() => {
                let (before, now) = (earlier.signature.describe(), signature.describe());
                if before != now {
                    self.report(
                        ident.span,
                        format!("this is {now}, but its FORWARD declaration was {before}"),
                    );
                    self.scanner.note(earlier.ident.span, "the FORWARD declaration");
                }
                earlier
            }
            _ => {
                let frame = self.program.add_frame(
                    FrameKind::Procedure,
                    self.scanner.text(ident.name),
                    Some(self.frame),
                    ident.span,
                );
                let procedure =
                    Rc::new(Procedure::new(ident, signature.clone(), Expr::procedure(frame), self.frame));
                self.declare(ident, Symbol::Procedure(procedure.clone()));
                procedure
            }
        };
        if let (Some(frame), Some(cell)) = (procedure.frame, cell.as_ref().and_then(Place::cell))
            && let Some(level) = self.rules.machine_level()
        {
            (level.place_procedure)(self, frame, cell, ident);
        }
        procedure.forward.set(self.accept_keyword("FORWARD") || self.accept_keyword("PENDING"));
        if !procedure.forward.get() {
            self.body_under(&procedure, &signature)?;
        }
        Ok(procedure)
    }

    /// Reads the body, which knows the parameters by the names in `heading`.
    pub fn body_under(&mut self, procedure: &Procedure, heading: &Signature) -> Parsed<()> {
        let frame = procedure.frame.ok_or_else(|| self.expected("the end of the declaration"))?;
        self.fill_frame(frame, |p| {
            for Formal { ident, mode, kind } in heading.formals.iter().flatten() {
                let symbol = kind.declare(p, *ident, *mode).unwrap_or(Symbol::Faulty);
                p.declare(*ident, symbol);
            }
            if let Some(Class { ty, characters, named }) = heading.result {
                let place = p.local(procedure.ident.name, ty);
                let result = procedure.result.get_or_init(|| Variable {
                    named,
                    ..p.variable_at(procedure.ident.name, place, characters)
                });
                p.program.frame_mut(frame).result = Some(result.id);
            }
            let body = match p.accept_key(|words| &words.bodies) {
                Some(body) => body(p, procedure)?,
                None if p.in_global_part && p.accept_keyword("NULL") => super::tasks::external(p, procedure)?,
                None if p.accept("BEGIN") => super::tasks::procedure_block(p)?,
                None => p.statement()?,
            };
            Ok(Stmt::Sequence(vec![body, Stmt::Line(p.scanner.previous())]))
        })
    }

    /// The cell that a typed procedure returns, which only its own body can assign to.
    pub fn result_variable(&mut self, procedure: &Procedure, ident: Ident) -> Parsed<Value> {
        match procedure.result.get() {
            Some(result) if self.program.encloses(result.frame, self.frame) => {
                Ok(Value::Variable(result.clone()))
            }
            _ if procedure.signature.result.is_none() => {
                Err(self.misused(ident, "an untyped procedure", "be assigned to"))
            }
            _ => Err(self.misused(ident, "a procedure", "be assigned to outside its own body")),
        }
    }

    fn call_procedure(&mut self, procedure: &Procedure, ident: Ident) -> Parsed<Expr> {
        procedure.used.set(true);
        self.call(procedure.callee.clone(), &procedure.signature, ident)
    }

    /// Reads what follows a procedure's name in an expression.
    pub fn function_designator(&mut self, procedure: &Procedure, ident: Ident) -> Parsed<Value> {
        match procedure.signature.result {
            _ if self.at(":=") => self.result_variable(procedure, ident),
            Some(class) => Ok(Value::of(self.call_procedure(procedure, ident)?, class)),
            None => Err(self.misused(ident, "an untyped procedure", "be used in an expression")),
        }
    }

    /// Reads what follows a procedure's name at the start of a statement.
    pub fn procedure_statement(&mut self, procedure: &Procedure, ident: Ident) -> Parsed<Stmt> {
        if self.at(":=") || (self.at(".") && self.second_is("[")) {
            let result = self.result_variable(procedure, ident)?;
            return self.assignment_statement(result, ident.span);
        }
        Ok(self.call_procedure(procedure, ident)?.into())
    }

    /// A procedure that is named, not called.
    pub fn procedure_designator(&mut self) -> Parsed<Rc<Procedure>> {
        let procedure = match self.peek_symbol() {
            Some(Symbol::Procedure(procedure)) if self.accept_symbol().is_some() => procedure,
            Some(Symbol::Faulty) => return Err(Reported),
            _ => Rc::new(control::procedure_actual(self)?.ok_or_else(|| self.unknown("a procedure"))?),
        };
        procedure.used.set(true);
        self.rules.designated(self, &procedure);
        Ok(procedure)
    }
}

fn specification(p: &mut Parser, prefix: Prefix, specified: &mut Specified) -> Parsed<()> {
    let (result, ident) = (prefix.class, p.new_name()?);
    let is_bare_formal = p.at(";") && p.second_is("FORMAL");
    if p.at("(") || is_bare_formal {
        let signature = p.signature(result)?;
        p.expect("FORMAL")?;
        return specified.give(p, ident, Rc::new(ProcedureKind(Rc::new(signature))));
    }
    p.permit(Feature::UnspecifiedFormal, ident.span)?;
    let kind = Rc::new(ProcedureKind(Rc::new(Signature { result, formals: None })));
    specified.give(p, ident, kind.clone())?;
    if p.accept(",") { specified.names(p, kind) } else { Ok(()) }
}

/// A formal procedure.
pub struct ProcedureKind(pub Rc<Signature>);

impl Kind for ProcedureKind {
    fn describe(&self) -> String {
        self.0.describe()
    }

    fn declare(&self, p: &mut Parser, ident: Ident, _: Mode) -> Parsed<Symbol> {
        let callee = p.parameter(ident.name, Type::Word).into_load();
        Ok(Symbol::Procedure(Rc::new(Procedure::new(ident, self.0.clone(), callee, p.frame))))
    }

    fn actual(&self, p: &mut Parser, _: Mode, cells: &mut Vec<Expr>) -> Parsed<()> {
        let start = p.span();
        if p.accept_keyword("NULL") {
            cells.push(Expr::zero(Type::Word));
            return Ok(());
        }
        let actual = p.procedure_designator()?;
        cells.push(match self.0.formals {
            _ if actual.signature.describe() == self.describe() => actual.callee.clone(),
            None if super::unspecified::result_fits(self.0.result, actual.signature.result) => {
                p.adapter(&actual, self.0.result)?
            }
            _ => {
                let message = format!(
                    "this parameter must be {}, not {}",
                    self.describe(),
                    actual.signature.describe()
                );
                return Err(p.error(p.since(start), message));
            }
        });
        Ok(())
    }

    fn shape(&self) -> String {
        let result =
            self.0.result.map(|class| if class.ty == Type::Integer { Class::of(Type::Real) } else { class });
        if self.0.formals.is_some() {
            self.describe()
        } else {
            Signature { result, formals: None }.describe()
        }
    }
}
