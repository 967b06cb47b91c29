//! Runs a program in the interpreter and with the JIT at once, and compares the two machines as they go.
//!
//! Both tiers count loop turns and calls alike, so a count names the same moment in each. The interpreter
//! leads: at each checkpoint it sends a copy of its state, and the count to the next. The other machine
//! compares itself with the copy when it gets there, and sends it back to be used again.

mod naming;
mod snapshot;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, Sender, channel};

use saguaro_runtime::host::{Host, Rehearsal};
use saguaro_runtime::machine::{Observer, Position};
use saguaro_runtime::{Failure, Machine, Trap};

pub use self::snapshot::Difference;
use self::snapshot::Snapshot;
use crate::session::Session;
use crate::{Error, Program, Tier};

pub const NAMES: [&str; 2] = ["the interpreter", "native code"];

/// How far the interpreter may get ahead, in checkpoints and in the words of their snapshots.
const LEAD: usize = 64;
const LEAD_WORDS: usize = 1 << 20;

/// Stops that come from outside, and so at no particular turn.
const OUTSIDE_STOPS: [&str; 2] = ["INTERRUPTED", "PROCESSOR TIME EXCEEDED"];

/// Where the checkpoints fall.
#[derive(Clone, Copy, Default)]
pub struct Schedule {
    /// A fixed number of turns between them.
    pub interval: Option<u64>,
    /// From this turn on, every turn is one.
    pub every_turn_from: Option<u64>,
}

impl Schedule {
    /// The turns until the next checkpoint. They grow with the run, and with what a checkpoint costs.
    /// They are uneven, so that no loop is always stopped in the same phase.
    fn period(self, turn: u64, cost: usize) -> u64 {
        let longest = (turn / 8).clamp(32, 1 << 14).max(cost as u64 / 4);
        let scattered = (turn + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        let period = self.interval.unwrap_or(1 + scattered % longest);
        period.min(self.every_turn_from.map_or(u64::MAX, |first| first.saturating_sub(turn).max(1)))
    }
}

pub struct Mismatch {
    /// The checkpoint's number, from 1, and its turn. `None` for what is compared after the run.
    pub checkpoint: Option<(u64, u64)>,
    /// Where the interpreter stood.
    pub position: Option<Position>,
    pub difference: Difference,
}

#[derive(Clone, Default)]
pub struct Progress {
    /// The checkpoints that agreed, and the turn and place of the last.
    pub checkpoints: u64,
    pub agreed_turn: u64,
    pub agreed_position: Option<Position>,
    /// The loop turns and calls of the second machine, and those of them that were native.
    pub turns: u64,
    pub native_turns: u64,
}

pub struct Verdict {
    pub progress: Progress,
    pub units: usize,
    pub mismatch: Option<Mismatch>,
    /// How the interpreter's run ended, unless a mismatch cut it short.
    pub failure: Option<Failure>,
    /// The user, a limit or a failure of standard output stopped the run, so its end was not compared.
    pub is_partial: bool,
}

enum Message {
    Checkpoint { snapshot: Box<Snapshot>, period: u64 },
    End(Option<Failure>),
}

const ABANDONED: &str = "ABANDONED";

fn abandon() -> Trap {
    Trap::stop(ABANDONED, "the comparison is over")
}

struct Leader {
    schedule: Schedule,
    turn: u64,
    period: u64,
    messages: Sender<Message>,
    returned: Receiver<Box<Snapshot>>,
    /// The snapshots that have not come back, and their cost.
    lead: (usize, usize),
}

impl Observer for Leader {
    fn period(&mut self) -> Option<u64> {
        Some(self.period)
    }

    fn tick(&mut self, machine: &mut Machine) -> Result<(), Trap> {
        let mut spare = self.returned.try_recv().ok();
        let mut snapshot = loop {
            if let Some(snapshot) = &spare {
                self.lead = (self.lead.0 - 1, self.lead.1 - snapshot.cost());
            }
            if self.lead.0 < LEAD && self.lead.1 < LEAD_WORDS {
                break spare.unwrap_or_default();
            }
            spare = Some(self.returned.recv().map_err(|_| abandon())?);
        };
        snapshot.take(machine);
        self.lead = (self.lead.0 + 1, self.lead.1 + snapshot.cost());
        self.turn += self.period;
        self.period = self.schedule.period(self.turn, snapshot.cost());
        self.messages.send(Message::Checkpoint { snapshot, period: self.period }).map_err(|_| abandon())
    }
}

struct Follower {
    period: u64,
    progress: Progress,
    agreed_step: Option<u32>,
    messages: Receiver<Message>,
    returned: Sender<Box<Snapshot>>,
    mismatch: Option<Mismatch>,
    show: Box<dyn FnMut(&Progress) + Send>,
}

fn ending(failure: Option<&Failure>) -> String {
    failure.map_or("ended normally".to_owned(), |failure| format!("faulted: {failure}"))
}

impl Follower {
    fn differ(&mut self, position: Option<Position>, difference: Difference) {
        let checkpoint = Some((self.progress.checkpoints + 1, self.progress.agreed_turn + self.period));
        self.mismatch = Some(Mismatch { checkpoint, position, difference });
    }

    fn count(&mut self, machine: &Machine) {
        (self.progress.turns, self.progress.native_turns) = (machine.turns(), machine.native_turns());
    }

    fn check(&mut self, machine: &Machine) -> Option<()> {
        match self.messages.recv().ok()? {
            Message::Checkpoint { snapshot, period } => {
                if let Some(difference) = snapshot.compare(machine) {
                    self.differ(Some(machine.code.position(snapshot.step())), difference);
                    return None;
                }
                self.progress.checkpoints += 1;
                self.progress.agreed_turn += std::mem::replace(&mut self.period, period);
                self.agreed_step = Some(snapshot.step());
                self.count(machine);
                (self.show)(&self.progress);
                // The interpreter may have ended already.
                self.returned.send(snapshot).ok();
                Some(())
            }
            Message::End(failure) => {
                let native = format!("went on in {}", machine.code.position(machine.at.step));
                let difference = Difference::new("the end of the run", ending(failure.as_ref()), native);
                self.differ(failure.and_then(|failure| failure.calls.into_iter().next()), difference);
                None
            }
        }
    }

    fn finish(&mut self, machine: &Machine, own: Option<&Failure>) {
        self.count(machine);
        self.progress.agreed_position = self.agreed_step.map(|step| machine.code.position(step));
        let (position, interpreted) = match self.mismatch.is_none().then(|| self.messages.recv()) {
            Some(Ok(Message::Checkpoint { snapshot, .. })) => {
                let position = machine.code.position(snapshot.step());
                (Some(position.clone()), format!("went on in {position}"))
            }
            Some(Ok(Message::End(failure))) if failure.as_ref() != own => {
                let position = failure.as_ref().or(own).and_then(|failure| failure.calls.first().cloned());
                (position, ending(failure.as_ref()))
            }
            _ => return,
        };
        self.differ(position, Difference::new("the end of the run", interpreted, ending(own)));
    }
}

struct Shared(Rc<RefCell<Follower>>);

impl Observer for Shared {
    fn period(&mut self) -> Option<u64> {
        Some(self.0.borrow().period)
    }

    fn tick(&mut self, machine: &mut Machine) -> Result<(), Trap> {
        let mut follower = self.0.borrow_mut();
        if follower.mismatch.is_some() { None } else { follower.check(machine) }.ok_or_else(abandon)
    }
}

/// Runs both. Only the interpreter's run takes effect, and its files are written only if the two agree.
/// `guard` is given the interpreter's machine before it starts.
pub fn run(
    session: &Session,
    program: &Program,
    host: Box<dyn Host>,
    schedule: Schedule,
    guard: impl FnOnce(&Machine) + Send,
    show: Box<dyn FnMut(&Progress) + Send>,
) -> Result<Verdict, Error> {
    let (rehearsal, [first_host, second_host]) = Rehearsal::new(host);
    let ((sender, messages), (returned, receiver), period) = (channel(), channel(), schedule.period(0, 0));
    let leader =
        Leader { schedule, turn: 0, period, messages: sender.clone(), returned: receiver, lead: (0, 0) };
    let lead = move || {
        Session { tier: Tier::Interp, ..session.clone() }.with_machine(first_host, move |machine, _| {
            guard(machine);
            machine.observe(Box::new(leader));
            let failure = machine.run(program.code.clone()).err();
            sender.send(Message::End(failure.clone())).ok();
            failure
        })
    };
    let progress = Progress::default();
    let follower = Follower { period, progress, agreed_step: None, messages, returned, mismatch: None, show };
    let (failure, followed) = std::thread::scope(|scope| {
        let leading = std::thread::Builder::new().spawn_scoped(scope, lead)?;
        let followed = session.with_machine(second_host, move |machine, journal| {
            let follower = Rc::new(RefCell::new(follower));
            machine.observe(Box::new(Shared(follower.clone())));
            let own = machine.run(program.code.clone()).err();
            let mut follower = follower.borrow_mut();
            follower.finish(machine, own.as_ref());
            (follower.progress.clone(), follower.mismatch.take(), journal.read().units.len())
        });
        Ok::<_, Error>((leading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?, followed?))
    })?;
    let (progress, mut mismatch, units) = followed;
    let failure = failure.filter(|failure| failure.name != ABANDONED);
    let is_partial = rehearsal.output_failed()
        || failure.as_ref().is_some_and(|failure| OUTSIDE_STOPS.contains(&failure.name.as_str()));
    let written = Error::file("the program's files".as_ref());
    if is_partial {
        mismatch = None;
    } else if mismatch.is_none() {
        mismatch = rehearsal.difference(NAMES).map_err(written)?.map(|subject| Mismatch {
            checkpoint: None,
            position: None,
            difference: Difference::new(subject, "", ""),
        });
    }
    if mismatch.is_none() {
        rehearsal.commit().map_err(Error::file("the program's files".as_ref()))?;
    }
    Ok(Verdict { progress, units, failure: failure.filter(|_| mismatch.is_none()), mismatch, is_partial })
}
