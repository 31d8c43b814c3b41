//! Keeps device tables in memory and on disk, so that ngspice runs once for each.
//!
//! A file appears whole or not at all, and carries a checksum. One that is damaged is made again, and a cache
//! that cannot be written only costs time.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{env, fs};

use renesis_io::leftovers::Scratch;
use renesis_tech::fnv1a;

use super::DeviceError;
use super::table::Table;

/// Raised when the same sweep gives another table.
const VERSION: u32 = 1;

type Slot = Arc<Mutex<Option<Arc<Table>>>>;

/// The table of the sweep that `key` stands for. `make` runs it.
pub fn table(
    key: u64,
    span_v: f64,
    make: impl FnOnce() -> Result<Vec<[f32; 4]>, DeviceError>,
) -> Result<Arc<Table>, DeviceError> {
    static KNOWN: Mutex<BTreeMap<u64, Slot>> = Mutex::new(BTreeMap::new());
    // A lock for each table, so that a second thread waits for it and not for others.
    let slot = KNOWN.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
    let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
    let file = folder().map(|folder| folder.join(format!("device-{VERSION}-{key:016x}")));
    let stored = || Table::new(&decode(&fs::read(file.as_ref()?).ok()?, key)?, span_v).map(Arc::new);
    if let Some(table) = slot.clone().or_else(stored) {
        return Ok(slot.insert(table).clone());
    }
    let entries = make()?;
    file.iter().for_each(|file| drop(store(file, &encode(&entries, key))));
    Ok(slot.insert(Arc::new(Table::new(&entries, span_v).expect("a sweep fills the table"))).clone())
}

fn folder() -> Option<PathBuf> {
    let given = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let general = || given("XDG_CACHE_HOME").or_else(|| Some(given("HOME")?.join(".cache")));
    given("RENESIS_CACHE").or_else(|| Some(general()?.join("renesis")))
}

fn encode(entries: &[[f32; 4]], key: u64) -> Vec<u8> {
    let mut bytes: Vec<u8> = entries.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect();
    bytes.extend((fnv1a(&bytes) ^ key).to_le_bytes());
    bytes
}

fn decode(bytes: &[u8], key: u64) -> Option<Vec<[f32; 4]>> {
    let (body, checksum) = bytes.split_last_chunk()?;
    let values: Vec<f32> = body.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect();
    (fnv1a(body) ^ key == u64::from_le_bytes(*checksum)).then(|| values.as_chunks().0.to_vec())
}

fn store(file: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = file.parent().unwrap_or(file);
    fs::create_dir_all(folder)?;
    let (staged, mut open) = Scratch::file_in(folder)?;
    open.write_all(bytes)?;
    fs::rename(staged.path(), file)
}
