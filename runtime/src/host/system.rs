//! The real host: the process's standard streams, the system's clocks and a folder of files.

use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use super::{Disk, Host, Moment};

const BUFFER_BYTES: usize = 1 << 16;

pub struct SystemHost {
    /// `None` stands for the process's own standard input.
    input: Option<Box<dyn Read + Send>>,
    output: BufWriter<Box<dyn Write + Send>>,
    error: Box<dyn Write + Send>,
    /// Somebody is watching the output, so each piece is sent at once.
    watched: bool,
    started: Instant,
    processor_at_start: Duration,
    disk: Disk,
}

impl SystemHost {
    /// A host on the process's standard streams, whose titles resolve under `root`.
    pub fn new(root: impl Into<PathBuf>) -> Self {
        let mut host = Self::with_streams(root, io::empty(), io::stdout(), io::stderr());
        host.input = None;
        host.watched = io::stdout().is_terminal();
        host
    }

    /// A host on other streams. Input from them always counts as ready.
    pub fn with_streams(
        root: impl Into<PathBuf>,
        input: impl Read + Send + 'static,
        output: impl Write + Send + 'static,
        error: impl Write + Send + 'static,
    ) -> Self {
        Self {
            input: Some(Box::new(input)),
            output: BufWriter::with_capacity(BUFFER_BYTES, Box::new(output)),
            error: Box::new(error),
            watched: false,
            started: Instant::now(),
            processor_at_start: processor_clock(),
            disk: Disk::new(root.into()),
        }
    }

    /// Flushes ahead of a pause. What cannot be sent stays buffered, so the next write or flush reports it.
    fn show_output(&mut self) {
        self.output.flush().ok();
    }
}

impl Host for SystemHost {
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write_all(bytes)?;
        if self.watched { self.output.flush() } else { Ok(()) }
    }

    fn write_error(&mut self, bytes: &[u8]) {
        self.show_output();
        // There is nowhere left to report a failure of standard error.
        self.error.write_all(bytes).ok();
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    fn read_input(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        self.show_output();
        let start = bytes.len();
        // A request this large passes by the standard library's own buffer, which `input_ready` cannot see.
        bytes.resize(start + BUFFER_BYTES, 0);
        let count = loop {
            let result = match &mut self.input {
                Some(input) => input.read(&mut bytes[start..]),
                None => io::stdin().read(&mut bytes[start..]),
            };
            if !result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
                break result;
            }
        };
        bytes.truncate(start + count.as_ref().unwrap_or(&0));
        count.map(drop)
    }

    fn input_ready(&mut self) -> bool {
        self.show_output();
        let mut request = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
        // SAFETY: the pointer is to one live `pollfd`, and the count says one.
        self.input.is_some() || unsafe { libc::poll(&mut request, 1, 0) } > 0
    }

    fn now(&mut self) -> Moment {
        local_time()
    }

    fn elapsed(&mut self) -> Duration {
        self.started.elapsed()
    }

    fn processor_time(&mut self) -> Duration {
        processor_clock().saturating_sub(self.processor_at_start)
    }

    fn sleep(&mut self, duration: Duration) {
        self.show_output();
        std::thread::sleep(duration);
    }

    fn disk(&mut self) -> &mut Disk {
        &mut self.disk
    }
}

/// The present moment, in the system's time zone.
pub fn local_time() -> Moment {
    let since_epoch = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    let seconds = since_epoch.as_secs() as libc::time_t;
    // SAFETY: all zeros is a valid `tm`, and both pointers are to live locals. On failure it stays zero.
    let local = unsafe {
        let mut local: libc::tm = std::mem::zeroed();
        libc::localtime_r(&seconds, &mut local);
        local
    };
    Moment { since_epoch, zone_offset: local.tm_gmtoff as i32 }
}

fn processor_clock() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// A stream that collects what is written to it. Its clones share the collection.
#[derive(Clone, Debug, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    /// Removes and returns what has been written.
    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut lock(&self.0))
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Locks a collection that is whole between any two steps, so that a panic elsewhere leaves it usable.
pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
