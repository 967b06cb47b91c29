//! NEWP: the modules of ALGOL that it keeps, its own on top of them, and the rules that make it stricter.

mod array;
mod block;
mod case;
mod choice;
mod dropped;
mod fault;
mod files;
mod inline;
mod intrinsic;
mod label;
mod lexicon;
mod libraries;
mod machine;
mod module;
mod operators;
mod parameter;
mod procedure;
mod rules;
mod scalar;
mod set;
mod tasks;
mod text;
mod variable;

use rustc_hash::{FxHashMap, FxHashSet};

use self::prelude::*;
use crate::algol::dialect::Dialect;
use crate::algol::{self, parser};
use crate::compiler::{Compiler, Reader};

mod prelude {
    pub use super::Newp;
    pub use super::block::Unsafe;
    pub use crate::algol::dialect::inherited;
    pub use crate::algol::prelude::*;
}

pub(crate) static COMPILER: Compiler = Compiler {
    name: "newp",
    extensions: &["newp"],
    reader: Reader::Scanner(&lexicon::NEWP, |scanner, name| parser::parse(scanner, name, &NEWP)),
};

static NEWP: Dialect = Dialect {
    modules: &[
        &algol::declaration::MODULE,
        &algol::constants::MODULE,
        &algol::procedure::MODULE,
        &algol::statement::MODULE,
        &algol::loops::MODULE,
        &algol::assignment::MODULE,
        &algol::operators::MODULE,
        &algol::intrinsic::MODULE,
        &algol::text::MODULE,
        &algol::editing::MODULE,
        &algol::files::MODULE,
        &algol::control::MODULE,
        &algol::tasks::MODULE,
        &algol::libraries::MODULE,
        &array::MODULE,
        &block::MODULE,
        &case::MODULE,
        &intrinsic::MODULE,
        &crate::systems::vector::MODULE,
        &machine::PROCESSOR,
        &machine::implicit::MODULE,
        &machine::word::MODULE,
        &module::MODULE,
        &operators::MODULE,
        &procedure::MODULE,
        &scalar::MODULE,
        &set::MODULE,
        &tasks::MODULE,
        &fault::MODULE,
        &files::MODULE,
        &libraries::MODULE,
        &label::MODULE,
        &variable::MODULE,
        &Module { rules: Some(&rules::Strict), ..Module::EMPTY },
    ],
    reserved: "ARRAY AT BEGIN BOOLEAN CASE COMMENT CONSTANT DEFINE DESCRIPTOR DIRECT DO DOUBLE ELSE END EVENT \
        FALSE FI FILE FOR FORMAT IF INITIALIZATION INTEGER LIMITED OD OUTPUTMESSAGE PICTURE POINTER PROCEDURE \
        REAL REFERENCE REPLACE SCAN SET STRING STRUCTURE THEN THRU TRUE UNIVERSE UNTIL VALUE VIA WHILE",
    unit: |p| {
        p.own_state = Box::new(State::new(p));
        block::unit(p)
    },
};

/// What the parser remembers for NEWP.
#[derive(Default)]
pub struct State {
    environment: block::Environment,
    labels: label::Labels,
    types: scalar::Types,
    /// By an array's cell, the type of each of its subscripts.
    subscripts: FxHashMap<VariableId, Vec<Option<Named>>>,
    /// For each dimension of the bounds being read, its type and whether it is empty.
    dimensions: Vec<(Option<Named>, bool)>,
    /// By cell and name, since pointers of two sizes may share a cell.
    pointer_sizes: FxHashMap<(VariableId, Name), Size>,
    procedures: procedure::Procedures,
    modules: module::Modules,
    libraries: libraries::Libraries,
    dropped: dropped::Words,
    gates: machine::Gates,
    /// The cells of NAME parameters.
    by_name: FxHashSet<VariableId>,
    /// Under MCP, the first cell of level 0 that the compiler gives out.
    first_free_cell: i64,
    sets_timer: bool,
    clock_error: Option<VariableId>,
}

impl State {
    fn new(p: &mut Parser) -> Self {
        Self {
            dropped: dropped::Words::new(p),
            gates: machine::Gates::new(p),
            first_free_cell: machine::couple::LEAST_FREE_CELL,
            ..Self::default()
        }
    }
}

pub trait Newp {
    fn newp(&self) -> &State;

    fn newp_mut(&mut self) -> &mut State;

    /// Reports `what`, which has just been taken, unless the block allows this category.
    fn require(&mut self, category: Unsafe, what: &str);
    fn require_at(&mut self, span: Span, category: Unsafe, what: &str);
}

impl Newp for Parser {
    fn newp(&self) -> &State {
        self.state()
    }

    fn newp_mut(&mut self) -> &mut State {
        self.state_mut()
    }

    fn require(&mut self, category: Unsafe, what: &str) {
        self.require_at(self.scanner.previous(), category, what);
    }

    fn require_at(&mut self, span: Span, category: Unsafe, what: &str) {
        if !self.newp().environment.allows(category) {
            let message =
                format!("{what} is unsafe: start the block with BEGIN [UNSAFE({})]", category.name());
            self.report(span, message);
        }
    }
}
