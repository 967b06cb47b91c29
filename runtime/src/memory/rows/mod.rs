//! The table of rows, which descriptors index, and the rows' storage.
//!
//! A row has no storage until it is touched. Its table entry has one length for each kind of storage and only
//! one is not zero, so a single comparison checks presence, kind and bounds.

mod contents;
mod grid;

use std::alloc::{self, Layout};
use std::rc::Rc;

use saguaro_ir::code_file::Size;

use super::{Arena, RowId, layout};
use crate::Trap;
use crate::cell::{Cell, Descriptor};

pub const MAX_ROW_WORDS: u64 = (1 << 28) - 1;

/// Bytes after a row's last, so that native code may load eight at any place in it.
const PADDING: usize = 8;

/// The words from which an array of one dimension starts tiny. A shorter one fits the nearest cache anyway.
const LONG_ROW: u32 = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Absent,
    /// Cells that are all single operands. A double is two of them.
    Plain,
    /// Bytes, six to a word: the row has been used as characters.
    Packed,
    /// A byte for each word, while none has been above 255.
    Tiny,
    /// Cells of any kind.
    Tagged,
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct RowEntry {
    pub base: usize,
    /// The length in words, under the row's kind of storage.
    pub plain: u32,
    pub packed: u32,
    pub tagged: u32,
    /// Of a packed row: the bytes that a pointer can reach, and those that a subscript can.
    pub bytes: u32,
    pub characters: u32,
    pub tiny: u32,
}

#[derive(Clone, Default)]
struct About {
    is_live: bool,
    /// The declared length.
    bits: u64,
    /// The words that `base` has room for.
    capacity: u32,
    /// The bits in an element of the declared class, or 0 if the row has none.
    element_bits: u8,
    /// Whether to start as bytes.
    is_text: bool,
    /// The step that declared the array, and which of its dimensions this row is.
    site: u32,
    dimension: u8,
    /// Of a row of rows: the element size, and the lengths of all dimensions.
    shape: Option<Rc<(Size, Vec<u32>)>>,
    children: Vec<RowId>,
    grid: grid::Links,
    /// Of a window on absolute memory, which is never live: its first address.
    window: Option<u32>,
}

pub struct Rows {
    arena: Arena,
    about: Vec<About>,
    free: Vec<RowId>,
    /// Declarations whose word rows have been used as characters.
    text_sites: rustc_hash::FxHashSet<u32>,
    /// Declarations whose rows have outgrown tiny storage.
    wide_sites: rustc_hash::FxHashSet<u32>,
    bytes_used: u64,
    byte_limit: u64,
}

fn storage_layout(words: u32) -> Layout {
    Layout::array::<Cell>(words as usize + PADDING / 8).expect("a row is far smaller than the address space")
}

fn checked_bits(elements: u64, size: Size) -> Result<u64, Trap> {
    if size.words(elements.min(1 << 40)) > MAX_ROW_WORDS {
        return Err(Trap::error(
            "ARRAY TOO LARGE",
            format!("a row of {elements} elements is over {MAX_ROW_WORDS} words"),
        ));
    }
    Ok(elements * size.bits())
}

impl Rows {
    pub(crate) fn new(arena: Arena, byte_limit: u64) -> Self {
        let about = vec![About::default()];
        let (free, text_sites, wide_sites) = Default::default();
        Self { arena, about, free, text_sites, wide_sites, bytes_used: 0, byte_limit }
    }

    #[inline(always)]
    fn entry_pointer(&self, row: RowId) -> *mut RowEntry {
        self.arena
            .at(layout::ROWS + (row.0 & ((1 << Descriptor::ROW_BITS) - 1)) as usize * size_of::<RowEntry>())
    }

    #[inline(always)]
    pub(crate) fn entry(&self, row: RowId) -> RowEntry {
        // SAFETY: the masked number is inside the table, whose untouched entries are zeros.
        unsafe { self.entry_pointer(row).read() }
    }

    /// Points the entry at `base`, which must be null or have room for the row and its padding.
    fn publish(&mut self, row: RowId, base: usize, storage: Storage) {
        let (words, mut entry) = (self.words(row), RowEntry { base, ..RowEntry::default() });
        match storage {
            Storage::Absent => {}
            Storage::Plain => entry.plain = words,
            Storage::Tagged => entry.tagged = words,
            Storage::Tiny => entry.tiny = words,
            Storage::Packed => (entry.packed, entry.bytes) = (words, 6 * words),
        }
        entry.characters = entry.bytes.min((self.about(row).bits / 8) as u32);
        // SAFETY: as in `entry`.
        unsafe { self.entry_pointer(row).write(entry) }
        self.update_grid(row);
    }

    #[inline]
    fn about(&self, row: RowId) -> &About {
        self.about.get(row.0 as usize).unwrap_or(&self.about[0])
    }

    #[inline]
    pub fn storage(&self, row: RowId) -> Storage {
        match self.entry(row) {
            RowEntry { plain: 1.., .. } => Storage::Plain,
            RowEntry { packed: 1.., .. } => Storage::Packed,
            RowEntry { tagged: 1.., .. } => Storage::Tagged,
            RowEntry { tiny: 1.., .. } => Storage::Tiny,
            _ => Storage::Absent,
        }
    }

    #[inline]
    pub fn words(&self, row: RowId) -> u32 {
        self.about(row).bits.div_ceil(48) as u32
    }

    /// The elements that a subscript can reach, in the descriptor's own size.
    #[inline]
    pub(crate) fn length(&self, descriptor: Descriptor) -> u32 {
        let (row, size) = (descriptor.row(), descriptor.size());
        let bits = if size.is_character() { self.about(row).bits } else { u64::from(self.words(row)) * 48 };
        let length = match size {
            Size::Single => bits / 48,
            Size::Byte => bits / 8,
            _ => bits / size.bits(),
        };
        (length as u32).min(descriptor.own_length().unwrap_or(u32::MAX))
    }

    /// The declared length of a later dimension, counting this row's as 0.
    pub(crate) fn declared_length(&self, row: RowId, dimension: usize) -> Option<u32> {
        let about = self.about(row);
        about.shape.as_ref()?.1.get(usize::from(about.dimension) + dimension).copied()
    }

    /// The step that declared the row's array (0 if none did), and which dimension the row is.
    pub fn origin(&self, row: RowId) -> (u32, u8) {
        (self.about(row).site, self.about(row).dimension)
    }

    pub(crate) fn is_live(&self, row: RowId) -> bool {
        self.about(row).is_live
    }

    /// The first address of a window on absolute memory.
    #[inline]
    pub(crate) fn window(&self, row: RowId) -> Option<u32> {
        if self.entry(row).base == 0 { self.about(row).window } else { None }
    }

    /// A row that stands for `words` addresses from `first` on, and never has storage of its own.
    pub(crate) fn open_window(&mut self, first: u32, words: u32) -> Result<RowId, Trap> {
        let bits = 48 * u64::from(words).min(MAX_ROW_WORDS);
        let row = self.add(About { bits, window: Some(first), ..About::default() })?;
        self.about[row.0 as usize].is_live = false;
        Ok(row)
    }

    /// Every row in use.
    pub fn live(&self) -> impl Iterator<Item = RowId> + '_ {
        (0..self.about.len() as u32).map(RowId).filter(|&row| self.about(row).is_live)
    }

    /// A new row of zeros.
    pub(crate) fn allocate(&mut self, size: Size, elements: u64) -> Result<Descriptor, Trap> {
        let about =
            About { bits: checked_bits(elements, size)?, is_text: size.is_character(), ..About::default() };
        Ok(Descriptor::new(self.add(about)?, size))
    }

    /// A new array with one length for each dimension, declared by the step `site`.
    pub(crate) fn declare(&mut self, size: Size, lengths: &[u64], site: u32) -> Result<Descriptor, Trap> {
        let Some((&last, outer)) = lengths.split_last() else {
            return Err(Trap::invalid("an array has no bounds"));
        };
        let bits = checked_bits(last, size)?;
        if outer.is_empty() {
            let (is_text, element_bits) = (size.is_character(), size.bits() as u8);
            let about = About { bits, element_bits, is_text, site, ..About::default() };
            return Ok(Descriptor::new(self.add(about)?, size));
        }
        outer.iter().try_for_each(|&length| checked_bits(length, Size::Single).map(drop))?;
        self.add_dimension(&Rc::new((size, lengths.iter().map(|&length| length as u32).collect())), site, 0)
    }

    fn add_dimension(
        &mut self,
        shape: &Rc<(Size, Vec<u32>)>,
        site: u32,
        dimension: u8,
    ) -> Result<Descriptor, Trap> {
        let is_last = usize::from(dimension) + 1 == shape.1.len();
        let size = if is_last { shape.0 } else { Size::Single };
        let bits = u64::from(shape.1[usize::from(dimension)]) * size.bits();
        let (shape, is_text) = ((!is_last).then(|| shape.clone()), size.is_character());
        let element_bits = size.bits() as u8;
        Ok(Descriptor::new(
            self.add(About { bits, element_bits, is_text, site, dimension, shape, ..About::default() })?,
            size,
        ))
    }

    fn add(&mut self, about: About) -> Result<RowId, Trap> {
        let about = About { is_live: true, ..about };
        if let Some(row) = self.free.pop() {
            self.about[row.0 as usize] = about;
            return Ok(row);
        }
        if self.about.len() >> Descriptor::ROW_BITS != 0 {
            return Err(Trap::stop(
                "MEMORY LIMIT",
                format!("more than {} array rows are in use", self.about.len() - 1),
            ));
        }
        self.about.push(about);
        Ok(RowId(self.about.len() as u32 - 1))
    }

    /// Frees a row, and the rows of its later dimensions.
    pub(crate) fn release(&mut self, row: RowId) {
        if !self.about(row).is_live {
            return;
        }
        self.drop_storage(row);
        for child in std::mem::take(&mut self.about[row.0 as usize]).children {
            self.release(child);
        }
        self.free.push(row);
    }

    /// Frees a row's contents. It keeps its length, and is zeros when next touched.
    pub(crate) fn deallocate(&mut self, row: RowId) {
        if self.about(row).is_live {
            self.drop_storage(row);
            std::mem::take(&mut self.about[row.0 as usize].children)
                .into_iter()
                .for_each(|child| self.release(child));
        }
    }

    fn drop_storage(&mut self, row: RowId) {
        let base = self.entry(row).base;
        self.break_grid(row);
        self.publish(row, 0, Storage::Absent);
        let capacity = std::mem::take(&mut self.about[row.0 as usize].capacity);
        self.give_back(base, capacity);
    }

    fn give_back(&mut self, base: usize, capacity: u32) {
        if base != 0 {
            self.bytes_used -= 8 * u64::from(capacity);
            // SAFETY: `obtain` gave this block for `capacity` words, and no entry points at it any more.
            unsafe { alloc::dealloc(std::ptr::with_exposed_provenance_mut(base), storage_layout(capacity)) }
        }
    }

    /// Counts `bytes` more, or fewer, against the run's memory limit. For heaps that services keep.
    pub(crate) fn account(&mut self, bytes: i64) -> Result<(), Trap> {
        let used = self.bytes_used.saturating_add_signed(bytes);
        if bytes > 0 && used > self.byte_limit {
            let detail = format!("{bytes} more bytes would pass the limit of {} MB", self.byte_limit >> 20);
            return Err(Trap::stop("MEMORY LIMIT", detail));
        }
        self.bytes_used = used;
        Ok(())
    }

    fn obtain(&mut self, words: u32) -> Result<usize, Trap> {
        self.account(8 * i64::from(words))?;
        // SAFETY: the padding keeps the size above zero.
        let base = unsafe { alloc::alloc_zeroed(storage_layout(words)) };
        if base.is_null() {
            self.bytes_used -= 8 * u64::from(words);
            return Err(Trap::stop(
                "MEMORY LIMIT",
                format!("the host has no room for a row of {words} words"),
            ));
        }
        Ok(base.expose_provenance())
    }

    /// Gives a row its storage, if it has none. It is not tiny afterwards.
    #[inline]
    pub(crate) fn touch(&mut self, row: RowId) -> Result<(), Trap> {
        self.touch_lightly(row)?;
        if self.entry(row).tiny != 0 {
            self.widen(row);
        }
        Ok(())
    }

    /// Gives a row its storage, if it has none.
    #[inline]
    pub(crate) fn touch_lightly(&mut self, row: RowId) -> Result<(), Trap> {
        if self.entry(row).base != 0 || self.words(row) == 0 { Ok(()) } else { self.make_present(row) }
    }

    /// Touches a row, and the rows of its later dimensions.
    pub(crate) fn touch_whole(&mut self, row: RowId) -> Result<(), Trap> {
        self.touch_lightly(row)?;
        self.about(row).children.clone().into_iter().try_for_each(|child| self.touch_whole(child))
    }

    fn make_present(&mut self, row: RowId) -> Result<(), Trap> {
        if self.window(row).is_some() {
            return Err(Trap::invalid("a descriptor of absolute addresses needs a subscript here"));
        }
        let words = self.words(row);
        let has_table = self.may_be_grid(row);
        let capacity = if has_table { grid::capacity(words) } else { words };
        let base = self.obtain(capacity)?;
        let about = &mut self.about[row.0 as usize];
        about.capacity = capacity;
        let storage = match about {
            About { shape: Some(_), .. } => Storage::Tagged,
            About { is_text, site, .. } if *is_text || self.text_sites.contains(site) => Storage::Packed,
            About { dimension: 0, element_bits: 48, site, .. }
                if words >= LONG_ROW && !self.wide_sites.contains(site) =>
            {
                Storage::Tiny
            }
            _ => Storage::Plain,
        };
        self.publish(row, base, storage);
        self.add_children(row, 0)?;
        if has_table {
            self.start_grid(row);
        }
        Ok(())
    }

    fn add_children(&mut self, row: RowId, from: u32) -> Result<(), Trap> {
        let About { shape: Some(shape), site, dimension, .. } = self.about(row) else { return Ok(()) };
        let (shape, site, dimension) = (shape.clone(), *site, dimension + 1);
        for index in from..self.words(row) {
            let child = self.add_dimension(&shape, site, dimension)?;
            self.about[row.0 as usize].children.push(child.row());
            self.set(row, index, child.cell())?;
        }
        Ok(())
    }

    /// Changes a row's length, for every descriptor of it. What is not retained is zeros.
    /// The new length is rounded up to whole elements of the declared class.
    pub(crate) fn resize(&mut self, row: RowId, size: Size, elements: u64, retain: bool) -> Result<(), Trap> {
        let bits = checked_bits(elements, size)?.next_multiple_of(self.about(row).element_bits.max(1).into());
        checked_bits(bits.div_ceil(48), Size::Single)?;
        if !self.about(row).is_live {
            return Err(Trap::invalid("the array to resize does not exist"));
        }
        let (storage, old, old_words) = (self.storage(row), self.entry(row).base, self.words(row));
        let words = bits.div_ceil(48) as u32;
        if !retain || storage == Storage::Absent || words == 0 {
            self.deallocate(row);
            self.about[row.0 as usize].bits = bits;
            return Ok(());
        }
        let base = self.obtain(words)?;
        self.break_grid(row);
        let word_bytes = match storage {
            Storage::Tiny => 1,
            Storage::Packed => 6,
            _ => 8,
        };
        let kept = words.min(old_words) as usize * word_bytes;
        // SAFETY: the two blocks are distinct, and each has room for the shorter length.
        unsafe {
            let (from, to) =
                (std::ptr::with_exposed_provenance::<u8>(old), std::ptr::with_exposed_provenance_mut(base));
            std::ptr::copy_nonoverlapping(from, to, kept);
        }
        let about = &mut self.about[row.0 as usize];
        about.bits = bits;
        let capacity = std::mem::replace(&mut about.capacity, words);
        self.publish(row, base, storage);
        self.give_back(old, capacity);
        self.add_children(row, old_words)
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        (1..self.about.len() as u32).for_each(|row| self.drop_storage(RowId(row)));
    }
}
