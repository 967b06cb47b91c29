//! Blocks of the heap, and the collector that reclaims them.
//!
//! Each page holds blocks of one size. Compiled code takes them from a free list of its own accord, and asks
//! only when the list is empty. The collector marks from the stack, the arrays and the predeclared variables,
//! and moves nothing; a page is swept when its blocks are next wanted.

use rustc_hash::FxHashSet;
use saguaro_ir::algolw::Type;
use saguaro_ir::algolw::heap::{
    self, COMPLEX, FREE, INDEX_MASK, KIND_SHIFT, LARGEST_BLOCK, LAST_CLASS, TRANSIENT, UNDEFINED,
    UNDEFINED_TEXT, VARIABLES, Variable, WIDE_REAL,
};
use saguaro_ir::code_file::Size;
use saguaro_ir::guest::Hex;

use super::{Run, error};
use crate::Trap;
use crate::cell::{Cell, Descriptor};
use crate::guest::{self, Real};
use crate::machine::Possession;
use crate::memory::RowId;
use crate::services::Arguments;

const PAGE: usize = 2048;
/// The fewest cells, and the fewest wide reals, that are given out between collections.
const LEAST_ALLOWANCE: usize = 1 << 17;
const MOST_CELLS: usize = INDEX_MASK as usize + 1 - PAGE;

#[derive(Clone, Copy, Default)]
struct Page {
    /// The cells in each block; 0 for a page that is unused, or never collected.
    size: u16,
    /// One bit for each cell that starts a block found in use.
    marks: [u64; PAGE / 64],
}

pub(super) struct Heap {
    pub row: RowId,
    /// The pages that hold variables and constants.
    fixed: usize,
    pages: Vec<Page>,
    empty: Vec<usize>,
    /// By size, the pages that have blocks in use and are yet to be swept.
    unswept: Vec<Vec<usize>>,
    /// The cells that may be given out before the next collection.
    allowance: usize,
    /// The arrays whose elements may be addresses.
    arrays: FxHashSet<RowId>,
    /// The long reals that fit no cell, the vacant places among them, and how many there may be.
    wide: Vec<Hex>,
    vacant: Vec<usize>,
    most_wide: usize,
}

pub(super) fn block_size(cells: i64) -> Option<usize> {
    (1..=LARGEST_BLOCK.into()).contains(&cells).then_some(cells as usize)
}

pub(super) fn index(address: Cell) -> usize {
    (address.0 & INDEX_MASK as u64) as usize
}

impl Heap {
    /// The cells to start with, if so many are fixed.
    pub fn first_length(fixed: usize) -> usize {
        (fixed.div_ceil(PAGE) + 8) * PAGE
    }

    pub fn new(row: RowId, fixed: usize) -> Self {
        let fixed = fixed.div_ceil(PAGE);
        Self {
            row,
            fixed,
            pages: vec![Page::default(); fixed],
            empty: Vec::new(),
            unswept: vec![Vec::new(); LARGEST_BLOCK as usize + 1],
            allowance: LEAST_ALLOWANCE,
            arrays: FxHashSet::default(),
            wide: Vec::new(),
            vacant: Vec::new(),
            most_wide: LEAST_ALLOWANCE,
        }
    }
}

/// One collection.
struct Marker<'a> {
    pages: &'a mut [Page],
    row: RowId,
    wide: Vec<bool>,
    /// Blocks that are marked and yet to be looked into: their first cells and sizes.
    pending: Vec<(u32, u32)>,
    /// The cells that have been looked at or found in use.
    work: usize,
}

impl Marker<'_> {
    #[inline(always)]
    fn mark(&mut self, start: usize, holds_addresses: bool) {
        let Some(page) = self.pages.get_mut(start / PAGE).filter(|page| page.size != 0) else { return };
        let (word, bit) = (&mut page.marks[start % PAGE / 64], 1 << (start % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.work += usize::from(page.size);
            if holds_addresses {
                self.pending.push((start as u32, page.size.into()));
            }
        }
    }

    /// A substring, or a field that is being assigned, is known by a place within its block.
    fn mark_around(&mut self, index: usize, holds_addresses: bool) {
        if let Some(size @ 1..) = self.pages.get(index / PAGE).map(|page| usize::from(page.size)) {
            self.mark(index - index % PAGE % size, holds_addresses);
        }
    }

    #[inline(always)]
    fn visit(&mut self, cell: Cell) {
        match u8::try_from(cell.0 >> KIND_SHIFT) {
            Ok(1..=LAST_CLASS | COMPLEX) => self.mark(index(cell), true),
            Ok(heap::STRING | TRANSIENT) => self.mark_around(index(cell), false),
            Ok(WIDE_REAL) => self.wide.get_mut(index(cell)).into_iter().for_each(|mark| *mark = true),
            _ => {}
        }
    }

    fn visit_root(&mut self, cell: Cell) {
        self.work += 1;
        match Descriptor::of(cell) {
            Some(field) if field.row() == self.row => self.mark_around(field.index() as usize, true),
            _ => self.visit(cell),
        }
    }
}

impl Run<'_> {
    /// Some cells of the heap.
    pub(super) fn cells(&self, start: usize, count: usize) -> Result<&[Cell], Trap> {
        self.machine.rows.cells(self.state.heap.row).get(start..start + count).ok_or_else(outside)
    }

    pub(super) fn cells_mut(&mut self, start: usize, count: usize) -> Result<&mut [Cell], Trap> {
        self.machine.rows.plain_mut(self.state.heap.row).get_mut(start..start + count).ok_or_else(outside)
    }

    pub(super) fn get(&self, variable: Variable) -> Cell {
        self.cells(variable.index() as usize, 1).map_or(Cell::ZERO, |cells| cells[0])
    }

    pub(super) fn integer(&self, variable: Variable) -> i64 {
        guest::integer(self.get(variable)).unwrap_or(0)
    }

    pub(super) fn set(&mut self, variable: Variable, cell: Cell) {
        self.cells_mut(variable.index() as usize, 1).into_iter().for_each(|cells| cells[0] = cell);
    }

    pub(super) fn real(&self, cell: Cell) -> Option<Real> {
        let wide =
            || self.state.heap.wide.get(index(cell)).filter(|_| cell.0 >> KIND_SHIFT == WIDE_REAL.into());
        Real::of(self.machine.arithmetic, cell).or_else(|| wide().map(|&hex| Real::Hex(hex)))
    }

    /// This never collects.
    pub(super) fn real_cell(&mut self, real: Real) -> Cell {
        real.cell().unwrap_or_else(|| {
            let heap = &mut self.state.heap;
            let place = heap.vacant.pop().unwrap_or(heap.wide.len());
            heap.wide.resize(heap.wide.len().max(place + 1), Hex::ZERO);
            heap.wide[place] = real.to_hex();
            Cell::integer(heap::address(WIDE_REAL, place as u32))
        })
    }

    /// Collects if the table of wide reals is full.
    pub(super) fn limit_wide_reals(&mut self) {
        if self.state.heap.vacant.is_empty() && self.state.heap.wide.len() >= self.state.heap.most_wide {
            self.collect();
        }
    }

    /// The address of a new block, whose cells the caller must fill. This may collect.
    pub(super) fn allocate(&mut self, kind: u8, size: usize) -> Result<Cell, Trap> {
        let head = FREE as usize + size;
        if self.cells(head, 1)?[0] == Cell::ZERO {
            self.refill(size)?;
        }
        let block = index(self.cells(head, 1)?[0]);
        self.cells_mut(head, 1)?[0] = self.cells(block, 1)?[0];
        Ok(Cell::integer(heap::address(kind, block as u32)))
    }

    /// Makes the free list of a size from the next page that has room.
    pub(super) fn refill(&mut self, size: usize) -> Result<(), Trap> {
        if self.state.heap.allowance == 0 {
            self.collect();
        }
        let mut next = 0;
        while next == 0 {
            let number = match self.state.heap.unswept[size].pop() {
                Some(number) => number,
                None => self.empty_page()?,
            };
            let heap = &mut self.state.heap;
            let (page, start) = (&mut heap.pages[number], number * PAGE);
            let cells =
                self.machine.rows.plain_mut(heap.row).get_mut(start..start + PAGE).ok_or_else(outside)?;
            let (mut offset, mut found) = (PAGE - PAGE % size, 0);
            page.size = size as u16;
            while offset > 0 {
                offset -= size;
                if page.marks[offset / 64] >> (offset % 64) & 1 == 0 {
                    (cells[offset], next, found) = (Cell(next), (start + offset) as u64, found + size);
                }
            }
            heap.allowance = heap.allowance.saturating_sub(found);
        }
        self.cells_mut(FREE as usize + size, 1)?[0] = Cell(next);
        Ok(())
    }

    fn empty_page(&mut self) -> Result<usize, Trap> {
        let (heap, rows) = (&mut self.state.heap, &mut self.machine.rows);
        if let Some(number) = heap.empty.pop() {
            return Ok(number);
        }
        let (length, needed) = (rows.words(heap.row) as usize, (heap.pages.len() + 1) * PAGE);
        if needed > length {
            let mut grow = |cells: usize| {
                (needed..=MOST_CELLS).contains(&cells)
                    && rows.resize(heap.row, Size::Single, cells as u64, true).is_ok()
            };
            if !grow(2 * length) && !grow((length + length / 4).min(MOST_CELLS)) {
                let detail =
                    format!("record storage area overflow: the heap cannot grow past {} MB", length >> 17);
                return Err(error(5007, detail));
            }
        }
        heap.pages.push(Page::default());
        Ok(heap.pages.len() - 1)
    }

    fn collect(&mut self) {
        let (machine, heap) = (&*self.machine, &mut self.state.heap);
        let cells = machine.rows.cells(heap.row);
        heap.pages.iter_mut().for_each(|page| page.marks = Default::default());
        let (wide, pending) = (vec![false; heap.wide.len()], vec![(VARIABLES, UNDEFINED_TEXT - VARIABLES)]);
        let mut marker = Marker { pages: &mut heap.pages, row: heap.row, wide, pending, work: 0 };
        (machine.stack.start..machine.at.top)
            .for_each(|address| marker.visit_root(machine.arena.get(address)));
        heap.arrays.iter().flat_map(|&row| machine.rows.cells(row)).for_each(|&cell| marker.visit_root(cell));
        while let Some((start, size)) = marker.pending.pop() {
            for &cell in cells.get(start as usize..(start + size) as usize).unwrap_or_default() {
                marker.visit(cell);
            }
        }
        let Marker { wide, work, .. } = marker;
        heap.vacant = (0..wide.len()).filter(|&place| !wide[place]).collect();
        heap.allowance = work.max(LEAST_ALLOWANCE);
        heap.most_wide = wide.len() - heap.vacant.len() + heap.allowance;
        heap.empty.clear();
        heap.unswept.iter_mut().for_each(Vec::clear);
        for (number, page) in heap.pages.iter_mut().enumerate().skip(heap.fixed).rev() {
            if page.marks.iter().all(|&word| word == 0) {
                page.size = 0;
                heap.empty.push(number);
            } else {
                heap.unswept[usize::from(page.size)].push(number);
            }
        }
        self.cells_mut(FREE as usize + 1, LARGEST_BLOCK as usize)
            .into_iter()
            .for_each(|heads| heads.fill(Cell::ZERO));
    }

    pub(super) fn array(&mut self, arguments: Arguments) -> Result<Cell, Trap> {
        let ty = arguments.coded(0, Type::from_code)?;
        let lengths =
            (2..arguments.0.len()).map(|index| arguments.integer(index)).collect::<Result<Vec<_>, _>>()?;
        let count = lengths.iter().fold(1, |count: i64, &length| count.saturating_mul(length.max(0)));
        if count > INDEX_MASK {
            return Err(error(5014, format_args!("array too large: the limit is {INDEX_MASK} elements")));
        }
        let array = self.machine.rows.declare(Size::Single, &[count as u64], self.machine.current)?;
        let row = array.row();
        self.machine.own(Possession::Row(row));
        self.machine.rows.touch_lightly(row)?;
        // A long logical array keeps to a byte an element.
        if ty != Type::Logical {
            self.machine.rows.touch(row)?;
        }
        if matches!(ty, Type::Integer | Type::Real | Type::Logical | Type::Bits | Type::String(1)) {
            self.state.heap.arrays.remove(&row);
        } else {
            self.state.heap.arrays.insert(row);
        }
        match ty.block().map(usize::from) {
            None if arguments.truth(1)? => {
                self.machine.rows.tiny_mut(row).fill(UNDEFINED_BYTE);
                self.machine.rows.plain_mut(row).fill(Cell::raw(UNDEFINED));
            }
            None => {}
            Some(length) => {
                for element in 0..count as u32 {
                    let string = self.allocate(heap::STRING, length)?;
                    self.cells_mut(index(string), length)?.fill(Cell::raw(UNDEFINED));
                    self.machine.rows.set(row, element, string)?;
                }
            }
        }
        Ok(array.cell())
    }
}

/// In a byte, the mark of a logical that has no value yet. Only the last bit is its truth.
pub(super) const UNDEFINED_BYTE: u8 = 2;

#[cold]
pub(super) fn outside() -> Trap {
    Trap::invalid("the address is outside the heap")
}
