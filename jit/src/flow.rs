//! The order in which to take a procedure's steps, and its loops.
//!
//! Loops are those of a depth-first search (Tarjan, "Testing flow graph reducibility"). One that can be
//! entered at its side, as GO TO allows, is marked so: nothing can be hoisted out of it.

use rustc_hash::{FxHashMap, FxHashSet};
use saguaro_runtime::code::Code;
use smallvec::SmallVec;

#[derive(Debug)]
pub struct Loop {
    pub head: u32,
    pub body: FxHashSet<u32>,
    pub has_side_entry: bool,
}

#[derive(Debug)]
pub struct Flow {
    /// The steps reached, in reverse postorder.
    pub order: Vec<u32>,
    pub positions: FxHashMap<u32, usize>,
    /// By head.
    pub loops: FxHashMap<u32, Loop>,
}

impl Flow {
    /// The flow from `start` through the steps that `is_wanted` accepts.
    pub fn new(code: &Code, start: u32, is_wanted: impl Fn(u32) -> bool) -> Self {
        let mut predecessors = FxHashMap::<u32, SmallVec<[u32; 2]>>::from_iter([(start, SmallVec::new())]);
        // Branch targets are searched first, so that what falls through comes first in the order.
        let edges = |step: u32| (step, code.successors(step).collect::<SmallVec<[u32; 2]>>());
        let (mut order, mut path) = (Vec::new(), vec![edges(start)]);
        while let Some((step, remaining)) = path.last_mut() {
            let step = *step;
            match remaining.pop() {
                Some(next) if is_wanted(next) => {
                    let is_new = !predecessors.contains_key(&next);
                    predecessors.entry(next).or_default().push(step);
                    path.extend(is_new.then(|| edges(next)));
                }
                Some(_) => {}
                None => order.extend(path.pop().map(|_| step)),
            }
        }
        order.reverse();
        let positions: FxHashMap<_, _> =
            order.iter().zip(0..).map(|(&step, position)| (step, position)).collect();
        let mut loops = FxHashMap::default();
        for (position, &head) in order.iter().enumerate() {
            let mut work: Vec<_> =
                predecessors[&head].iter().copied().filter(|tail| positions[tail] >= position).collect();
            if work.is_empty() {
                continue;
            }
            let mut found = Loop { head, body: FxHashSet::from_iter([head]), has_side_entry: false };
            while let Some(step) = work.pop() {
                if positions[&step] < position {
                    found.has_side_entry = true;
                } else if found.body.insert(step) {
                    work.extend(&predecessors[&step]);
                }
            }
            loops.insert(head, found);
        }
        Self { order, positions, loops }
    }
}
