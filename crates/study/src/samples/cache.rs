//! Lists of numbers that were costly to compute, each stored under a hash of all that it depends on.
//!
//! An entry is `MAGIC`, the numbers as little-endian `f64`, and the BLAKE3 hash of its key and those numbers.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use blake3::{Hash, Hasher};
use fem::Mesh;
use serde_json::Value;

use crate::error::Result;
use crate::files::{prepare_folder, write_atomically};

/// Ends in the format's version.
const MAGIC: &[u8; 8] = b"roedc\0\0\x01";

pub struct Cache {
    folder: Option<PathBuf>,
    /// The first entry that could not be written. The work goes on without it.
    pub failure: OnceLock<String>,
}

/// Whether an entry was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Cached,
    Computed,
}

pub fn key(mut description: Value) -> Hash {
    description.sort_all_objects();
    blake3::hash(description.to_string().as_bytes())
}

pub fn mesh_key(mesh: &Mesh) -> Hash {
    let mut words = vec![
        mesh.dimension() as u64,
        mesh.vertex_count() as u64,
        mesh.cell_count() as u64,
        mesh.boundaries().len() as u64,
    ];
    words.extend(mesh.vertices().flatten().map(|coordinate| coordinate.to_bits()));
    words.extend(mesh.cells().flatten().map(|&vertex| vertex as u64));
    for group in mesh.boundaries().iter().chain(mesh.regions()) {
        words.extend([group.name().len() as u64, group.number().unwrap_or(-1) as u64, group.indices().len() as u64]);
        words.extend(group.name().bytes().map(u64::from).chain(group.indices().iter().map(|&index| index as u64)));
    }
    blake3::hash(&words.into_iter().flat_map(u64::to_le_bytes).collect::<Vec<_>>())
}

fn checksum(key: &Hash, body: &[u8]) -> Hash {
    Hasher::new().update(key.as_bytes()).update(body).finalize()
}

impl Cache {
    /// Without a folder, nothing is kept.
    pub fn open(folder: Option<&Path>) -> Result<Self> {
        folder.map(prepare_folder).transpose()?;
        Ok(Self { folder: folder.map(Path::to_owned), failure: OnceLock::new() })
    }

    /// A missing or damaged entry is computed again.
    pub fn get_or_compute(&self, key: &Hash, compute: impl FnOnce() -> Result<Vec<f64>>) -> Result<(Vec<f64>, Origin)> {
        let Some(path) = self.folder.as_ref().map(|folder| folder.join(format!("{}.bin", &key.to_hex()[..32]))) else {
            return Ok((compute()?, Origin::Computed));
        };
        if let Some(numbers) = std::fs::read(&path).ok().and_then(|bytes| decode(key, &bytes)) {
            return Ok((numbers, Origin::Cached));
        }
        let numbers = compute()?;
        let body: Vec<u8> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
        let written = write_atomically(&path, |file| {
            [&MAGIC[..], &body, checksum(key, &body).as_bytes()].into_iter().try_for_each(|part| file.write_all(part))
        });
        if let Err(error) = written {
            self.failure.get_or_init(|| format!("some samples were not cached: {error}"));
        }
        Ok((numbers, Origin::Computed))
    }
}

fn decode(key: &Hash, bytes: &[u8]) -> Option<Vec<f64>> {
    let (body, stored) = bytes.strip_prefix(MAGIC)?.split_last_chunk::<{ blake3::OUT_LEN }>()?;
    (checksum(key, body) == *stored)
        .then(|| body.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect())
}
