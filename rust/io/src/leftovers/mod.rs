//! Scratch files, scratch folders and children, which go when they are dropped or the process is told to stop.
//!
//! The signals are caught only while there is something to clear away, and are then passed on, so a host such
//! as Yosys keeps its own handling.

mod children;
mod signals;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// How the name of a scratch file or folder begins.
pub const PREFIX: &str = ".renesis-";
/// A signal handler may not take a lock, so a thread looks this often for what it has noted.
const POLL: Duration = Duration::from_millis(20);

static REGISTRY: Mutex<Registry> = Mutex::new(Registry { items: BTreeMap::new(), next: 0, watch: None });

struct Registry {
    items: BTreeMap<u64, Item>,
    next: u64,
    watch: Option<Watch>,
}

enum Item {
    File(PathBuf),
    Folder(PathBuf),
    Child(Child),
}

struct Watch {
    caught: signals::Caught,
    /// Dropping it ends the thread.
    alive: Sender<()>,
    thread: JoinHandle<()>,
}

/// The key of an item in the registry.
struct Entry(u64);

/// A file or a folder that is removed in the end. To keep it, rename it.
pub struct Scratch {
    path: PathBuf,
    _entry: Entry,
}

/// A child that is killed in the end, with its own children.
pub struct Supervised(Entry);

impl Scratch {
    pub fn file_in(folder: &Path) -> io::Result<(Scratch, File)> {
        let (_entry, (path, file)) = Entry::new(|| {
            // Opened as any new file is, so that the umask applies and an error does not name it.
            let made =
                tempfile::Builder::new().prefix(PREFIX).make_in(folder, |path| File::create_new(path))?;
            let (file, path) = made.keep()?;
            Ok((Item::File(path.clone()), (path, file)))
        })?;
        Ok((Scratch { path, _entry }, file))
    }

    /// In the system's place for temporary files.
    pub fn folder() -> io::Result<Scratch> {
        let (_entry, path) = Entry::new(|| {
            let path = tempfile::Builder::new().prefix(PREFIX).tempdir()?.keep();
            Ok((Item::Folder(path.clone()), path))
        })?;
        Ok(Scratch { path, _entry })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Supervised {
    pub fn spawn(command: &mut Command) -> io::Result<Supervised> {
        Entry::new(|| Ok((Item::Child(children::spawn(command)?), ()))).map(|(entry, ())| Supervised(entry))
    }

    pub fn try_wait(&self) -> io::Result<Option<ExitStatus>> {
        match lock().items.get_mut(&self.0.0) {
            Some(Item::Child(child)) => child.try_wait(),
            _ => Err(io::ErrorKind::Interrupted.into()),
        }
    }
}

/// A signal takes effect before `work` or after it. `work` must be brief, and may not make or drop a leftover.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _registry = lock();
    work()
}

/// Acts on any signal that has come. That usually ends the process, while the lock keeps other threads from
/// making anything new.
fn lock() -> MutexGuard<'static, Registry> {
    let mut registry = REGISTRY.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(signal) = signals::take_pending() {
        // Newest first: a child goes before the folder that it writes in.
        std::mem::take(&mut registry.items).into_values().rev().for_each(Item::clear_away);
        registry.watch.iter_mut().for_each(|watch| watch.caught.release());
        signals::raise(signal);
    }
    registry
}

impl Entry {
    fn new<T>(make: impl FnOnce() -> io::Result<(Item, T)>) -> io::Result<(Entry, T)> {
        let mut registry = lock();
        if registry.watch.is_none() {
            registry.watch = Watch::start();
        }
        registry.next += 1;
        let entry = Entry(registry.next);
        let made = make().map(|(item, value)| {
            registry.items.insert(entry.0, item);
            value
        });
        drop(registry);
        Ok((entry, made?))
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        let mut registry = lock();
        registry.items.remove(&self.0).into_iter().for_each(Item::clear_away);
        let is_last = registry.items.is_empty();
        let Some(Watch { mut caught, alive, thread }) = registry.watch.take_if(|_| is_last) else { return };
        caught.release();
        drop((registry, alive));
        // Joined, because Yosys may unload the code that it runs.
        let _ = thread.join();
        // A signal may have come just before the release.
        drop(lock());
    }
}

impl Watch {
    /// Without a thread the signals stay as they are, or a blocked run could not be stopped.
    fn start() -> Option<Watch> {
        let (alive, ended) = mpsc::channel();
        let watch = move || {
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                drop(lock());
            }
        };
        let thread = thread::Builder::new().spawn(watch).ok()?;
        Some(Watch { caught: signals::Caught::new(), alive, thread })
    }
}

impl Item {
    fn clear_away(self) {
        match self {
            Item::File(path) => drop(fs::remove_file(path)),
            // Another thread may add a file meanwhile.
            Item::Folder(path) => drop(fs::remove_dir_all(&path).or_else(|_| fs::remove_dir_all(&path))),
            Item::Child(child) => children::kill(child),
        }
    }
}
