//! Procedure declarations and their bodies, exception procedures, and calls.

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{self, Directives};
use super::machine::couple;
use super::prelude::*;
use super::{inline, label};
use crate::algol::{control, libraries, tasks};
use crate::systems::processor::enter_state;

pub static MODULE: Module = Module {
    declarations: &[
        ("PROCEDURE", |p, prefix| declaration(p, prefix).map(drop)),
        ("EXCEPTION PROCEDURE", exception),
    ],
    bodies: &[
        ("BEGIN", body),
        ("NULL", |p, _| {
            Err(p.error(p.scanner.previous(), "a procedure whose body is NULL needs an address equation"))
        }),
        ("EXTERNAL", |p, procedure| elsewhere(p, procedure, inherited(tasks::MODULE.bodies, "EXTERNAL"))),
        ("LIBRARY", |p, procedure| elsewhere(p, procedure, inherited(libraries::MODULE.bodies, "LIBRARY"))),
        ("BY CALLING", |p, procedure| elsewhere(p, procedure, super::libraries::dynamic)),
        ("BYCALLING", |p, procedure| elsewhere(p, procedure, super::libraries::dynamic)),
    ],
    ..Module::EMPTY
};

const MOST_PARAMETERS: usize = 63;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Plain,
    Exception,
    Initialization,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nature {
    Compound,
    Initialization,
    Inline,
    /// In line, but entered like any other, since it has what only a frame of its own can hold.
    Enterable,
    /// It has no body of its own.
    Elsewhere,
}

#[derive(Default)]
pub struct Procedures {
    natures: FxHashMap<FrameId, Nature>,
    /// Those that have been declared FORWARD.
    forwards: FxHashSet<FrameId>,
    in_control_state: FxHashSet<FrameId>,
    /// Those that have INHERITSTATE, and whether each does what needs control state.
    inheriting: FxHashMap<FrameId, bool>,
    /// That of the procedure whose heading is being read.
    role: Role,
    /// Whether the parameters being read are those of an in-line procedure.
    calls_inline: bool,
    /// The nodes of the tree that expansions in line have made.
    pub copied: usize,
}

pub fn nature(p: &Parser, frame: Option<FrameId>) -> Option<Nature> {
    p.newp().procedures.natures.get(&frame?).copied()
}

pub fn is_inline(p: &Parser, frame: Option<FrameId>) -> bool {
    matches!(nature(p, frame), Some(Nature::Inline | Nature::Enterable))
}

pub fn is_initialization(p: &Parser, frame: Option<FrameId>) -> bool {
    nature(p, frame) == Some(Nature::Initialization)
}

pub fn is_in_control_state(p: &Parser, frame: Option<FrameId>) -> bool {
    frame.is_some_and(|frame| p.newp().procedures.in_control_state.contains(&frame))
}

/// Reports `what` outside control state. Where the state is inherited, each call is checked instead.
pub fn require_control_state(p: &mut Parser, span: Span, what: &str) {
    let environment = p.newp().environment;
    if let Some(frame) = environment.procedure.filter(|_| environment.inherits_state) {
        p.newp_mut().procedures.inheriting.insert(frame, true);
    } else if !environment.control_state {
        p.report(span, format!("{what} needs control state: start the block with BEGIN [CONTROLSTATE]"));
    }
}

/// An expansion in line, which leaves its caller's control state and comes back to it as a call would.
fn in_own_state(p: &Parser, expansion: Expr, inherits_state: bool) -> Expr {
    if !p.newp().environment.control_state {
        return expansion;
    }
    let ty = expansion.ty;
    let [before, after] = [inherits_state, true].map(|is_control| Step::Run(enter_state(is_control)));
    Expr::code(vec![before, expansion.into(), after], ty)
}

pub fn in_role<T>(p: &mut Parser, role: Role, read: impl FnOnce(&mut Parser) -> T) -> T {
    p.newp_mut().procedures.role = role;
    let result = read(p);
    p.newp_mut().procedures.role = Role::Plain;
    result
}

pub fn declaration(p: &mut Parser, prefix: Prefix) -> Parsed<Rc<Procedure>> {
    p.check_prefix(prefix, "a procedure", &["typed"]);
    if prefix.class.is_some_and(|class| class.ty == Type::Pointer) {
        p.report(prefix.span, "a procedure cannot return a pointer");
    }
    let ident = p.new_name()?;
    let cell = couple::equation(p, Type::Raw).inspect_err(|_| p.declare(ident, Symbol::Faulty))?;
    let procedure = p.named_procedure(ident, prefix.class, cell)?;
    p.newp_mut().procedures.forwards.extend(procedure.frame.filter(|_| procedure.forward.get()));
    super::libraries::note_entry_point(p, &procedure);
    let formals = procedure.signature.formals.as_deref().unwrap_or_default();
    if let Some(extra) = formals.get(MOST_PARAMETERS) {
        p.report(extra.ident.span, format!("a procedure can have at most {MOST_PARAMETERS} parameters"));
    }
    if let Some(formal) = formals.iter().find(|formal| formal.mode == Mode::Name)
        && !is_inline(p, procedure.frame)
    {
        p.report(
            formal.ident.span,
            "only an in-line procedure has NAME parameters; start its body with BEGIN [INLINE]",
        );
    }
    Ok(procedure)
}

fn exception(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    if p.scanner.option("MCP") && p.newp().environment.procedure.is_none() {
        p.report(
            prefix.span,
            "under $MCP the outer block is never left, so it cannot have an exception procedure",
        );
    }
    if p.second_is("=") {
        let span = p.span();
        return Err(p.error(span, "an exception procedure cannot be address equated"));
    }
    in_role(p, Role::Exception, |p| inherited(control::MODULE.declarations, "EXCEPTION PROCEDURE")(p, prefix))
}

fn elsewhere(
    p: &mut Parser,
    procedure: &Procedure,
    read: fn(&mut Parser, &Procedure) -> Parsed<Stmt>,
) -> Parsed<Stmt> {
    if p.newp().procedures.role != Role::Plain {
        p.report(p.scanner.previous(), "the body of this kind of procedure is a compound statement");
    }
    let frame = p.frame;
    p.newp_mut().procedures.natures.insert(frame, Nature::Elsewhere);
    read(p, procedure)
}

/// Whether a statement that starts here would be the whole body of a procedure.
pub fn at_bare_body(p: &Parser) -> bool {
    let frame = p.program.frame(p.frame);
    let is_declared = frame.kind == FrameKind::Procedure && frame.parent.is_some() && !frame.name.is_empty();
    is_declared && p.newp().environment.procedure != Some(p.frame)
}

/// The body shares the scope of the formal parameters, so none of their names can be declared again.
fn body(p: &mut Parser, _: &Procedure) -> Parsed<Stmt> {
    let (begin, frame) = (p.scanner.previous(), p.frame);
    let role = std::mem::take(&mut p.newp_mut().procedures.role);
    let is_first = !p.newp().procedures.forwards.contains(&frame);
    block::apart(p, |p| {
        label::new_segment(p);
        let first_region = (role == Role::Exception).then(|| label::new_region(p));
        let environment = &mut p.newp_mut().environment;
        environment.exception = first_region.or(environment.exception);
        (environment.procedure, environment.control_state) = (Some(frame), false);
        environment.inherits_state = false;
        let is_outer = p.program.frame(frame).parent == Some(FrameId::PROGRAM);
        let directives = block::directives(p, is_outer);
        check_directives(p, &directives, role, is_first, begin);
        if directives.control_state == Some(true) {
            p.newp_mut().procedures.in_control_state.insert(frame);
        }
        if directives.inherits_state && directives.control_state.is_none() {
            p.newp_mut().environment.inherits_state = true;
            p.newp_mut().procedures.inheriting.insert(frame, false);
        }
        let nature = match role {
            Role::Initialization => Nature::Initialization,
            _ if directives.inline => Nature::Inline,
            _ => Nature::Compound,
        };
        p.newp_mut().procedures.natures.insert(frame, nature);
        p.declarations();
        let statements = block::in_state(p.newp().environment.control_state, false, p.statements());
        if directives.inline && !(is_first && inline::can_expand(p, frame)) {
            p.newp_mut().procedures.natures.insert(frame, Nature::Enterable);
        }
        p.end(begin).map(|()| statements)
    })
}

fn check_directives(p: &mut Parser, directives: &Directives, role: Role, is_first: bool, begin: Span) {
    let rules = [
        (
            directives.inline && role != Role::Plain,
            "an exception or initialization procedure cannot be INLINE",
        ),
        (directives.inline && !is_first, "an in-line procedure cannot be declared FORWARD"),
        (directives.inline && p.scanner.option("TADS"), "under $TADS no procedure can be INLINE"),
        (directives.inherits_state && !directives.inline, "INHERITSTATE is only for in-line procedures"),
        (directives.protected && role != Role::Exception, "PROTECTED is only for exception procedures"),
        (
            directives.segment && role == Role::Initialization,
            "an initialization procedure cannot have SEGMENT",
        ),
    ];
    for (_, rule) in rules.into_iter().filter(|rule| rule.0) {
        p.report(p.since(begin), rule);
    }
}

pub fn check_designated(p: &mut Parser, procedure: &Procedure) {
    if is_inline(p, procedure.frame) && !p.newp().procedures.calls_inline {
        let name = p.text(procedure.ident.name);
        let message =
            format!("{name} is INLINE, so it can only be called, or passed to another in-line procedure");
        p.report(p.scanner.previous(), message);
    }
}

/// Reads what follows a procedure's name, and gives its result variable or a call.
pub fn reached(p: &mut Parser, procedure: &Procedure, ident: Ident, is_statement: bool) -> Parsed<Value> {
    if p.at(".") && p.second_is("VALUE") {
        p.advance();
        p.advance();
        return p.result_variable(procedure, ident);
    }
    if p.at(":=") || (is_statement && p.at(".")) {
        return p.result_variable(procedure, ident);
    }
    let class = procedure.signature.result.unwrap_or(Class::of(Type::Void));
    if !is_statement && procedure.signature.result.is_none() {
        return Err(p.misused(ident, "an untyped procedure", "be used in an expression"));
    }
    if p.accept("VIA") {
        p.require(Unsafe::Reference, "VIA");
        return Ok(Value::of(crate::systems::word::call_via(p, procedure, ident)?, class));
    }
    let is_inline = is_inline(p, procedure.frame);
    if is_inline && procedure.frame.is_some_and(|frame| p.program.encloses(frame, p.frame)) {
        return Err(p.misused(ident, "an in-line procedure", "call itself"));
    }
    procedure.used.set(true);
    let outer = std::mem::replace(&mut p.newp_mut().procedures.calls_inline, is_inline);
    let arguments = p.arguments(&procedure.signature, ident);
    p.newp_mut().procedures.calls_inline = outer;
    let inherits = procedure.frame.and_then(|frame| p.newp().procedures.inheriting.get(&frame).copied());
    if inherits == Some(true) {
        let name = p.text(ident.name).to_owned();
        require_control_state(p, ident.span, &name);
    }
    let call = match procedure.frame {
        Some(frame) if nature(p, procedure.frame) == Some(Nature::Inline) && inline::has_room(p) => {
            let expansion = inline::expand(p, frame, arguments?, ident);
            in_own_state(p, expansion, inherits.is_some())
        }
        _ => Expr::call(procedure.callee.clone(), arguments?, procedure.signature.result_type()),
    };
    Ok(Value::of(call, class))
}
