//! Shares out the arena's addresses among dictionaries and stacks.

use rustc_hash::FxHashMap;

/// Cells past the end of a stack, for the operands of its last frame.
const MARGIN: u32 = 1 << 14;

/// The addresses of one stack. Its frames lie in `start..end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub start: u32,
    pub end: u32,
}

pub struct Stacks {
    next_fixed: u32,
    next: u32,
    end: u32,
    /// The starts of released stacks, by size.
    released: FxHashMap<u32, Vec<u32>>,
}

impl Stacks {
    /// Addresses below this hold dictionaries.
    pub const FIXED: u32 = 1 << 22;

    pub fn new(mask: u32) -> Self {
        Self { next_fixed: 2, next: Self::FIXED, end: mask, released: FxHashMap::default() }
    }

    /// Cells that last as long as the run.
    pub fn fixed(&mut self, cells: u32) -> Option<u32> {
        let start = self.next_fixed;
        self.next_fixed = start.checked_add(cells).filter(|&end| end <= Self::FIXED)?;
        Some(start)
    }

    /// The addresses that `fixed` has given out.
    pub fn fixed_extent(&self) -> Extent {
        Extent { start: 2, end: self.next_fixed }
    }

    /// The addresses of a stack.
    pub fn allocate(&mut self, cells: u32) -> Option<Extent> {
        let Extent { start, .. } = self.allocate_exactly(cells.checked_add(MARGIN)?)?;
        Some(Extent { start, end: start + cells })
    }

    pub fn release(&mut self, extent: Extent) {
        self.release_exactly(Extent { end: extent.end + MARGIN, ..extent });
    }

    /// The addresses of a frame that no operand is ever pushed above.
    pub fn allocate_exactly(&mut self, cells: u32) -> Option<Extent> {
        if let Some(start) = self.released.get_mut(&cells).and_then(Vec::pop) {
            return Some(Extent { start, end: start + cells });
        }
        let start = self.next;
        self.next = start.checked_add(cells).filter(|&end| end <= self.end)?;
        Some(Extent { start, end: start + cells })
    }

    pub fn release_exactly(&mut self, extent: Extent) {
        self.released.entry(extent.end - extent.start).or_default().push(extent.start);
    }
}
