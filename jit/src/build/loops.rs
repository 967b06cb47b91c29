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
use crate::flow::Loop;
use crate::graph::{Block, End, ExitId, Graph, Value, Width};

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
    first_inlined: u32,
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
    head: Block,
    state: State,
    /// With the number of parts that each passes.
    carried: Vec<(Cell, Shape, usize)>,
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

    pub(super) fn note_clobber(&mut self, least: Sharing, inlined_too: bool) {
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
        let (mut arguments, mut carried) = (Vec::new(), Vec::new());
        for (known, shape, parts) in entering {
            let array =
                parts.get(1).copied().filter(|_| !plan.roving.contains(&known.cell) && !found.has_side_entry);
            let (item, passed) = self.parameters(head, shape, array);
            arguments.extend(&parts[..passed]);
            carried.push((known.cell, shape, passed));
            state.set(Known { item, ..known });
        }
        self.end(End::Jump(head, arguments));
        (self.block, self.state) = (head, state.clone());
        self.lessons.plans.insert(key, plan);
        let (facts, loads, may_hoist) = (FxHashSet::default(), FxHashMap::default(), !found.has_side_entry);
        self.loops.push(OpenLoop {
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
        self.lessons.plans.get_mut(&self.loops[index].key).into_iter().for_each(|plan| plan.is_known = true);
    }

    /// Ends the block by going round a loop again.
    pub(super) fn close_loop(&mut self, index: usize) {
        let (key, head) = (self.loops[index].key, self.loops[index].head);
        self.state.prune();
        if !self.stacks_agree(&self.state, &self.loops[index].state) {
            return self.give_up(key.1, Why::Leave);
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
