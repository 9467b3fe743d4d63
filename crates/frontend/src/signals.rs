//! What happens when a run is told to stop: its temporary files are removed, and it dies of the signal.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::{fs, io};

static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// Held while results take their names, so that a signal leaves all of them or none.
static RENAMING: Mutex<()> = Mutex::new(());
static IS_DEFERRED: AtomicBool = AtomicBool::new(false);
static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn hold_signals() -> MutexGuard<'static, ()> {
    lock(&RENAMING)
}

/// A temporary file or folder, which a signal removes too.
#[derive(Debug)]
pub(crate) struct Watched<T: AsRef<Path>>(Option<T>, PathBuf);

impl<T: AsRef<Path>> Watched<T> {
    pub(crate) fn new(make: impl FnOnce() -> io::Result<T>) -> io::Result<Self> {
        watch();
        let mut paths = lock(&TEMPORARY);
        let made = make()?;
        let path = made.as_ref().to_owned();
        paths.push(path.clone());
        Ok(Self(Some(made), path))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.1
    }
}

impl<T: AsRef<Path>> Drop for Watched<T> {
    fn drop(&mut self) {
        self.0 = None;
        lock(&TEMPORARY).retain(|path| *path != self.1);
    }
}

/// A folder in `TMPDIR`, which is removed at the end of the run, or on SIGINT, SIGTERM or SIGHUP.
#[derive(Debug)]
pub struct ScratchFolder(Watched<tempfile::TempDir>);

impl ScratchFolder {
    /// Makes one.
    pub fn new() -> anyhow::Result<Self> {
        let folder = Watched::new(|| crate::destination::temporary().tempdir());
        anyhow::Context::context(
            folder.map(Self),
            "cannot use a temporary file; point TMPDIR at a folder with free space",
        )
    }

    /// Where it lies.
    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

/// Lets a tool wind its work up. The first signal only sets the flag that is returned, and a second ends the run.
pub fn defer_interruption() -> &'static AtomicBool {
    IS_DEFERRED.store(true, Ordering::Relaxed);
    watch();
    &IS_INTERRUPTED
}

#[cfg(not(unix))]
fn watch() {}

#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        // What `nohup` or a shell has us ignore must stay ignored. Where that cannot be told, only SIGTERM is caught.
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let ignored = status
            .lines()
            .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        let is_caught =
            move |&signal: &i32| ignored.map_or(signal == SIGTERM, |mask| mask >> (signal - 1) & 1 == 0);
        let (ready, has_started) = std::sync::mpsc::channel::<()>();
        // Without this thread, signals keep their usual effect.
        let _ = std::thread::Builder::new().spawn(move || {
            let signals =
                signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGTERM].into_iter().filter(is_caught));
            drop(ready);
            signals.into_iter().for_each(|mut signals| signals.forever().for_each(stop));
        });
        let _ = has_started.recv();
    });
}

#[cfg(unix)]
fn stop(signal: i32) {
    if IS_DEFERRED.load(Ordering::Relaxed) && !IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
        return;
    }
    let (_renaming, paths) = (hold_signals(), lock(&TEMPORARY));
    for path in paths.iter() {
        // Other threads may still be adding to a folder.
        let _ = (0..3).any(|_| fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).is_ok());
    }
    let _ = signal_hook::low_level::emulate_default_handler(signal);
}
