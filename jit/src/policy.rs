//! What is compiled, when, and when again.
//!
//! Code that keeps giving up is made anew, more cautiously at the steps to blame. Each generation waits twice
//! as long as the last, and late ones are cautious everywhere, so recompiling comes to an end.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use saguaro_runtime::Machine;
use saguaro_runtime::code::{Action, Profile};
use saguaro_runtime::native::{Entry, Tier};

use crate::backend::{Backend, Done, Job};
use crate::build::{self, Request, Stock, Why};
use crate::{Deoptimization, Journal, Settings, Unit, explain, tables};

/// The runs of a prologue or a loop before it is watched closely, and between later looks at it.
const WARM: u32 = 400;
const LOOK_AGAIN: u32 = 100;
/// The steps that are watched before compiling, and after one of the first few exits at a place.
const WATCHED: u32 = 600;
const WATCHED_EXITS: u64 = 3;
/// The exits after which the first generation of a unit is replaced.
const PATIENCE: u64 = 12;
/// The steps that are taken to be near enough to an exit to explain it.
const STATEMENT: usize = 32;
const GENERATIONS: u8 = 16;
/// No graph is made in a run shorter than this, nor if graphs have taken more than a share of the run.
const SHORTEST_RUN: Duration = Duration::from_millis(2);
const BUILDING_SHARE: u32 = 4;
/// A unit needs this many times the runs for each that is waiting for the compiler. So the hottest go first, and a
/// later graph is made from a better profile.
const CROWDING: u32 = 3;
/// In a procedure that has been called this often, a loop is compiled as part of it, until the loop has had so
/// many turns in the interpreter.
const CALLS: u32 = 16;
const LONG_LOOP: u32 = 20_000;

#[derive(Default)]
struct Candidate {
    /// The runs in the interpreter since the first countdown ended.
    heat: u32,
    is_watched: bool,
    is_pending: bool,
    generation: u8,
}

/// One compilation of a candidate.
struct Version {
    step: u32,
    cells: u32,
    reasons: std::ops::Range<usize>,
    exits: u64,
    is_current: bool,
}

struct Reason {
    version: usize,
    step: u32,
    why: Why,
    /// Of the step, when it was compiled.
    caution: u8,
    knowledge: u32,
    count: u64,
    /// Its place in the journal.
    entry: Option<usize>,
}

pub struct Jit {
    settings: Settings,
    journal: Journal,
    backend: Option<Backend>,
    stock: Stock,
    candidates: FxHashMap<u32, Candidate>,
    versions: Vec<Version>,
    reasons: Vec<Reason>,
    pending: usize,
    started: Instant,
    building: Duration,
}

/// A measure of what has been seen in the steps from one on. It grows whenever more is.
fn knowledge(machine: &Machine, step: u32) -> u32 {
    machine.code.profiles[step as usize..].iter().take(STATEMENT).map(Profile::knowledge).sum()
}

impl Jit {
    pub fn new(settings: Settings, journal: Journal) -> Self {
        let (stock, candidates, versions, reasons) = Default::default();
        Self {
            settings,
            journal,
            backend: None,
            stock,
            candidates,
            versions,
            reasons,
            pending: 0,
            started: Instant::now(),
            building: Duration::ZERO,
        }
    }

    fn can_afford(&self, heat: u32) -> bool {
        (WARM + heat) / WARM >= CROWDING.saturating_pow(self.pending as u32)
            && self.started.elapsed() >= SHORTEST_RUN.max(self.building * BUILDING_SHARE)
    }

    /// The unit to compile for the sake of a step, if there is one that is due.
    fn due(&mut self, machine: &mut Machine, step: u32) -> Option<u32> {
        let candidate = self.candidates.entry(step).or_default();
        let (heat, prologue) = (candidate.heat, machine.code.procedure_at(step).steps.start);
        candidate.heat = (heat + LOOK_AGAIN).min(1 << 30);
        let is_called = self.candidates.contains_key(&prologue)
            || machine.code.profiles[prologue as usize].countdown <= WARM - CALLS;
        let unit = if is_called && heat < LONG_LOOP { prologue } else { step };
        let (can_afford, candidate) = (self.can_afford(heat), self.candidates.entry(unit).or_default());
        if candidate.is_pending || !can_afford || machine.has_entry(unit) {
            return None;
        }
        if !std::mem::replace(&mut candidate.is_watched, true) {
            machine.watch(WATCHED);
            return None;
        }
        Some(unit)
    }

    /// Makes a unit's graph and hands it over. Says whether there will be a result.
    fn compile(&mut self, machine: &mut Machine, step: u32) -> bool {
        let (candidate, at) = (self.candidates.entry(step).or_default(), self.started.elapsed());
        if candidate.generation == GENERATIONS {
            return false;
        }
        if self.backend.is_none() {
            tables::fill(machine);
            self.backend = Backend::start(self.settings.clone()).ok();
        }
        let name = if self.settings.perf_map || tracing::enabled!(tracing::Level::WARN) {
            let is_loop = machine.code.steps[step as usize].action == Action::Loop;
            format!("{}{}", if is_loop { "loop in " } else { "" }, machine.code.position(step))
        } else {
            String::new()
        };
        let _span = tracing::info_span!("build", unit = name, generation = candidate.generation).entered();
        let Settings { is_eager, warm_up, stress, sabotage, .. } = self.settings;
        let request = Request {
            step,
            caution: candidate.generation / 5,
            is_blind: is_eager && warm_up == 0,
            stress,
            sabotage,
            first_reason: self.reasons.len() as u32,
        };
        let built = build::build(machine, request, &mut self.stock);
        let took = self.started.elapsed() - at;
        self.building += took;
        self.journal.read().building = self.building;
        let (Some(built), Some(backend)) = (built, &self.backend) else {
            tracing::warn!("left to the interpreter");
            candidate.generation = GENERATIONS;
            return false;
        };
        (candidate.generation, candidate.is_pending) = (candidate.generation + 1, true);
        let (version, first) = (self.versions.len(), self.reasons.len());
        self.reasons.extend(built.reasons.iter().map(|&(step, why)| Reason {
            version,
            step,
            why,
            caution: machine.code.profiles[step as usize].misses,
            knowledge: knowledge(machine, step),
            count: 0,
            entry: None,
        }));
        self.versions.push(Version {
            step,
            cells: built.cells,
            reasons: first..self.reasons.len(),
            exits: 0,
            is_current: true,
        });
        machine.add_sites(&built.sites);
        if built.chops {
            machine.chop_natively();
        }
        let unit = Unit {
            step,
            at,
            took,
            inlined: built.inlined,
            fallbacks: built.fallbacks,
            origins: built.origins,
            ..Unit::default()
        };
        backend.submit(Job {
            version,
            graph: built.graph,
            name,
            cells: machine.code.procedure_at(step).cells,
            unit,
        });
        self.pending += 1;
        true
    }

    /// Installs what the compiler has finished.
    fn collect(&mut self, machine: &mut Machine) {
        while let Some(backend) = self.backend.as_ref().filter(|_| self.pending > 0) {
            let done = if self.settings.is_eager {
                Some(backend.done.recv().expect("the compiler's thread is running"))
            } else {
                backend.done.try_recv().ok()
            };
            let Some(Done { version, mut unit, compiling }) = done else { return };
            let Version { step, cells, is_current, .. } = self.versions[version];
            let candidate = self.candidates.entry(step).or_default();
            (self.pending, candidate.is_pending) = (self.pending - 1, false);
            if unit.code.is_empty() {
                candidate.generation = GENERATIONS;
                continue;
            }
            if is_current {
                // SAFETY: the code was lowered from a graph made for this step and depth. The compiler keeps it
                // until this tier is dropped.
                unsafe {
                    machine.install(
                        step,
                        cells,
                        std::mem::transmute::<*const u8, Entry>(std::ptr::with_exposed_provenance(
                            unit.code.start,
                        )),
                    )
                };
            }
            unit.took += compiling;
            let mut record = self.journal.read();
            record.compiling += compiling;
            record.units.push(unit);
        }
    }

    fn record(&mut self, machine: &Machine, reason: usize) {
        let (mut record, Reason { step, why, entry, .. }) = (self.journal.read(), &mut self.reasons[reason]);
        let index = *entry.get_or_insert_with(|| {
            let reason = explain::reason(machine, *why);
            tracing::info!(place = %machine.code.position(*step), reason, "deoptimized");
            record
                .exits
                .iter()
                .position(|known| known.step == *step && known.reason == reason)
                .unwrap_or_else(|| {
                    record.exits.push(Deoptimization { step: *step, count: 0, reason });
                    record.exits.len() - 1
                })
        });
        record.exits[index].count += 1;
    }

    /// Retires a version, and makes the steps that gave it most trouble more cautious; unless the profile has
    /// learnt something there, which may be all that was missing.
    fn blame(&mut self, machine: &mut Machine, version: usize) {
        let version = &mut self.versions[version];
        version.is_current = false;
        for reason in self.reasons[version.reasons.clone()]
            .iter()
            .filter(|reason| reason.why == Why::Guard && 8 * reason.count >= version.exits)
        {
            if knowledge(machine, reason.step) != reason.knowledge {
                continue;
            }
            let misses = &mut machine.code.profiles[reason.step as usize].misses;
            *misses = reason.caution.saturating_add(1).max(*misses);
        }
    }
}

impl Tier for Jit {
    fn first_countdown(&self) -> u32 {
        if self.settings.is_eager { self.settings.warm_up } else { WARM }
    }

    fn hot(&mut self, machine: &mut Machine, step: u32) -> u32 {
        self.collect(machine);
        let unit = if self.settings.is_eager {
            Some(step).filter(|&step| !machine.has_entry(step))
        } else {
            self.due(machine, step)
        };
        let Some(unit) = unit else { return LOOK_AGAIN };
        if !self.compile(machine, unit) && unit == step {
            return u32::MAX;
        }
        self.collect(machine);
        if self.settings.is_eager { 0 } else { LOOK_AGAIN }
    }

    fn exited(&mut self, machine: &mut Machine, reason: u32) {
        let found = &mut self.reasons[reason as usize];
        if matches!(found.why, Why::Poll | Why::Leave) {
            return;
        }
        found.count += 1;
        if found.count <= WATCHED_EXITS {
            machine.watch(WATCHED);
        }
        let index = found.version;
        self.record(machine, reason as usize);
        self.collect(machine);
        self.versions[index].exits += 1;
        let Version { step, exits, is_current, .. } = self.versions[index];
        let generation = self.candidates[&step].generation;
        let patience = match self.settings {
            Settings { is_eager: true, warm_up: 0, .. } => 1 << generation.saturating_sub(3),
            Settings { is_eager: true, warm_up, .. } => u64::from(warm_up) << generation.saturating_sub(1),
            _ => PATIENCE << generation.saturating_sub(1),
        };
        if !is_current || exits < patience || generation == GENERATIONS {
            return;
        }
        self.blame(machine, index);
        if self.settings.is_eager {
            // The next arrival compiles, by when the interpreter has seen what went wrong.
            machine.withdraw(step);
        } else {
            self.compile(machine, step);
        }
    }

    fn discarded(&mut self) {
        self.versions.iter_mut().for_each(|version| version.is_current = false);
    }
}
