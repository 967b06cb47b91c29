//! `run`, and its statistics.

use saguaro_runtime::Machine;

use super::arguments::Run;
use super::profile::ROWS;
use super::{Console, SUCCESS};
use crate::profile::{self, text};
use crate::session::Session;
use crate::{Error, Options, Program, signals};

impl Run {
    /// Compiles the program, and sets up its run.
    pub fn prepare(&self, console: &Console) -> Result<(Session, Program), Error> {
        let (session, program) = (self.session()?, self.source.program(&self.program, console)?);
        // ALGOL W takes the text for its run-time options.
        let takes_text = !program.code.parameters.is_empty() || program.code.language == "algolw";
        if !self.text.is_empty() && !takes_text {
            console.say("warning: the text after `--` is not used, since the program has no parameter");
        }
        for folder in self.library_path.iter().filter(|folder| !folder.is_dir()) {
            console.say(format_args!("warning: --library-path {} is not a folder", folder.display()));
        }
        Ok((session, program))
    }

    fn session(&self) -> Result<Session, Error> {
        let root = &self.source.root;
        root.read_dir().map_err(Error::file(root))?;
        let (tier, arithmetic) = (self.tier, self.arithmetic);
        let mut session = Session::new(&Options {
            tier,
            arithmetic,
            root: root.clone(),
            parameter: self.text.join(" "),
            library_path: self.library_path.clone(),
        });
        let machine = &mut session.machine;
        machine.equations = self.source.file.clone();
        (machine.memory_bytes, machine.stack_cells) = (u64::from(self.memory) << 20, self.stack);
        (machine.processor_time, machine.dump_on_fault) = (self.cpu_time, self.dump);
        (session.jit.stress, session.jit.perf_map) = (self.stress, self.perf_map);
        session.jit.warm_up = self.warm_up.into();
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
    let (session, program) = arguments.prepare(console)?;
    let (host, guard) =
        (console.host(&arguments.source.root), |machine: &Machine| arguments.guard(machine, console));
    let ending = if program.code.property("statistics").is_some() {
        let (profile, ending) = profile::count(&session, &program, host, guard)?;
        console.say(text::report(&profile, ROWS));
        ending
    } else if arguments.stats {
        let (profile, ending) = profile::sample(&session, &program, host, guard)?;
        console.say(text::statistics(&profile, ROWS));
        ending
    } else {
        session.run(&program.code, host, |machine| guard(machine))?
    };
    ending?;
    Ok(SUCCESS)
}
