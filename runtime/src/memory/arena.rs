//! The one mapping that the interpreter and native code share. Pages cost nothing until touched.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use memmap2::{MmapOptions, MmapRaw};

use crate::cell::Cell;
use crate::cell::control::ADDRESS_BITS;

/// Where each part starts, in bytes. Native code reaches them all from one register.
pub mod layout {
    use crate::cell::Descriptor;
    use crate::cell::control::PROCEDURE_BITS;
    use crate::memory::RowEntry;

    /// Constant tables, which the tier fills in.
    pub const TABLES: usize = 4096;
    pub(crate) const TABLES_BYTES: usize = 256 << 10;
    /// For each procedure, the address that native code calls.
    pub const ENTRIES: usize = TABLES + TABLES_BYTES;
    pub const ROWS: usize = ENTRIES + (8 << PROCEDURE_BITS);
    /// The cell with address 0.
    pub const CELLS: usize = ROWS + (size_of::<RowEntry>() << Descriptor::ROW_BITS);
    /// Cells past the last address. A frame's address plus an offset or a segment's pushes stays within them.
    pub(crate) const SLACK: usize = 1 << 22;
}

/// The start of the arena: what native code shares with the runtime, besides cells and rows.
#[repr(C)]
pub struct Registers {
    /// The host address that no frame may pass; zero while the machine is wanted elsewhere.
    pub limit: AtomicU64,
    /// What the machine is wanted for, as bits of [`Request`](crate::Request).
    pub(crate) requests: AtomicU64,
    /// Loop turns and calls left until the next tick. Native code counts them only if it is told to.
    pub budget: AtomicU64,
    /// The step that the interpreter is at, for a sampler to read.
    pub(crate) step: AtomicU64,
    /// The state of the dice that native code throws under stress.
    pub stress: AtomicU64,
    /// The halves of a double on their way to or from native code.
    pub spare: [AtomicU64; 2],
    /// The machine, while native code runs.
    pub machine: AtomicU64,
}

#[derive(Clone)]
pub struct Arena {
    mapping: Arc<MmapRaw>,
    /// The host address of `mapping`, kept at hand.
    base: usize,
    mask: u32,
}

impl Arena {
    /// Reserves as many cells as the host allows, and at least `least`.
    pub(crate) fn new(least: u64) -> io::Result<Self> {
        let mut cells = 1usize << ADDRESS_BITS;
        loop {
            let bytes = layout::CELLS + (cells + layout::SLACK) * size_of::<Cell>();
            let reserve = |bytes| MmapOptions::new().len(bytes).no_reserve_swap().map_anon();
            let is_last = (cells as u64) < 2 * least;
            // Under a cap on address space, rows need their share of it.
            match if is_last {
                reserve(bytes)
            } else {
                reserve(3 * bytes).map(drop).and_then(|()| reserve(bytes))
            } {
                Ok(mapping) => {
                    let mapping = MmapRaw::from(mapping);
                    let base = mapping.as_mut_ptr().expose_provenance();
                    return Ok(Self { mapping: Arc::new(mapping), base, mask: cells as u32 - 1 });
                }
                Err(error) if is_last => return Err(error),
                Err(_) => cells /= 2,
            }
        }
    }

    /// The host address of byte `offset`.
    #[inline(always)]
    pub(crate) fn at<T>(&self, offset: usize) -> *mut T {
        debug_assert!(offset < self.mapping.len());
        std::ptr::with_exposed_provenance_mut(self.base + offset)
    }

    #[inline(always)]
    pub(crate) fn registers(&self) -> &Registers {
        // SAFETY: the mapping starts with a page of zeros, which is a valid `Registers`; every field is atomic.
        unsafe { &*self.at(0) }
    }

    /// One less than the number of addresses, which is a power of two.
    #[inline(always)]
    pub fn mask(&self) -> u32 {
        self.mask
    }

    /// The host address of a cell. Addresses wrap round.
    #[inline(always)]
    pub(crate) fn pointer(&self, address: u32) -> *mut Cell {
        self.at(layout::CELLS + (address & self.mask) as usize * size_of::<Cell>())
    }

    #[inline(always)]
    pub fn get(&self, address: u32) -> Cell {
        // SAFETY: the masked address is inside the mapping, and any bits are a cell. Only the machine's
        // own thread touches cells.
        unsafe { self.pointer(address).read() }
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, address: u32, cell: Cell) {
        // SAFETY: as in `get`.
        unsafe { self.pointer(address).write(cell) }
    }

    /// A cell and the next, which is in the slack if the first is the last.
    #[inline(always)]
    pub(crate) fn pair(&self, address: u32) -> [Cell; 2] {
        let first = self.pointer(address);
        // SAFETY: as in `get`.
        unsafe { [first.read(), first.add(1).read()] }
    }

    #[inline(always)]
    pub(crate) fn set_pair(&mut self, address: u32, cells: [Cell; 2]) {
        // SAFETY: as in `pair`.
        unsafe { self.pointer(address).cast::<[Cell; 2]>().write(cells) }
    }

    /// Writes a word of the entry table or of the constant tables, at byte `offset` of the arena.
    pub(crate) fn set_table_word(&mut self, offset: usize, value: u64) {
        assert!((layout::TABLES..layout::ROWS).contains(&offset) && offset.is_multiple_of(8));
        // SAFETY: just checked to be an aligned word of the mapping.
        unsafe { self.at::<u64>(offset).write(value) }
    }
}
