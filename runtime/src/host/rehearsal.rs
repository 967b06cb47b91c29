//! Runs a program twice on the same facts, compares what the runs did, and lets only one take effect.
//!
//! Whichever run first asks for the n-th reading of a clock, or the n-th piece of input, gets it from the
//! real host; the other gets the same answer. The first run's output is shown as it is written. Both runs'
//! changes to files are held back until [`Rehearsal::commit`].

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::disk::Changes;
use super::system::lock;
use super::{Disk, Host, Moment};

/// The answers to one question, in order, and how many of them each run has had.
struct Answers<T> {
    given: Vec<T>,
    taken: [usize; 2],
}

impl<T: Clone> Answers<T> {
    fn new() -> Self {
        Self { given: Vec::new(), taken: [0; 2] }
    }

    fn next(&mut self, run: usize, ask: impl FnOnce() -> T) -> T {
        if self.taken[run] == self.given.len() {
            self.given.push(ask());
        }
        self.taken[run] += 1;
        self.given[self.taken[run] - 1].clone()
    }
}

struct Record {
    real: Box<dyn Host>,
    input: Answers<Result<Vec<u8>, io::ErrorKind>>,
    ready: Answers<bool>,
    now: Answers<Moment>,
    elapsed: Answers<Duration>,
    processor: Answers<Duration>,
    sleeps: Answers<()>,
    output: [Vec<u8>; 2],
    error: [Vec<u8>; 2],
    /// The length of the output when it could take no more, and why.
    output_failed: Option<(usize, io::ErrorKind)>,
}

impl Record {
    /// Does something to the real output for the first run. Once that fails, it fails for both from there on.
    fn send(&mut self, run: usize, act: impl FnOnce(&mut dyn Host) -> io::Result<()>) -> io::Result<()> {
        let length = self.output[run].len();
        if run == 0
            && self.output_failed.is_none()
            && let Err(error) = act(&mut *self.real)
        {
            self.output_failed = Some((length, error.kind()));
        }
        self.output_failed.filter(|&(limit, _)| length >= limit).map_or(Ok(()), |(_, kind)| Err(kind.into()))
    }
}

/// Two runs of one program.
pub struct Rehearsal {
    record: Arc<Mutex<Record>>,
    changes: [Arc<Mutex<Changes>>; 2],
}

impl Rehearsal {
    /// A rehearsal on a real host, and the hosts for its first and second run.
    pub fn new(mut real: Box<dyn Host>) -> (Self, [Box<dyn Host>; 2]) {
        let changes: [Arc<Mutex<Changes>>; 2] = Default::default();
        let [first, second] = changes.clone().map(|changes| real.disk().staging(changes));
        let record = Arc::new(Mutex::new(Record {
            real,
            input: Answers::new(),
            ready: Answers::new(),
            now: Answers::new(),
            elapsed: Answers::new(),
            processor: Answers::new(),
            sleeps: Answers::new(),
            output: Default::default(),
            error: Default::default(),
            output_failed: None,
        }));
        let host = |run, disk| Box::new(Run { run, record: record.clone(), disk }) as Box<dyn Host>;
        let hosts = [host(0, first), host(1, second)];
        (Self { record, changes }, hosts)
    }

    /// Whether the real output could take no more. The second run may have been past that point already.
    pub fn output_failed(&self) -> bool {
        lock(&self.record).output_failed.is_some()
    }

    /// The first difference between what the runs wrote, in words that call the runs by `names`.
    pub fn difference(&self, names: [&str; 2]) -> io::Result<Option<String>> {
        let record = lock(&self.record);
        let streams = [("standard output", &record.output), ("standard error", &record.error)];
        if let Some(found) = streams.iter().find_map(|(stream, texts)| line_difference(stream, texts, names))
        {
            return Ok(Some(found));
        }
        let changes = [lock(&self.changes[0]), lock(&self.changes[1])];
        for place in changes[0].keys().chain(changes[1].keys()) {
            let path = place.path().display();
            match [changes[0].get(place), changes[1].get(place)] {
                [Some(None), Some(None)] => {}
                [Some(Some(first)), Some(Some(second))] => {
                    if let Some(offset) = byte_difference(first, second)? {
                        return Ok(Some(format!("the file {path} differs at byte {offset}")));
                    }
                }
                unlike => {
                    let [first, second] = unlike.map(|change| match change {
                        None => "left alone",
                        Some(None) => "removed",
                        Some(Some(_)) => "written",
                    });
                    return Ok(Some(format!(
                        "the file {path} is {first} by {} and {second} by {}",
                        names[0], names[1]
                    )));
                }
            }
        }
        Ok(None)
    }

    /// Applies the first run's changes to the user's files. Dropping the rehearsal instead changes nothing.
    pub fn commit(self) -> io::Result<()> {
        let mut record = lock(&self.record);
        let disk = record.real.disk();
        let changes = std::mem::take(&mut *lock(&self.changes[0]));
        // A renamed file is written before it is removed, so that a failure loses nothing.
        for (place, contents) in &changes {
            if let Some(contents) = contents {
                let mut draft = disk.draft(Some(place))?;
                io::copy(&mut File::open(contents)?, &mut draft)?;
                disk.keep(&draft, place)?;
            }
        }
        changes
            .iter()
            .filter(|(_, contents)| contents.is_none())
            .try_for_each(|(place, _)| disk.remove(place))
    }
}

fn line_difference(stream: &str, texts: &[Vec<u8>; 2], names: [&str; 2]) -> Option<String> {
    let mut lines = texts.each_ref().map(|text| text.split_inclusive(|&byte| byte == b'\n'));
    let pairs = std::iter::repeat_with(|| lines.each_mut().map(Iterator::next));
    let (index, pair) =
        pairs.take_while(|pair| *pair != [None; 2]).enumerate().find(|(_, pair)| pair[0] != pair[1])?;
    let [first, second] = pair
        .map(|line| line.map_or("(nothing)".into(), |line| String::from_utf8_lossy(line).replace('\n', "")));
    Some(format!("{stream} differs at line {}\n  {}: {first}\n  {}: {second}", index + 1, names[0], names[1]))
}

fn byte_difference(first: &Path, second: &Path) -> io::Result<Option<usize>> {
    let (mut first, mut second) = (BufReader::new(File::open(first)?), BufReader::new(File::open(second)?));
    let mut offset = 0;
    loop {
        let (left, right) = (first.fill_buf()?, second.fill_buf()?);
        if left.is_empty() && right.is_empty() {
            return Ok(None);
        }
        let same = left.iter().zip(right).take_while(|(left, right)| left == right).count();
        if same == 0 {
            return Ok(Some(offset));
        }
        offset += same;
        first.consume(same);
        second.consume(same);
    }
}

/// The host of one of the two runs.
struct Run {
    run: usize,
    record: Arc<Mutex<Record>>,
    disk: Disk,
}

impl Host for Run {
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        let record = &mut *lock(&self.record);
        record.send(self.run, |real| real.write_output(bytes))?;
        record.output[self.run].extend_from_slice(bytes);
        Ok(())
    }

    fn write_error(&mut self, bytes: &[u8]) {
        let mut record = lock(&self.record);
        record.error[self.run].extend_from_slice(bytes);
        if self.run == 0 {
            record.real.write_error(bytes);
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        lock(&self.record).send(self.run, |real| real.flush())
    }

    fn read_input(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        let record = &mut *lock(&self.record);
        let piece = record.input.next(self.run, || {
            let mut piece = Vec::new();
            record.real.read_input(&mut piece).map_err(|error| error.kind())?;
            piece.shrink_to_fit();
            Ok(piece)
        });
        bytes.extend(piece?);
        Ok(())
    }

    fn input_ready(&mut self) -> bool {
        let record = &mut *lock(&self.record);
        record.ready.next(self.run, || record.real.input_ready())
    }

    fn now(&mut self) -> Moment {
        let record = &mut *lock(&self.record);
        record.now.next(self.run, || record.real.now())
    }

    fn elapsed(&mut self) -> Duration {
        let record = &mut *lock(&self.record);
        record.elapsed.next(self.run, || record.real.elapsed())
    }

    fn processor_time(&mut self) -> Duration {
        let record = &mut *lock(&self.record);
        record.processor.next(self.run, || record.real.processor_time())
    }

    fn sleep(&mut self, duration: Duration) {
        let record = &mut *lock(&self.record);
        record.sleeps.next(self.run, || record.real.sleep(duration));
    }

    fn disk(&mut self) -> &mut Disk {
        &mut self.disk
    }
}
