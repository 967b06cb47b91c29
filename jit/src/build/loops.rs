//! Loops: what they carry in registers from turn to turn, and what stays the same throughout.
//!
//! A cell is carried if the loop both writes it and reads it before writing. It is given the shape of what is
//! stored in it, and the value that it enters with is checked against that, once.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use saguaro_runtime::code::Sharing;

use super::guard::{GENERAL, NOTHING_ASSUMED};
use super::item::{Class, Item, Range, Scale, Shape};
use super::state::{Cell, Known, Memory, State};
use super::{Builder, Why};
use crate::Sabotage;
use crate::flow::Loop;
use crate::graph::{Binary, Block, End, ExitId, Graph, IntCC, Node, Value, Width};

/// The turns that may pass without a poll, unless a row's length bounds them.
pub const BRIEF: i64 = 1 << 20;

/// What the walks so far have seen a loop do. It only grows.
#[derive(Default)]
pub struct Plan {
    /// False until the loop has been walked once.
    is_known: bool,
    written: BTreeMap<Cell, (Shape, Sharing)>,
    /// The cells that were needed when nothing was known of them.
    wanted: FxHashSet<Cell>,
    /// The least sharing of the cells that may change out of sight: in memory, and in inlined frames.
    clobbered: [Option<Sharing>; 2],
    changed: Vec<Memory>,
    /// The pointers that do not stay in one row.
    roving: FxHashSet<Cell>,
    /// The cells that some turn does not simply add to.
    falling: FxHashSet<Cell>,
    first_inlined: u32,
    /// It holds another loop, or something that may look at variables in memory. So it stores them at once.
    is_exposed: bool,
}

impl Plan {
    fn is_clobbered(&self, cell: Cell, sharing: Sharing) -> bool {
        self.clobbered[usize::from(cell >= Cell::Own(self.first_inlined))]
            .is_some_and(|least| sharing >= least)
    }

    fn keeps(&self, cell: Cell, sharing: Sharing) -> bool {
        self.is_known && !self.written.contains_key(&cell) && !self.is_clobbered(cell, sharing)
    }

    pub fn changes(&self, memory: Memory) -> bool {
        !self.is_known || self.changed.iter().any(|changed| changed.overlaps(memory))
    }
}

pub struct OpenLoop {
    key: (u64, u32),
    pub time: u32,
    pub caution: u8,
    pub may_hoist: bool,
    /// The block before the head, and the exit for the checks that are moved there.
    pub preheader: Block,
    pub exit: ExitId,
    pub facts: FxHashSet<Value>,
    pub loads: FxHashMap<(Value, i32, Width), Value>,
    long_steps: usize,
    pub head: Block,
    state: State,
    /// With the number of parts that each passes.
    carried: Vec<(Cell, Shape, usize)>,
    /// The variables that are stored only when the loop is left.
    deferred: Vec<Cell>,
    /// The counters that every turn adds to, each with its first value.
    rising: Vec<(Value, Value)>,
    /// Those of them for which a check has been dropped.
    trusted: Vec<Value>,
    /// Counters whose limit has been checked against the length of a row.
    pub bounded: Vec<Value>,
}

impl Builder<'_> {
    pub(super) fn plan(&self, index: usize) -> &Plan {
        &self.lessons.plans[&self.loops[index].key]
    }

    /// Whether a cell holds the same throughout a loop. One above the loop's stack belongs to a single turn.
    pub(super) fn loop_keeps(&self, index: usize, cell: Cell, sharing: Sharing) -> bool {
        cell < Cell::Own(self.loops[index].state.top) && self.plan(index).keeps(cell, sharing)
    }

    /// Tells the plan of each loop around. `teach` says whether that was news.
    fn teach(&mut self, teach: impl Fn(&mut Plan, &OpenLoop) -> bool) {
        for &index in &self.enclosing {
            let open = &self.loops[index];
            self.must_repeat |= self.lessons.plans.get_mut(&open.key).is_some_and(|plan| teach(plan, open));
        }
    }

    pub(super) fn note_read(&mut self, cell: Cell) {
        self.teach(|plan, open| {
            cell < Cell::Own(open.state.top) && plan.wanted.insert(cell) && plan.written.contains_key(&cell)
        });
    }

    pub(super) fn note_write(&mut self, cell: Cell, item: Item, sharing: Sharing) {
        let is_native = self.is_native();
        self.teach(|plan, open| {
            if cell >= Cell::Own(open.state.top) {
                return false;
            }
            let old = plan.written.get(&cell).copied();
            let shape =
                settled(old.map_or(item.shape(), |old| old.0.join(item.shape())), open.caution, is_native);
            let new = (shape, old.map_or(sharing, |old| old.1.max(sharing)));
            plan.written.insert(cell, new);
            old.is_none() || (old != Some(new) && plan.wanted.contains(&cell))
        });
    }

    pub(super) fn note_exposure(&mut self) {
        self.teach(|plan, open| !std::mem::replace(&mut plan.is_exposed, true) && !open.deferred.is_empty());
    }

    pub(super) fn is_deferred(&self, cell: Cell) -> bool {
        self.enclosing.last().is_some_and(|&index| self.loops[index].deferred.contains(&cell))
    }

    /// Stores what a loop that has just been left was keeping back.
    pub(super) fn flush_deferred(&mut self) {
        let first_inlined = Cell::Own(self.root_cells);
        let is_due = |known: &&Known| known.is_dirty && !self.is_deferred(known.cell);
        let variables = self.state.cells.iter().take_while(|known| known.cell < first_inlined);
        let due: Vec<_> = variables.filter(is_due).map(|known| known.cell).collect();
        if !due.is_empty() {
            self.flush(|known| due.contains(&known.cell));
        }
    }

    pub(super) fn note_clobber(&mut self, least: Sharing, inlined_too: bool) {
        self.note_exposure();
        self.teach(|plan, _| {
            let old = plan.clobbered;
            for known in &mut plan.clobbered[..1 + usize::from(inlined_too)] {
                *known = Some(known.map_or(least, |known| known.min(least)));
            }
            old != plan.clobbered
        });
    }

    pub(super) fn note_change(&mut self, memory: Memory) {
        self.teach(|plan, _| {
            let is_news = !plan.changed.contains(&memory);
            plan.changed.extend(is_news.then_some(memory));
            is_news
        });
    }

    /// Starts a loop at the current step. `None` if the interpreter must have it.
    pub(super) fn open_loop(&mut self, found: &Loop) -> Option<usize> {
        let (key, caution) = ((self.activation().context, found.head), self.caution_at(found.head));
        let floor = self.activation().base + self.code.procedure_at(found.head).cells;
        if found.has_side_entry && self.state.top != floor {
            self.give_up(found.head, Why::Leave);
            return None;
        }
        self.state.prune();
        self.comparison = None;
        self.note_exposure();
        self.checkpoint(found.head);
        let mut plan = self
            .lessons
            .plans
            .remove(&key)
            .unwrap_or_else(|| Plan { first_inlined: self.root_cells, ..Plan::default() });
        self.must_repeat |= !plan.is_known;
        plan.wanted.extend((floor..self.state.top).map(Cell::Own));
        let entering = self.entering(&mut plan, caution);
        let is_kept = |known: &Known| {
            let is_unchanged =
                !plan.written.contains_key(&known.cell) && !plan.is_clobbered(known.cell, known.sharing);
            let must_stay =
                known.is_dirty || known.cell >= Cell::Own(floor) || matches!(known.item, Item::Stuffed(..));
            is_unchanged && (plan.is_known || must_stay) && !found.has_side_entry
        };
        self.flush(|known| {
            !is_kept(known) && !entering.iter().any(|(carried, ..)| carried.cell == known.cell)
        });
        let (preheader, exit) = (self.block, self.exit_to(found.head, Why::Guard));
        let head = self.g.block(if found.has_side_entry { Graph::ENTRY } else { preheader }, false);
        self.time += 1;
        let mut state = State { checkpoint: None, ..std::mem::take(&mut self.state) };
        state.cells.retain(is_kept);
        state.memory.retain(|(address, _)| !plan.changes(address.memory) && !found.has_side_entry);
        state.facts.retain(|_| !found.has_side_entry);
        let (mut arguments, mut carried, mut deferred, mut rising) = (vec![], vec![], vec![], vec![]);
        let defers = !plan.is_exposed && !found.has_side_entry && !self.is_sabotaged(Sabotage::StaleCell);
        for (mut known, shape, parts) in entering {
            if defers && !known.is_dirty {
                known.is_dirty = true;
                deferred.push(known.cell);
            }
            let array =
                parts.get(1).copied().filter(|_| !plan.roving.contains(&known.cell) && !found.has_side_entry);
            let (item, passed) = self.parameters(head, shape, array);
            if let Item::Bits(bits) = item
                && bits.range.within(Range::INTEGER)
                && !plan.falling.contains(&known.cell)
            {
                rising.push((bits.value, parts[0]));
            }
            arguments.extend(&parts[..passed]);
            carried.push((known.cell, shape, passed));
            state.set(Known { item, ..known });
        }
        self.end(End::Jump(head, arguments));
        (self.block, self.state) = (head, state.clone());
        self.lessons.plans.insert(key, plan);
        let (facts, loads, may_hoist) = (FxHashSet::default(), FxHashMap::default(), !found.has_side_entry);
        self.long_steps += 1;
        self.loops.push(OpenLoop {
            long_steps: self.long_steps,
            key,
            time: self.time,
            caution,
            may_hoist,
            preheader,
            exit,
            facts,
            loads,
            head,
            state,
            carried,
            deferred,
            rising,
            trusted: Vec::new(),
            bounded: Vec::new(),
        });
        Some(self.loops.len() - 1)
    }

    /// The cells that a loop carries, each with its shape and its first value in parts.
    fn entering(
        &mut self,
        plan: &mut Plan,
        caution: u8,
    ) -> Vec<(Known, Shape, smallvec::SmallVec<[Value; 2]>)> {
        let is_carried = |&(&cell, &(_, sharing)): &(&Cell, &(Shape, Sharing))| {
            plan.wanted.contains(&cell) && !plan.is_clobbered(cell, sharing)
        };
        let carried: Vec<_> =
            plan.written.iter().filter(is_carried).map(|(&cell, &written)| (cell, written)).collect();
        let entering = carried.into_iter().map(|(cell, (stored, sharing))| {
            let item = self.read_cell(cell, sharing, Class::Any);
            let is_vague = matches!(item, Item::Bits(bits) if !bits.range.within(Range::INTEGER) && self.as_constant(item).is_none());
            // A count that the loop only raises may well start at zero.
            let shape = match stored {
                Shape::Bits(Range(1, high), class) if is_vague => Shape::Bits(Range(0, high), class),
                _ if is_vague && caution < NOTHING_ASSUMED => stored,
                _ => settled(stored.join(item.shape()), caution, self.is_native()),
            };
            plan.written.insert(cell, (shape, sharing));
            (Known { cell, item, sharing, is_dirty: cell >= Cell::Own(self.root_cells) }, shape, self.parts(item, shape))
        });
        entering.collect()
    }

    pub(super) fn finish_loop(&mut self, index: usize) {
        let open = &self.loops[index];
        let Some(plan) = self.lessons.plans.get_mut(&open.key) else { return };
        plan.is_known = true;
        let was_trusted = |&cell: &Cell| matches!(open.state.find(cell), Some(Known { item: Item::Bits(bits), .. }) if open.trusted.contains(&bits.value));
        self.must_repeat |= plan.falling.iter().any(was_trusted);
    }

    /// Whether a loop holds no loop or call, and this way round it brings a counter nearer to a modest limit. Such a turn
    /// needs no poll.
    fn is_brief(&self, index: usize) -> bool {
        let open = &self.loops[index];
        let nears_limit = |&(cell, ..): &(Cell, Shape, usize)| {
            let [Some(Item::Bits(first)), Some(Item::Bits(last))] =
                [&open.state, &self.state].map(|state| state.find(cell).map(|known| known.item))
            else {
                return false;
            };
            let is_near = first.range.within(Range(-BRIEF, Range::INTEGER.1)) && last.range.1 <= BRIEF;
            let is_bounded = (first.range.0 >= -BRIEF || open.trusted.contains(&first.value))
                && open.bounded.contains(&first.value)
                && self.limit_of(first.value, open.time).is_some();
            self.exceeds(last.value, first.value) && (is_near || is_bounded)
        };
        open.long_steps == self.long_steps && open.may_hoist && open.carried.iter().any(nears_limit)
    }

    /// Whether an integer is another plus something positive.
    fn exceeds(&self, sum: Value, base: Value) -> bool {
        let Node::Binary(Binary::Add, first, step) = self.g.node(sum) else { return false };
        first == base && self.known_integer(step).is_some_and(|step| step.range.0 > 0)
    }

    /// Whether a value comes from the last turn of the innermost loop.
    pub(super) fn is_carried(&self, value: Value) -> bool {
        let head = self.enclosing.last().map(|&index| self.loops[index].head);
        head.is_some_and(|head| self.g.blocks[head.0 as usize].parameters.contains(&value))
    }

    /// The value that a counter of the innermost loop entered with, if no turn lowers it.
    pub(super) fn first_of_rising(&mut self, counter: Value) -> Option<Value> {
        let open = &mut self.loops[*self.enclosing.last()?];
        let &(_, first) = open.rising.iter().find(|rising| rising.0 == counter)?;
        open.trusted.push(counter);
        Some(first)
    }

    /// A value from before `time` that a counter is known not to exceed, once a constant is added to that value.
    pub(super) fn limit_of(&self, counter: Value, time: u32) -> Option<(Value, i64)> {
        // A check of form or of overflow leaves a great constant, which is no limit of the program's.
        let is_limit = |limit| {
            self.g.birth(limit) < time && self.g.constant(limit).is_none_or(|limit| limit < Range::SMALL.1)
        };
        self.state.facts.iter().find_map(|&(fact, _)| match self.g.node(fact) {
            Node::Compare(relation, a, limit) if a == counter && is_limit(limit) => match relation {
                IntCC::SignedLessThanOrEqual => Some((limit, 0)),
                IntCC::SignedLessThan => Some((limit, -1)),
                _ => None,
            },
            _ => None,
        })
    }

    /// Ends the block by going round a loop again.
    pub(super) fn close_loop(&mut self, index: usize) {
        let (key, head) = (self.loops[index].key, self.loops[index].head);
        self.state.prune();
        if !self.stacks_agree(&self.state, &self.loops[index].state) {
            return self.give_up(key.1, Why::Leave);
        }
        if !self.is_brief(index) {
            self.poll(key.1, false);
        }
        self.checkpoint(key.1);
        let (mut arguments, at_head) = (Vec::new(), std::mem::take(&mut self.loops[index].state));
        for (cell, shape, passed) in self.loops[index].carried.clone() {
            let first = *at_head.find(cell).expect("a carried cell is known at the head");
            let item = self.state.find(cell).map(|known| known.item).unwrap_or_else(|| self.reload(cell));
            let parts = self.parts(item, shape);
            if matches!(first.item, Item::Pointer(pointer) if passed == 1 && pointer.array != parts[1]) {
                self.must_repeat |=
                    self.lessons.plans.get_mut(&key).is_some_and(|plan| plan.roving.insert(cell));
            }
            if !matches!(first.item, Item::Bits(bits) if parts[0] == bits.value || self.exceeds(parts[0], bits.value))
            {
                self.lessons.plans.get_mut(&key).into_iter().for_each(|plan| plan.falling.extend([cell]));
            }
            arguments.extend(&parts[..passed]);
        }
        self.flush(|known| at_head.find(known.cell).is_none_or(|first| !first.is_dirty));
        self.loops[index].state = at_head;
        self.end(End::Jump(head, arguments));
    }
}

/// A shape that a few more turns will not change.
fn settled(shape: Shape, caution: u8, is_native: bool) -> Shape {
    match shape {
        Shape::Bits(range, class) if range.within(Range::NOT_REAL) && range != Range(0, 0) => Shape::Bits(
            if caution == 0 { range.widened() } else { range.join(Range::INTEGER).widened() },
            class,
        ),
        Shape::Bits(Range(0, 0), _) if caution == 0 => shape,
        Shape::Bits(_, class) => Shape::Bits(Range::ANY, class),
        Shape::Real { .. } if caution >= NOTHING_ASSUMED => Shape::SINGLE,
        Shape::Real { is_mixed, .. } => {
            let scale = if is_native && caution == 0 { Scale::USUAL } else { Scale::ANY };
            Shape::Real { may_be_zero: true, is_mixed: is_mixed || caution >= GENERAL, scale }
        }
        Shape::Pointer(_) if caution >= GENERAL => Shape::ANY,
        Shape::Pointer(_) => shape,
    }
}
