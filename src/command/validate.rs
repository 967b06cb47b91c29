//! `validate`, and its report.

use std::fmt::Write;
use std::time::{Duration, Instant};

use clap::{Args, value_parser};
use saguaro_runtime::Machine;
use serde_json::{Value, json};

use super::arguments::Run;
use super::compile::counted;
use super::report::Json;
use super::{Console, SUCCESS, TIERS_DISAGREE};
use crate::profile::export;
use crate::validate::{self, Difference, Mismatch, NAMES, Progress, Schedule, Verdict};
use crate::{Error, Tier};

const PROGRESS_EVERY: Duration = Duration::from_secs(1);
const CLEAR_LINE: &str = "\x1b[K";

#[derive(Args)]
pub struct Validate {
    #[command(flatten)]
    json: Json,
    /// Compare after every so many loop turns and calls [default: by the size of the program's data]
    #[arg(long, value_name = "TURNS", value_parser = value_parser!(u64).range(1..1 << 48))]
    interval: Option<u64>,
    /// Compare at every turn from this one on
    #[arg(long, value_name = "TURN")]
    from: Option<u64>,
    /// Plant a miscompilation
    #[cfg(debug_assertions)]
    #[arg(long, hide = true, value_parser = sabotage)]
    sabotage: Option<saguaro_jit::Sabotage>,
    #[command(flatten)]
    run: Run,
}

#[cfg(debug_assertions)]
fn sabotage(name: &str) -> Result<saguaro_jit::Sabotage, &'static str> {
    use saguaro_jit::Sabotage;
    Ok(match name {
        "no-bounds-check" => Sabotage::NoBoundsCheck,
        "wrong-rounding" => Sabotage::WrongRounding,
        "stale-cell" => Sabotage::StaleCell,
        "no-overflow-check" => Sabotage::NoOverflowCheck,
        "ignored-alias" => Sabotage::IgnoredAlias,
        "wrong-case" => Sabotage::WrongCase,
        _ => return Err("there is no such miscompilation"),
    })
}

pub fn validate(arguments: &Validate, console: &Console) -> Result<u8, Error> {
    let run = &arguments.run;
    if run.tier == Tier::Interp {
        return Err(Error::Invalid(
            "validate compares the interpreter with `--tier auto` or `--tier jit`".into(),
        ));
    }
    let (session, program) = run.prepare(console)?;
    #[cfg(debug_assertions)]
    let session = crate::session::Session {
        jit: saguaro_jit::Settings { sabotage: arguments.sabotage, ..session.jit },
        ..session
    };
    arguments.json.check(&run.source.inputs(&run.program, Some(&program.code)))?;
    let schedule = Schedule { interval: arguments.interval, every_turn_from: arguments.from };
    let (host, guard) =
        (arguments.json.host(&run.source.root, console), |machine: &Machine| run.guard(machine, console));
    let verdict = validate::run(&session, &program, host, schedule, guard, progress_line(console))?;
    if console.is_terminal() {
        eprint!("{CLEAR_LINE}");
    }
    arguments.json.write(console, || as_json(&verdict))?;
    if !arguments.json.takes_output() {
        console.say(as_text(&verdict, run));
    }
    match verdict {
        Verdict { mismatch: Some(_), .. } => Ok(TIERS_DISAGREE),
        Verdict { failure: Some(failure), .. } => Err(failure.into()),
        _ => Ok(SUCCESS),
    }
}

fn progress_line(console: &Console) -> Box<dyn FnMut(&Progress) + Send> {
    if !console.is_terminal() {
        return Box::new(|_| {});
    }
    let mut shown = Instant::now();
    Box::new(move |progress| {
        if shown.elapsed() >= PROGRESS_EVERY {
            shown = Instant::now();
            eprint!("{CLEAR_LINE}{} checkpoints agree; {}\r", progress.checkpoints, share(progress));
        }
    })
}

fn share(progress: &Progress) -> String {
    let percent = 100.0 * progress.native_turns as f64 / progress.turns.max(1) as f64;
    format!("{percent:.1}% of {} loop turns and calls ran as native code", progress.turns)
}

fn as_text(verdict: &Verdict, run: &Run) -> String {
    let progress = &verdict.progress;
    let Some(Mismatch { checkpoint, position, difference }) = &verdict.mismatch else {
        let checkpoints = counted(progress.checkpoints as usize, "checkpoint");
        let end = if verdict.is_partial {
            "; the run was stopped, so its end is not compared"
        } else {
            " and at the end"
        };
        let hint = if progress.native_turns == 0 && run.tier == Tier::Auto {
            "\nnothing ran long enough to be compiled: `--tier jit` compiles at once"
        } else {
            ""
        };
        let units = counted(verdict.units, "unit");
        return format!("the tiers agree at {checkpoints}{end}\n{}, in {units}{hint}", share(progress));
    };
    let mut text = match checkpoint {
        Some((number, turn)) => format!("error: the tiers disagree at checkpoint {number} (turn {turn})"),
        None => "error: the tiers disagree at the end".to_owned(),
    };
    if let Some(position) = position {
        write!(text, "\n  in {position}\n    {}", position.text).ok();
    }
    let Difference { subject, values } = difference;
    write!(text, "\n  {subject}").ok();
    for (name, value) in NAMES.iter().zip(values).filter(|(_, value)| !value.is_empty()) {
        write!(text, "\n    {name:>15}: {}", value.replace('\n', "\n    ")).ok();
    }
    if let Some(position) = &progress.agreed_position {
        let turn = progress.agreed_turn;
        write!(text, "\n  they last agreed at turn {turn}, in {position}").ok();
        if checkpoint.is_some_and(|(_, differing)| differing > turn + 1) {
            write!(text, "; `--from {turn}` compares every turn after that").ok();
        }
    }
    text + "\nno file was changed; this is a bug in Saguaro, and `--tier interp` avoids it"
}

fn as_json(verdict: &Verdict) -> Value {
    let mismatch = verdict.mismatch.as_ref().map(|Mismatch { checkpoint, position, difference }| {
        json!({
            "checkpoint": checkpoint.map(|(number, _)| number),
            "turn": checkpoint.map(|(_, turn)| turn),
            "agreed_turn": verdict.progress.agreed_turn,
            "position": position.as_ref().map(export::position),
            "subject": difference.subject,
            "interpreter": difference.values[0],
            "native": difference.values[1],
        })
    });
    json!({
        "agree": mismatch.is_none(),
        "complete": !verdict.is_partial,
        "checkpoints": verdict.progress.checkpoints,
        "turns": verdict.progress.turns,
        "native_turns": verdict.progress.native_turns,
        "units": verdict.units,
        "fault": verdict.failure.as_ref().map(|failure| &failure.name),
        "mismatch": mismatch,
    })
}
