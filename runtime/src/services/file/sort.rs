//! The runs of a sort.

use saguaro_ir::code_file::Size;
use saguaro_ir::service::File;

use super::integer;
use crate::cell::Cell;
use crate::file::{Error, Runs};
use crate::machine::{Held, Possession};
use crate::services::{Arguments, Reply};
use crate::{Machine, Trap};

impl Machine {
    pub(super) fn sort_service(&mut self, service: File, arguments: Arguments) -> Result<Reply, Trap> {
        if service == File::Sort {
            let size = arguments.coded(0, |code| Size::from_code(code as u64))?;
            let words = size.words(arguments.integer(1)?.clamp(1, 1 << 20) as u64);
            let sort = self.services.files.sorts.insert(Runs::new(6 * words as usize));
            self.own(Possession::Held(Held::Sort(sort)));
            return Ok(integer(sort as i64));
        }
        let runs = self.services.files.sorts.get_mut(arguments.integer(0)? as usize);
        let runs = runs.ok_or_else(|| Trap::invalid("no sort is under way"))?;
        if service == File::SortCapacity {
            return Ok(integer(runs.batch() as i64));
        }
        let (run, row) = (arguments.integer(1)?.max(0) as usize, arguments.descriptor(2)?.row());
        if service == File::SortSpill {
            let mut record = smallvec::SmallVec::<[u8; 256]>::from_elem(0, runs.record_bytes());
            self.rows.read_bytes(row, 0, &mut record);
            runs.push(self.host.disk(), run, &record).map_err(Error::from)?;
            return Ok(Reply::Nothing);
        }
        let record = runs.pop(run).map_err(Error::from)?;
        record.map(|record| self.rows.write_bytes(row, 0, record)).transpose()?;
        Ok(Cell::boolean(record.is_none()).into())
    }

    pub(in crate::services) fn end_sort(&mut self, sort: usize) {
        self.services.files.sorts.remove(sort);
    }
}
