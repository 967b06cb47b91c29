//! What the operating system would do for a program, entered as on the mainframe: MKST, NAMC, ENTR.

pub(crate) mod algolw;
mod block;
mod control;
mod dump;
mod editing;
mod file;
pub(crate) mod library;
mod message;
mod supervisor;
mod systems;
pub(crate) mod task;
mod text;
mod univac;

use rustc_hash::FxHashMap;
use saguaro_ir::service::Service;
use smallvec::SmallVec;

use crate::cell::{Cell, Descriptor, Item};
use crate::text::heap::Heap;
use crate::{Machine, Trap, math};

/// What the services keep between calls.
#[derive(Default)]
pub(crate) struct Services {
    algolw: Option<Box<algolw::State>>,
    univac: univac::State,
    strings: Heap,
    transfers: editing::Transfers,
    files: file::State,
    /// The row of the picture whose repeats were last filled in.
    picture: Option<crate::memory::RowId>,
    pub tasks: task::Variables,
    interrupts: task::Interrupts,
    libraries: library::Libraries,
    instances: FxHashMap<u32, control::Instance>,
    pub underflowed_double: bool,
}

/// How a service ends.
pub(crate) enum Reply {
    Nothing,
    Value(Item),
    /// It has sent the machine elsewhere, and the stack is as it should be there.
    Moved,
}

impl<T: Into<Item>> From<T> for Reply {
    fn from(value: T) -> Self {
        Self::Value(value.into())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Arguments<'a>(pub &'a [Item]);

impl Arguments<'_> {
    #[inline]
    pub fn item(self, index: usize) -> Result<Item, Trap> {
        self.0.get(index).copied().ok_or_else(|| Trap::invalid("a service was given too few arguments"))
    }

    #[inline]
    pub fn cell(self, index: usize) -> Result<Cell, Trap> {
        self.item(index).map(Item::first)
    }

    #[inline]
    pub fn integer(self, index: usize) -> Result<i64, Trap> {
        Ok(self.item(index)?.round()?)
    }

    #[inline]
    pub fn truth(self, index: usize) -> Result<bool, Trap> {
        self.cell(index).map(Cell::is_true)
    }

    #[inline]
    pub fn descriptor(self, index: usize) -> Result<Descriptor, Trap> {
        Descriptor::of(self.cell(index)?)
            .ok_or_else(|| Trap::invalid("the array reference or pointer has not been assigned"))
    }

    /// The member of an enumeration that an argument numbers.
    #[inline]
    pub fn coded<T>(self, index: usize, decode: impl FnOnce(i64) -> Option<T>) -> Result<T, Trap> {
        let code = self.integer(index)?;
        decode(code).ok_or_else(|| Trap::invalid(format!("a service was given the unknown code {code}")))
    }
}

impl Machine {
    /// ENTR of a service. The call stays on the stack until the service is done.
    pub(crate) fn serve(&mut self, number: u32) -> Result<(), Trap> {
        let (mut items, mut address) = (SmallVec::<[Item; 8]>::new(), self.at.mark + 2);
        // Single cells are written in place, which is much quicker than pushing them.
        let cells = (address..self.at.top).map(|address| self.arena.get(address));
        items.extend(cells.take_while(|cell| !cell.is_half()).map(Item::One));
        address += items.len() as u32;
        while address < self.at.top {
            let cell = self.arena.get(address);
            address += 1;
            items.push(if cell.is_half() && address < self.at.top {
                address += 1;
                Item::pair(cell, Cell::raw(self.image(self.arena.get(address - 1))))
            } else {
                cell.into()
            });
        }
        let arguments = Arguments(&items);
        let reply = match self.code.services[number as usize] {
            Service::AlgolW(service) => self.algolw_service(service, arguments)?,
            Service::Block(service) => self.block_service(service, arguments)?,
            Service::Control(service) => self.control_service(service, arguments)?,
            Service::Editing(service) => self.editing_service(service, arguments)?,
            Service::Event(service) => self.event_service(service, arguments)?,
            Service::Library(service) => self.library_service(service, arguments)?,
            Service::File(service) => self.file_service(service, arguments)?,
            Service::Math(service) => self.math_service(service, &items)?.into(),
            Service::Runner(service) => self.runner_service(service, arguments)?,
            Service::Systems(service) => self.systems_service(service, arguments)?,
            Service::Task(service) => self.task_service(service, arguments)?,
            Service::Text(service) => self.text_service(service, arguments)?.into(),
            Service::Univac(service) => self.univac_service(service, arguments)?,
        };
        if !matches!(reply, Reply::Moved) {
            self.drop_call()?;
        }
        if let Reply::Value(item) = reply {
            self.push(item);
        }
        Ok(())
    }

    /// A service that only computes. `None` if it would fault.
    pub(crate) fn serve_purely(&mut self, number: u32, items: &[Item]) -> Option<Item> {
        let service = self.code.services[number as usize];
        match service {
            Service::Math(service) => math::evaluate(self.arithmetic, service, items).ok(),
            Service::Text(service) => self.text_service(service, Arguments(items)).ok(),
            Service::Block(service)
                if let Ok(Reply::Value(item)) = self.block_service(service, Arguments(items)) =>
            {
                Some(item)
            }
            _ => None,
        }
    }

    fn math_service(&mut self, service: saguaro_ir::service::Math, arguments: &[Item]) -> Result<Item, Trap> {
        use saguaro_ir::Fault::ExponentUnderflow;
        match math::evaluate(self.arithmetic, service, arguments) {
            Err(trap) if *trap.cause() == crate::Cause::Fault(ExponentUnderflow) => {
                let is_double = Service::Math(service).result_cells() == 2;
                if self.would_catch(ExponentUnderflow) {
                    // A handler may come back with the result.
                    self.services.underflowed_double = is_double;
                    return self.drop_call().and(Err(trap));
                }
                Ok(if is_double { Item::Double(Default::default()) } else { Cell::ZERO.into() })
            }
            result => result,
        }
    }

    /// The text of a row of 8-bit characters.
    pub(crate) fn text_of(&self, row: Descriptor) -> String {
        saguaro_ir::charset::to_text(&self.bytes_of(row))
    }

    pub(crate) fn bytes_of(&self, row: Descriptor) -> Vec<u8> {
        let mut bytes = vec![0; (u64::from(self.rows.length(row)) * row.size().bits() / 8) as usize];
        self.rows.read_bytes(row.row(), 0, &mut bytes);
        bytes
    }
}
