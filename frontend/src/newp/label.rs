//! Labels, and which jumps may reach them.

use rustc_hash::FxHashMap;

use super::block::{Environment, apart};
use super::prelude::*;
use crate::algol::{label, loops};
use crate::systems::processor::enter_state;

pub static MODULE: Module = Module {
    declarations: &[("LABEL", labels)],
    statements: &[
        ("GO", go_to),
        ("GOTO", go_to),
        ("FOR", |p| closed_loop(p, "FOR")),
        ("THRU", |p| closed_loop(p, "THRU")),
    ],
    ..Module::EMPTY
};

#[derive(Default)]
pub struct Labels {
    /// Whether each is BAD, and where it is declared.
    declared: FxHashMap<LabelId, (bool, Environment)>,
    regions: u32,
}

pub fn new_region(p: &mut Parser) -> u32 {
    let state = p.newp_mut();
    state.labels.regions += 1;
    state.environment.region = state.labels.regions;
    state.labels.regions
}

pub fn new_segment(p: &mut Parser) {
    p.newp_mut().environment.segment = new_region(p);
}

fn labels(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    let is_bad = p.at("[") && p.bracketed(|p| p.expect("BAD")).map(|()| true)?;
    let before = p.scopes.innermost().len();
    let declared = inherited(label::MODULE.declarations, "LABEL")(p, prefix);
    let found = p.scopes.innermost()[before..].iter().filter_map(|binding| match binding.symbol {
        Symbol::Label(label) => Some((label, (is_bad, p.newp().environment))),
        _ => None,
    });
    let found: Vec<_> = found.collect();
    p.newp_mut().labels.declared.extend(found);
    declared
}

pub fn is_in_control_state(p: &Parser, label: LabelId) -> bool {
    p.newp().labels.declared.get(&label).is_some_and(|(_, home)| home.control_state)
}

/// A bad GO TO may come from either state, so its label restores the block's own. Only an MCP has a timer to mask.
pub fn restored_state(p: &Parser, label: LabelId) -> Stmt {
    match p.newp().labels.declared.get(&label) {
        Some((true, home)) if p.scanner.option("MCP") && !home.inherits_state => {
            enter_state(home.control_state)
        }
        _ => Stmt::EMPTY,
    }
}

pub fn check(p: &mut Parser, label: LabelId, span: Span, is_placed: bool) {
    let (state, here) = (p.newp(), p.newp().environment);
    let Some(&(is_bad, home)) = state.labels.declared.get(&label) else { return };
    let problem = match () {
        () if is_placed && home.region != here.region => {
            "no jump can enter this loop or environment, so declare the label inside it"
        }
        () if is_placed => return,
        () if here.exception.is_some_and(|first| home.region < first) => {
            "no GO TO can leave an exception procedure"
        }
        () if home.segment != here.segment && !is_bad => {
            "this jump leaves its procedure or segment, so declare the label with LABEL [BAD]"
        }
        () => return,
    };
    p.report(span, problem);
}

fn go_to(p: &mut Parser) -> Parsed<Stmt> {
    p.accept_keyword("TO");
    match p.peek_symbol() {
        Some(Symbol::Label(label)) => {
            let here = p.newp().environment;
            // A bad GO TO gives up control state.
            let is_bad =
                p.newp().labels.declared.get(&label).is_some_and(|(_, home)| home.segment != here.segment);
            let jump = Stmt::Jump(p.designational()?);
            Ok(if is_bad && here.control_state {
                Stmt::Sequence(vec![enter_state(false), jump])
            } else {
                jump
            })
        }
        Some(Symbol::Faulty) => Err(Reported),
        _ => Err(p.unknown("a label; to choose among labels, write GO TO in an IF or CASE statement")),
    }
}

fn closed_loop(p: &mut Parser, word: &str) -> Parsed<Stmt> {
    apart(p, |p| {
        new_region(p);
        inherited(loops::MODULE.statements, word)(p)
    })
}
