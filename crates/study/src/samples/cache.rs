//! Lists of numbers that were costly to compute, each stored under a hash of all that it depends on.
//!
//! An entry is `MAGIC`, the numbers as little-endian `f64`, and the BLAKE3 hash of its key and those numbers.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use blake3::{Hash, Hasher};
use serde_json::Value;

use crate::error::Result;
use crate::files::{prepare_folder, write_atomically};

/// The start of every entry. Its last byte is the format's version.
const MAGIC: &[u8; 8] = b"roedc\0\0\x01";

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

fn checksum(key: &Hash, body: &[u8]) -> Hash {
    Hasher::new().update(key.as_bytes()).update(body).finalize()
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
    pub fn get_or_compute(&self, key: Option<Hash>, compute: impl FnOnce() -> Result<Vec<f64>>) -> Result<Entry> {
        let (Some(folder), Some(key)) = (&self.folder, key) else {
            return Ok(Entry { numbers: compute()?, origin: Origin::Computed });
        };
        let path = folder.join(format!("{}.bin", &key.to_hex()[..32]));
        if let Some(numbers) = read(&path, &key) {
            return Ok(Entry { numbers, origin: Origin::Cached });
        }
        let numbers = compute()?;
        if let Err(error) = write(&path, &key, &numbers) {
            self.failure.get_or_init(|| format!("some samples were not cached: {error}"));
        }
        Ok(Entry { numbers, origin: Origin::Computed })
    }
}

fn write(path: &Path, key: &Hash, numbers: &[f64]) -> Result<()> {
    let body: Vec<u8> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    write_atomically(path, |file| {
        file.write_all(MAGIC)?;
        file.write_all(&body)?;
        file.write_all(checksum(key, &body).as_bytes())
    })
}

fn read(path: &Path, key: &Hash) -> Option<Vec<f64>> {
    let bytes = std::fs::read(path).ok()?;
    let (body, stored) = bytes.strip_prefix(MAGIC)?.split_last_chunk::<{ blake3::OUT_LEN }>()?;
    if checksum(key, body) != *stored {
        return None;
    }
    Some(body.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect())
}
