//! The table of rows, which descriptors index, and the rows' storage.
//!
//! A row has no storage until it is touched. It then holds cells, or bytes at six to a word once it has
//! been used as characters. Its table entry has one length for each kind of storage and only one is not
//! zero, so a single comparison checks presence, kind and bounds.

use std::alloc::{self, Layout};
use std::rc::Rc;
use std::slice;

use saguaro_ir::code_file::Size;
use saguaro_ir::{Fault, Word};

use super::{Arena, layout};
use crate::Trap;
use crate::cell::{Cell, Descriptor};

pub const MAX_ROW_WORDS: u64 = (1 << 28) - 1;

/// Bytes after a row's last, so that native code may load eight at any place in it.
const PADDING: usize = 8;

/// Row 0 is never given out, so its length is always zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RowId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Absent,
    /// Cells that are all single operands. A double is two of them.
    Plain,
    /// Bytes.
    Packed,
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
    _unused: u32,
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
}

pub struct Rows {
    arena: Arena,
    about: Vec<About>,
    free: Vec<RowId>,
    /// Declarations whose word rows have been used as characters.
    text_sites: rustc_hash::FxHashSet<u32>,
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
        Self { arena, about, free: Vec::new(), text_sites: Default::default(), bytes_used: 0, byte_limit }
    }

    #[inline(always)]
    fn entry_pointer(&self, row: RowId) -> *mut RowEntry {
        self.arena
            .at(layout::ROWS + (row.0 & ((1 << Descriptor::ROW_BITS) - 1)) as usize * size_of::<RowEntry>())
    }

    #[inline(always)]
    pub fn entry(&self, row: RowId) -> RowEntry {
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
            Storage::Packed => (entry.packed, entry.bytes) = (words, 6 * words),
        }
        entry.characters = entry.bytes.min((self.about(row).bits / 8) as u32);
        // SAFETY: as in `entry`.
        unsafe { self.entry_pointer(row).write(entry) }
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
            _ => Storage::Absent,
        }
    }

    #[inline]
    pub fn words(&self, row: RowId) -> u32 {
        self.about(row).bits.div_ceil(48) as u32
    }

    /// The elements that a subscript can reach, in the descriptor's own size.
    #[inline]
    pub fn length(&self, descriptor: Descriptor) -> u32 {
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
    pub fn declared_length(&self, row: RowId, dimension: usize) -> Option<u32> {
        let about = self.about(row);
        about.shape.as_ref()?.1.get(usize::from(about.dimension) + dimension).copied()
    }

    /// The step that declared the row's array (0 if none did), and which dimension the row is.
    pub fn origin(&self, row: RowId) -> (u32, u8) {
        (self.about(row).site, self.about(row).dimension)
    }

    /// Every row in use.
    pub fn live(&self) -> impl Iterator<Item = RowId> + '_ {
        (0..self.about.len() as u32).map(RowId).filter(|&row| self.about(row).is_live)
    }

    /// A new row of zeros.
    pub fn allocate(&mut self, size: Size, elements: u64) -> Result<Descriptor, Trap> {
        let about =
            About { bits: checked_bits(elements, size)?, is_text: size.is_character(), ..About::default() };
        Ok(Descriptor::new(self.add(about)?, size))
    }

    /// A new array with one length for each dimension, declared by the step `site`.
    pub fn declare(&mut self, size: Size, lengths: &[u64], site: u32) -> Result<Descriptor, Trap> {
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
    pub fn release(&mut self, row: RowId) {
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
    pub fn deallocate(&mut self, row: RowId) {
        if self.about(row).is_live {
            self.drop_storage(row);
            std::mem::take(&mut self.about[row.0 as usize].children)
                .into_iter()
                .for_each(|child| self.release(child));
        }
    }

    fn drop_storage(&mut self, row: RowId) {
        let base = self.entry(row).base;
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
    pub fn account(&mut self, bytes: i64) -> Result<(), Trap> {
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

    /// Gives a row its storage, if it has none.
    #[inline]
    pub fn touch(&mut self, row: RowId) -> Result<(), Trap> {
        if self.entry(row).base != 0 || self.words(row) == 0 { Ok(()) } else { self.make_present(row) }
    }

    /// Touches a row, and the rows of its later dimensions.
    pub fn touch_whole(&mut self, row: RowId) -> Result<(), Trap> {
        self.touch(row)?;
        self.about(row).children.clone().into_iter().try_for_each(|child| self.touch_whole(child))
    }

    fn make_present(&mut self, row: RowId) -> Result<(), Trap> {
        let words = self.words(row);
        let base = self.obtain(words)?;
        let about = &mut self.about[row.0 as usize];
        about.capacity = words;
        let storage = match about {
            About { shape: Some(_), .. } => Storage::Tagged,
            About { is_text, site, .. } if *is_text || self.text_sites.contains(site) => Storage::Packed,
            _ => Storage::Plain,
        };
        self.publish(row, base, storage);
        self.add_children(row, 0)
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
    pub fn resize(&mut self, row: RowId, size: Size, elements: u64, retain: bool) -> Result<(), Trap> {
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
        let kept = words.min(old_words) as usize * if storage == Storage::Packed { 6 } else { 8 };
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

    /// Exchanges the lengths and contents of two rows.
    pub fn swap(&mut self, first: RowId, second: RowId) {
        if self.about(first).is_live && self.about(second).is_live {
            let [a, b] = [first, second].map(|row| (self.entry(row).base, self.storage(row)));
            self.about.swap(first.0 as usize, second.0 as usize);
            self.publish(first, b.0, b.1);
            self.publish(second, a.0, a.1);
        }
    }

    /// The cells of a plain or tagged row; none for another.
    #[inline(always)]
    pub fn cells(&self, row: RowId) -> &[Cell] {
        let entry = self.entry(row);
        // SAFETY: `publish` sets a length only with a block of that many cells; it lasts while `self` is borrowed.
        unsafe { view(entry.base, entry.plain | entry.tagged) }
    }

    /// The cells of a plain row; none for another. Only single operands may be put there.
    #[inline(always)]
    pub fn plain_mut(&mut self, row: RowId) -> &mut [Cell] {
        let entry = self.entry(row);
        // SAFETY: as in `cells`, and the borrow is exclusive.
        unsafe { view(entry.base, entry.plain) }
    }

    /// The bytes of a packed row; none for another.
    #[inline(always)]
    pub fn packed(&self, row: RowId) -> &[u8] {
        let entry = self.entry(row);
        // SAFETY: as in `cells`.
        unsafe { view(entry.base, entry.bytes) }
    }

    /// The row as bytes, which it stays.
    #[inline]
    pub fn bytes(&mut self, row: RowId) -> Result<&mut [u8], Trap> {
        if self.entry(row).bytes == 0 {
            self.pack(row)?;
        }
        let entry = self.entry(row);
        // SAFETY: as in `plain_mut`.
        Ok(unsafe { view(entry.base, entry.bytes) })
    }

    /// Two rows as bytes. The source is `None` if it is the destination.
    #[inline]
    pub fn two(&mut self, destination: RowId, source: RowId) -> Result<(&mut [u8], Option<&[u8]>), Trap> {
        self.bytes(source)?;
        self.bytes(destination)?;
        let (to, from) = (self.entry(destination), self.entry(source));
        // SAFETY: as in `plain_mut`; different entries have different blocks.
        Ok(unsafe {
            (view(to.base, to.bytes), (destination != source).then(|| &*view(from.base, from.bytes)))
        })
    }

    /// The cells of two plain rows; none for another. The source is `None` if it is the destination.
    #[inline]
    pub fn two_plain(&mut self, destination: RowId, source: RowId) -> (&mut [Cell], Option<&[Cell]>) {
        let (to, from) = (self.entry(destination), self.entry(source));
        // SAFETY: as in `two`.
        unsafe { (view(to.base, to.plain), (destination != source).then(|| &*view(from.base, from.plain))) }
    }

    fn pack(&mut self, row: RowId) -> Result<(), Trap> {
        if self.words(row) == 0 {
            return Ok(());
        }
        let is_guarded =
            self.about(row).shape.is_some() || self.cells(row).iter().any(|cell| cell.tag().is_protected());
        if is_guarded {
            return Err(Trap::fault(Fault::StringProtect, "the row holds protected words"));
        }
        let about = &mut self.about[row.0 as usize];
        if !std::mem::replace(&mut about.is_text, true) && about.site != 0 {
            self.text_sites.insert(about.site);
        }
        let (base, count) = (self.entry(row).base, self.cells(row).len());
        if base == 0 {
            return self.make_present(row);
        }
        // SAFETY: as in `plain_mut`. Each word is read before the shorter one that replaces it is written.
        let bytes: &mut [u8] = unsafe { view(base, 8 * count as u32) };
        for index in 0..count {
            let cell = Cell(u64::from_ne_bytes(std::array::from_fn(|byte| bytes[8 * index + byte])));
            bytes[6 * index..][..6].copy_from_slice(&cell.word().to_bytes());
        }
        self.publish(row, base, Storage::Packed);
        Ok(())
    }

    fn unpack(&mut self, row: RowId) {
        let RowEntry { base, packed, .. } = self.entry(row);
        // SAFETY: every block has room for its words as cells. Going down, nothing is overwritten unread.
        let bytes: &mut [u8] = unsafe { view(base, 8 * packed) };
        for index in (0..packed as usize).rev() {
            let word = Word::from_bytes(std::array::from_fn(|byte| bytes[6 * index + byte]));
            bytes[8 * index..][..8].copy_from_slice(&word.bits().to_ne_bytes());
        }
    }

    /// A word, without touching the row. `None` past its end.
    #[inline]
    pub fn peek(&self, row: RowId, index: u32) -> Option<Cell> {
        let index = index as usize;
        if let Some(&cell) = self.cells(row).get(index) {
            return Some(cell);
        }
        match self.packed(row).get(6 * index..).and_then(<[u8]>::first_chunk) {
            Some(&bytes) => Some(Cell::raw(Word::from_bytes(bytes))),
            None => (index < self.words(row) as usize).then_some(Cell::ZERO),
        }
    }

    /// A word. The row's kind of storage stays.
    #[inline]
    pub fn get(&mut self, row: RowId, index: u32) -> Result<Cell, Trap> {
        self.touch(row)?;
        self.peek(row, index).ok_or_else(|| self.past_end(row, index))
    }

    /// Overwrites a word. The row's kind of storage stays, unless the cell is not a single operand.
    #[inline]
    pub fn set(&mut self, row: RowId, index: u32, cell: Cell) -> Result<(), Trap> {
        self.touch(row)?;
        if index >= self.words(row) {
            return Err(self.past_end(row, index));
        }
        let (entry, index) = (self.entry(row), index as usize);
        if entry.packed != 0 && cell.is_single() {
            self.bytes(row)?[6 * index..][..6].copy_from_slice(&cell.word().to_bytes());
            return Ok(());
        }
        if !cell.is_single() && entry.tagged == 0 {
            self.unpack(row);
            self.publish(row, entry.base, Storage::Tagged);
        }
        // SAFETY: as in `plain_mut`; the row now holds cells.
        let cells = unsafe { view(entry.base, self.words(row)) };
        cells[index] = cell;
        Ok(())
    }

    /// Copies out the bytes from `offset`, and says how many the row had. Its kind of storage stays.
    pub fn read_bytes(&self, row: RowId, offset: usize, into: &mut [u8]) -> usize {
        let count = into.len().min((6 * self.words(row) as usize).saturating_sub(offset));
        if let Some(bytes) = self.packed(row).get(offset..offset + count) {
            into[..count].copy_from_slice(bytes);
            return count;
        }
        let mut done = 0;
        while done < count {
            let (index, skip) = ((offset + done) / 6, (offset + done) % 6);
            let bytes = self.peek(row, index as u32).unwrap_or_default().word().to_bytes();
            let taken = (6 - skip).min(count - done);
            into[done..][..taken].copy_from_slice(&bytes[skip..][..taken]);
            done += taken;
        }
        count
    }

    /// Copies bytes in at `offset`, and says how many fitted. The row's kind of storage stays.
    pub fn write_bytes(&mut self, row: RowId, offset: usize, from: &[u8]) -> Result<usize, Trap> {
        self.touch(row)?;
        let count = from.len().min((6 * self.words(row) as usize).saturating_sub(offset));
        if count > 0 && self.storage(row) != Storage::Plain {
            self.bytes(row)?[offset..][..count].copy_from_slice(&from[..count]);
            return Ok(count);
        }
        let (cells, mut done) = (self.plain_mut(row), 0);
        while done < count {
            let (cell, skip) = (&mut cells[(offset + done) / 6], (offset + done) % 6);
            let (mut bytes, taken) = (cell.word().to_bytes(), (6 - skip).min(count - done));
            bytes[skip..][..taken].copy_from_slice(&from[done..][..taken]);
            *cell = Cell::from_word(Word::from_bytes(bytes));
            done += taken;
        }
        Ok(count)
    }

    #[cold]
    fn past_end(&self, row: RowId, index: u32) -> Trap {
        Trap::fault(
            Fault::InvalidIndex,
            format!("word {index} is outside a row of {} words", self.words(row)),
        )
    }
}

/// # Safety
/// Unless `length` is zero, `base` must be a block of at least that many `T`, not otherwise borrowed.
#[inline(always)]
unsafe fn view<'a, T>(base: usize, length: u32) -> &'a mut [T] {
    if length == 0 {
        return &mut [];
    }
    // SAFETY: the caller's promise.
    unsafe { slice::from_raw_parts_mut(std::ptr::with_exposed_provenance_mut(base), length as usize) }
}

impl Drop for Rows {
    fn drop(&mut self) {
        (1..self.about.len() as u32).for_each(|row| self.drop_storage(RowId(row)));
    }
}
