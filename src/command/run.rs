//! `run`, and its statistics.

use std::fmt::Write;

use saguaro_runtime::Machine;

use super::arguments::Run;
use super::compile::counted;
use super::{Console, SUCCESS};
use crate::session::{Outcome, Session};
use crate::{Error, Options, signals};

impl Run {
    pub fn session(&self) -> Result<Session, Error> {
        let root = &self.source.root;
        root.read_dir().map_err(Error::file(root))?;
        let (tier, arithmetic) = (self.tier, self.arithmetic);
        let mut session =
            Session::new(&Options { tier, arithmetic, root: root.clone(), parameter: self.text.join(" ") });
        let machine = &mut session.machine;
        machine.equations = self.source.file.clone();
        (machine.memory_bytes, machine.stack_cells) = (u64::from(self.memory) << 20, self.stack);
        (machine.processor_time, machine.dump_on_fault) = (self.cpu_time, self.dump);
        session.jit.stress = self.stress;
        Ok(session)
    }

    /// Lets Ctrl-C and the limit on processor time stop a machine.
    pub fn guard(&self, machine: &Machine, console: &Console) {
        if console.is_process() {
            signals::forward_to(machine.remote(), self.cpu_time);
        }
    }
}

pub fn run(arguments: &Run, console: &Console) -> Result<u8, Error> {
    let (session, program) = (arguments.session()?, arguments.source.program(&arguments.program, console)?);
    let outcome = session
        .run(&program, console.host(&arguments.source.root), |machine| arguments.guard(machine, console))?;
    if arguments.stats {
        console.say(statistics(&outcome));
    }
    outcome.ending?;
    Ok(SUCCESS)
}

fn statistics(outcome: &Outcome) -> String {
    let mut text = format!("ran for {:.3} s", outcome.elapsed.as_secs_f64());
    let record = outcome.journal.read();
    write!(text, "\ncompiled {}", counted(record.units.len(), "unit")).ok();
    text
}
