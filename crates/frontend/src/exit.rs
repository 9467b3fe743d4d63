//! Turns the outcome of a run into a message and an exit code.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::fmt;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, anyhow};

/// Set by our writers, as serialisers hide the cause of a failed write.
pub(crate) static PIPE_CLOSED: AtomicBool = AtomicBool::new(false);
static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

#[derive(Debug)]
struct Usage(String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Ends a run that has nothing left to do.
#[derive(Debug)]
pub(crate) struct Finished;

impl fmt::Display for Finished {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("finished")
    }
}

impl std::error::Error for Finished {}

/// An error in the command line that clap cannot see. [`run`] exits with 2 for it.
pub fn usage_error(message: impl fmt::Display) -> anyhow::Error {
    Usage(message.to_string()).into()
}

/// Makes bad usage of those errors of a library that blame an option.
pub fn blame_options<E: std::error::Error + Send + Sync + 'static>(
    outcome: Result<()>,
    is_of_option: impl Fn(&E) -> bool,
) -> Result<()> {
    outcome.map_err(|error| match error.downcast_ref() {
        Some(own) if is_of_option(own) => usage_error(own),
        _ => error,
    })
}

/// Runs a tool's work. An error goes to standard error as `name: error: cause: deeper cause`.
///
/// The code is 0 for success or a closed pipe, 2 for bad usage, and 1 for any other failure.
pub fn run(name: &str, work: impl FnOnce() -> Result<()>) -> ExitCode {
    // A library may catch a dependency's panic and report it as bad input, so the hook only takes note.
    panic::set_hook(Box::new(|panic| {
        let backtrace =
            Some(Backtrace::capture()).filter(|found| found.status() == BacktraceStatus::Captured);
        *last_panic() = backtrace.map_or(panic.to_string(), |backtrace| format!("{panic}\n{backtrace}"));
    }));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    let outcome = outcome
        .unwrap_or_else(|_| Err(anyhow!("this is a bug in {name}; please report it. {}", last_panic())));
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if error.is::<Finished>() || is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    // Where standard error fails too, the exit code is all that is left.
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        let _ = usage.print();
        return ExitCode::from(if usage.use_stderr() { 2 } else { 0 });
    }
    let _ = writeln!(io::stderr(), "{name}: error: {error:#}");
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

fn last_panic() -> std::sync::MutexGuard<'static, String> {
    LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    PIPE_CLOSED.load(Ordering::Relaxed) || causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
