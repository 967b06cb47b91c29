//! Task variables and their attributes.

use rustc_hash::FxHashMap;
use saguaro_ir::charset;
use saguaro_ir::service::Task;
use saguaro_ir::task::{self, Attribute, Type};

use super::super::{Arguments, Reply};
use crate::cell::Cell;
use crate::operators::shown;
use crate::{Machine, Trap};

const JOB: u32 = 1;
const MAIN: u32 = 2;

#[derive(Default)]
pub(crate) struct Variables {
    made: u32,
    numbers: FxHashMap<(u32, Attribute), Cell>,
    texts: FxHashMap<(u32, Attribute), String>,
}

impl Machine {
    pub(in super::super) fn task_service(
        &mut self,
        service: Task,
        arguments: Arguments,
    ) -> Result<Reply, Trap> {
        let key =
            || Ok::<_, Trap>((arguments.integer(0)? as u32, arguments.coded(1, Attribute::from_number)?));
        Ok(match service {
            Task::Myself => Cell(MAIN.into()).into(),
            Task::MyJob => Cell(JOB.into()).into(),
            Task::Variable => {
                let (place, mut task) = self.follow(arguments.cell(0)?)?;
                if task == Cell::ZERO {
                    self.services.tasks.made += 1;
                    task = Cell((MAIN + self.services.tasks.made).into());
                    self.write(place, task.into())?;
                }
                task.into()
            }
            Task::Get => match key()? {
                (..=MAIN, Attribute::Status) => Cell::integer(task::ACTIVE).into(),
                key if key.1.ty() == Type::Text => {
                    let text = self.services.tasks.texts.get(&key).cloned().unwrap_or_default() + ".";
                    self.services.strings.add(&charset::from_text(&text)).into()
                }
                key => self.services.tasks.numbers.get(&key).copied().unwrap_or(Cell::ZERO).into(),
            },
            Task::Set => {
                match key()? {
                    (..=MAIN, Attribute::Status) if arguments.integer(2)? == task::TERMINATED => {
                        return Err(Trap::stop("TERMINATED", "the program's STATUS was set to TERMINATED"));
                    }
                    key if key.1.ty() == Type::Text => {
                        let text = self.title_argument(arguments, 2)?;
                        self.services.tasks.texts.insert(key, text);
                    }
                    key => drop(self.services.tasks.numbers.insert(key, arguments.cell(2)?)),
                }
                Reply::Nothing
            }
        })
    }

    /// Shows the program's TASKVALUE, unless it is zero.
    pub(crate) fn show_task_value(&mut self) {
        let value = self.services.tasks.numbers.get(&(MAIN, Attribute::TaskValue));
        if let Some(&value) = value.filter(|&&value| value != Cell::ZERO) {
            self.host.write_error(format!("TASKVALUE = {}\n", shown(value.into())).as_bytes());
        }
    }
}
