//! Cranelift, and the memory that code lies in.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::Module;
use saguaro_runtime::native::HOST_BYTES_PER_CELL;

use crate::graph::Graph;
use crate::{Settings, Unit, lower};

/// All the code of a run lies in one reservation. When that is full, the rest of the run is interpreted.
const CODE_BYTES: usize = 128 << 20;

/// Lowering recurses as deeply as expressions nest.
const STACK_BYTES: usize = 64 << 20;

pub struct Job {
    /// The policy's number for this version of the unit.
    pub version: usize,
    pub graph: Graph,
    pub name: String,
    /// The least cells that the machine's stack grows by with each native frame of this code.
    pub cells: u32,
    pub unit: Unit,
}

/// The unit has no code if it could not be compiled.
pub struct Done {
    pub version: usize,
    pub unit: Unit,
    pub compiling: Duration,
}

struct Compiler {
    module: Option<JITModule>,
    context: cranelift_codegen::Context,
    settings: Settings,
}

impl Compiler {
    fn new(settings: Settings) -> Self {
        let module =
            Self::module().inspect_err(|error| tracing::warn!(error, "native code cannot be made here")).ok();
        Self { module, context: cranelift_codegen::Context::new(), settings }
    }

    fn module() -> Result<JITModule, Box<dyn std::error::Error>> {
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        let chosen = [
            ("opt_level", "speed"),
            ("enable_verifier", verifies),
            ("unwind_info", "false"),
            ("enable_alias_analysis", "false"),
        ];
        chosen.into_iter().try_for_each(|(name, value)| flags.set(name, value))?;
        let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags))?;
        let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(ArenaMemoryProvider::new_with_size(CODE_BYTES)?));
        Ok(JITModule::new(builder))
    }

    fn run(&mut self, mut job: Job) -> Done {
        let (_span, started) = (tracing::info_span!("generate", unit = job.name).entered(), Instant::now());
        if let Err(error) = self.compile(&mut job) {
            tracing::warn!(error, unit = job.name, "left to the interpreter");
        }
        Done { version: job.version, unit: job.unit, compiling: started.elapsed() }
    }

    fn compile(&mut self, job: &mut Job) -> Result<(), Box<dyn std::error::Error>> {
        let (module, context) =
            (self.module.as_mut().ok_or("there is no code generator")?, &mut self.context);
        context.clear();
        context.func.signature = lower::signature(module.isa().default_call_conv(), 2);
        context.set_disasm(self.settings.keeps_listings || tracing::enabled!(tracing::Level::TRACE));
        lower::lower(&job.graph, &mut context.func);
        let id = module.declare_anonymous_function(&context.func.signature)?;
        let outcome = module.define_function(id, context);
        assert!(
            !matches!(
                outcome,
                Err(cranelift_module::ModuleError::Compilation(cranelift_codegen::CodegenError::Verifier(_)))
            ),
            "{outcome:?}\n{}",
            context.func
        );
        outcome?;
        module.finalize_definitions()?;
        let code = context.compiled_code().ok_or("no code was made")?;
        if code.buffer.frame_layout().is_some_and(|layout| {
            layout.frame_to_fp_offset as usize > HOST_BYTES_PER_CELL * job.cells as usize
        }) {
            return Err("its frame is too large".into());
        }
        let start = module.get_finalized_function(id).expose_provenance();
        job.unit.code = start..start + code.code_buffer().len();
        job.unit.map = code
            .buffer
            .get_srclocs_sorted()
            .iter()
            .filter(|range| !range.loc.is_default())
            .map(|range| (range.start, range.loc.bits()))
            .collect();
        if let Some(assembly) = &code.vcode {
            job.unit.listing = format!("{}\n{assembly}", context.func);
            tracing::trace!("{assembly}");
        }
        if self.settings.perf_map {
            let line = format!("{start:x} {:x} {}\n", job.unit.code.len(), job.name);
            let map = std::fs::File::options()
                .create(true)
                .append(true)
                .open(format!("/tmp/perf-{}.map", std::process::id()));
            map.and_then(|mut map| map.write_all(line.as_bytes()))
                .inspect_err(|error| tracing::warn!(%error, "no perf map"))
                .ok();
        }
        Ok(())
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        // SAFETY: the compiler ends only after the tier has been dropped, and with it every entry.
        self.module.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}

/// The thread that compiles. Nobody waits for it to end.
pub struct Backend {
    jobs: Sender<Job>,
    pub done: Receiver<Done>,
    is_dismissed: Arc<AtomicBool>,
}

impl Backend {
    pub fn start(settings: Settings) -> std::io::Result<Self> {
        let ((jobs, queue), (results, done), is_dismissed) =
            (channel(), channel(), Arc::new(AtomicBool::new(false)));
        let dismissal = Arc::clone(&is_dismissed);
        std::thread::Builder::new().name("compiler".into()).stack_size(STACK_BYTES).spawn(move || {
            let mut compiler = Compiler::new(settings);
            queue
                .iter()
                .take_while(|_| !dismissal.load(Relaxed))
                .try_for_each(|job| results.send(compiler.run(job)).map_err(drop))
        })?;
        Ok(Self { jobs, done, is_dismissed })
    }

    pub fn submit(&self, job: Job) {
        self.jobs.send(job).expect("the compiler's thread is running");
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        self.is_dismissed.store(true, Relaxed);
    }
}
