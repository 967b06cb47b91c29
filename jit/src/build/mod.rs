//! From operators to the graph, by running them on what is known of their operands.
//!
//! Typing, inlining, the removal of checks and their hoisting all happen in this one walk. What a loop
//! writes is not known at its head, so the walk is repeated, each time with what the last one learnt, until
//! it learns nothing new. Only that last graph is right.
//!
//! A routine for an operator may decline, by giving `None` before it has pushed or stored anything. The
//! interpreter is then called for that one step.

mod bits;
mod calls;
mod cells;
mod convert;
mod generic;
mod guard;
mod guest;
mod heap;
mod hexadecimal;
mod induction;
mod integers;
mod item;
mod long;
mod loops;
mod merge;
mod reals;
mod references;
mod rows;
mod scans;
mod services;
mod state;
mod tags;
mod text;
mod univac;
mod walk;

use std::rc::Rc;
use std::sync::atomic::AtomicU64;

use rustc_hash::FxHashMap;
use saguaro_runtime::Machine;
use saguaro_runtime::code::{Action, Code, Profile};
use saguaro_runtime::native::Site;

use self::calls::Activation;
use self::item::{Bits, Frame, Owner, Place};
use self::long::Long;
use self::loops::{OpenLoop, Plan};
use self::reals::RangeCheck;
use self::state::State;
use crate::Sabotage;
use crate::flow::Flow;
use crate::graph::{Block, Graph, Instruction, Node, Value};

/// The most walks before a unit is given up.
const MOST_PASSES: usize = 24;

/// What is to be compiled, and how boldly.
#[derive(Clone, Copy)]
pub struct Request {
    /// A prologue, or the head of a loop.
    pub step: u32,
    /// The least caution of any checkpoint.
    pub caution: u8,
    /// Steps that have never run are compiled too, on a guess.
    pub is_blind: bool,
    /// A seed for exits that need not be taken.
    pub stress: Option<u64>,
    pub sabotage: Option<Sabotage>,
    pub first_reason: u32,
}

/// Why native code gives up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    /// An assumption was wrong, or the program is about to fault.
    Guard,
    /// The step had not run when the code was compiled.
    Unseen,
    /// The step lies outside the loop that was compiled.
    Leave,
    /// The machine is wanted elsewhere, or the stack is nearly full.
    Poll,
}

/// The step that some code was made for, and the origin of the call if that step was inlined.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub step: u32,
    pub caller: Option<u32>,
}

pub struct Built {
    pub graph: Graph,
    pub sites: Vec<Site>,
    /// For each site, the step to blame.
    pub reasons: Vec<(u32, Why)>,
    pub origins: Vec<Origin>,
    /// The depth of the frame at entry.
    pub cells: u32,
    pub inlined: Vec<u32>,
    /// The steps that are left to the interpreter.
    pub fallbacks: Vec<u32>,
    /// The code needs the host to round toward zero.
    pub chops: bool,
}

/// What is kept from one unit to the next.
#[derive(Default)]
pub struct Stock {
    /// Tables by character that native code has the addresses of.
    byte_tables: FxHashMap<[u8; 256], Box<[u8; 256]>>,
    /// By step, a word in which native code keeps the last sign and exponent of a sum.
    exponents: FxHashMap<u32, Box<AtomicU64>>,
}

/// What is kept from one walk to the next.
#[derive(Default)]
struct Lessons {
    /// By the chain of inlined calls, and the head.
    plans: FxHashMap<(u64, u32), Plan>,
    flows: FxHashMap<u32, Rc<Flow>>,
}

struct Builder<'a> {
    machine: &'a Machine,
    code: &'a Code,
    request: Request,
    stock: &'a mut Stock,
    lessons: &'a mut Lessons,
    /// This walk has learnt something that it should have known before.
    must_repeat: bool,
    g: Graph,
    sites: Vec<Site>,
    reasons: Vec<(u32, Why)>,
    origins: Vec<Origin>,
    inlined: Vec<u32>,
    fallbacks: Vec<u32>,
    block: Block,
    state: State,
    step: u32,
    origin: u32,
    time: u32,
    activations: Vec<Activation>,
    loops: Vec<OpenLoop>,
    /// The loops around the current step, outermost first.
    enclosing: Vec<usize>,
    /// False in one arm of a choice that the builder has made itself.
    may_hoist: bool,
    /// A relation between integers, with the step that made it and its operands.
    comparison: Option<(u32, Value, [Bits; 2])>,
    range_checks: Vec<RangeCheck>,
    /// The parts of each long real that has been computed, by its cell.
    longs: FxHashMap<Value, Long>,
    /// For a sum of the Univac's reals, a power of two that it is a multiple of.
    grains: FxHashMap<Value, i32>,
    chops: bool,
    /// For the descriptor of a row of a known grid: the outer row's number, and the condition that it is a grid.
    grid_rows: FxHashMap<Value, (u32, Value)>,
    /// The cells of the frame that the code is entered with. Those above are dirty when written.
    root_cells: u32,
    inlined_steps: usize,
    /// The loops and calls so far, any of which may take long.
    long_steps: usize,
    /// The most cells in use so far; and the value that will hold their size in bytes, once that is known.
    deepest: u32,
    depth: Value,
}

pub fn build(machine: &Machine, request: Request, stock: &mut Stock) -> Option<Built> {
    let mut lessons = Lessons::default();
    (0..MOST_PASSES).find_map(|_| Builder::new(machine, request, stock, &mut lessons).unit())
}

impl<'a> Builder<'a> {
    fn new(machine: &'a Machine, request: Request, stock: &'a mut Stock, lessons: &'a mut Lessons) -> Self {
        let mut g = Graph::new();
        Self {
            depth: g.placed(false, 0),
            deepest: 0,
            machine,
            code: &machine.code,
            request,
            stock,
            lessons,
            must_repeat: false,
            g,
            sites: Vec::new(),
            reasons: Vec::new(),
            origins: vec![Origin { step: request.step, caller: None }],
            inlined: Vec::new(),
            fallbacks: Vec::new(),
            block: Graph::ENTRY,
            state: State::default(),
            step: request.step,
            origin: 0,
            time: 0,
            activations: Vec::new(),
            loops: Vec::new(),
            enclosing: Vec::new(),
            may_hoist: true,
            comparison: None,
            range_checks: Vec::new(),
            longs: FxHashMap::default(),
            grains: FxHashMap::default(),
            chops: false,
            grid_rows: FxHashMap::default(),
            root_cells: machine.code.procedure_at(request.step).cells,
            inlined_steps: 0,
            long_steps: 0,
        }
    }

    fn unit(mut self) -> Option<Built> {
        let start = self.code.steps[self.step as usize];
        let (procedure, program) = (self.code.procedure_at(self.step), self.code.program_of(start.procedure));
        let place = if start.procedure == program.first_procedure {
            Place::Fixed(program.outer)
        } else {
            Place::Own(0)
        };
        self.activations.push(Activation::root(
            start.procedure,
            Frame { place, owner: Owner::Procedure(start.procedure) },
        ));
        let cells = if start.action == Action::Prologue { 2 + procedure.parameters } else { procedure.cells };
        self.state.top = cells;
        self.poll(self.step, true);
        let flow = self.flow(self.step);
        self.walk(&flow);
        self.g.nodes[self.depth.0 as usize] = Node::Integer(8 * i64::from(self.deepest));
        let Self { g: graph, sites, reasons, origins, inlined, fallbacks, chops, must_repeat, .. } = self;
        (!must_repeat).then_some(Built { graph, sites, reasons, origins, cells, inlined, fallbacks, chops })
    }

    /// The steps to compile from a prologue, or those of one loop.
    fn flow(&mut self, start: u32) -> Rc<Flow> {
        let (code, is_blind) = (self.code, self.request.is_blind);
        let make = || {
            let first = code.procedure_at(start).steps.start;
            let whole = (start != first).then(|| Flow::new(code, first, |_| true));
            let region = whole
                .as_ref()
                .and_then(|whole| whole.loops.get(&start))
                .filter(|found| !found.has_side_entry);
            let is_seen = |step: u32| is_blind || code.profiles[step as usize].runs > 0;
            Rc::new(Flow::new(code, start, |step| {
                is_seen(step) && region.is_none_or(|found| found.body.contains(&step))
            }))
        };
        self.lessons.flows.entry(start).or_insert_with(make).clone()
    }

    fn profile(&self) -> Profile {
        self.code.profiles[self.step as usize]
    }

    fn emit(&mut self, instruction: Instruction) {
        self.g.at(self.block).instructions.push((instruction, self.origin));
    }

    fn is_sabotaged(&self, how: Sabotage) -> bool {
        cfg!(debug_assertions) && self.request.sabotage == Some(how)
    }
}
