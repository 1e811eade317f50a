//! Lists of numbers that were costly to compute, each stored under a hash of all that it depends on.
//!
//! An entry is `MAGIC`, a byte with its version, the numbers as little-endian `f64`, and the BLAKE3 hash of its key and those
//! numbers. From version 2 on, the hash covers the version too.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use blake3::{Hash, Hasher};
use serde_json::Value;

use crate::error::Result;
use crate::files::{prepare_folder, write_atomically};

/// The start of every entry.
const MAGIC: &[u8; 7] = b"roedc\0\0";

/// What an entry's numbers are. Each format's number is its version.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Plain = 1,
    /// A count of readings, those readings, and then what a plain entry has. A plain entry opens as one without readings.
    WithReadings = 2,
}

pub struct Cache {
    folder: Option<PathBuf>,
    /// Why the first entry that failed could not be written. The work goes on without it.
    pub failure: OnceLock<String>,
}

pub struct Entry {
    pub numbers: Vec<f64>,
    pub origin: Origin,
}

/// Whether an entry was found, or had to be computed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Cached,
    Computed,
}

pub fn key(mut description: Value) -> Hash {
    description.sort_all_objects();
    blake3::hash(description.to_string().as_bytes())
}

fn checksum(key: &Hash, version: u8, body: &[u8]) -> Hash {
    let mut hasher = Hasher::new();
    hasher.update(key.as_bytes()).update(body);
    if version != Format::Plain as u8 {
        hasher.update(&[version]);
    }
    hasher.finalize()
}

impl Cache {
    /// Opens the cache in `folder`. Without a folder, nothing is kept.
    pub fn open(folder: Option<&Path>) -> Result<Self> {
        if let Some(folder) = folder {
            prepare_folder(folder)?;
        }
        Ok(Self { folder: folder.map(Path::to_owned), failure: OnceLock::new() })
    }

    /// Gives the entry under `key`. One that is missing or damaged is computed again, and one without a key is not kept.
    pub fn get_or_compute(
        &self,
        key: Option<Hash>,
        format: Format,
        compute: impl FnOnce() -> Result<Vec<f64>>,
    ) -> Result<Entry> {
        let Some(key) = key else {
            return Ok(Entry { numbers: compute()?, origin: Origin::Computed });
        };
        if let Some(numbers) = self.path(key).and_then(|path| read(&path, &key, format)) {
            return Ok(Entry { numbers, origin: Origin::Cached });
        }
        let numbers = compute()?;
        self.put(key, format, &numbers);
        Ok(Entry { numbers, origin: Origin::Computed })
    }

    /// The numbers of the plain entry under `key`, if it is there and whole.
    pub fn get(&self, key: Hash) -> Option<Vec<f64>> {
        read(&self.path(key)?, &key, Format::Plain)
    }

    pub fn put(&self, key: Hash, format: Format, numbers: &[f64]) {
        if let Some(path) = self.path(key)
            && let Err(error) = write(&path, &key, format, numbers)
        {
            self.failure.get_or_init(|| format!("some samples were not cached: {error}"));
        }
    }

    fn path(&self, key: Hash) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{}.bin", &key.to_hex()[..32])))
    }
}

fn write(path: &Path, key: &Hash, format: Format, numbers: &[f64]) -> Result<()> {
    let body: Vec<u8> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    write_atomically(path, |file| {
        file.write_all(MAGIC)?;
        file.write_all(&[format as u8])?;
        file.write_all(&body)?;
        file.write_all(checksum(key, format as u8, &body).as_bytes())
    })
}

fn read(path: &Path, key: &Hash, format: Format) -> Option<Vec<f64>> {
    let bytes = std::fs::read(path).ok()?;
    let (&version, rest) = bytes.strip_prefix(MAGIC)?.split_first()?;
    let (body, stored) = rest.split_last_chunk::<{ blake3::OUT_LEN }>()?;
    if version > format as u8 || checksum(key, version, body) != *stored {
        return None;
    }
    let mut numbers = if version == format as u8 { Vec::new() } else { vec![0.0] };
    numbers.extend(body.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)));
    Some(numbers)
}
