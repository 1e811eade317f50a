//! Writing files. The other crates of roed share this module; it is no part of the stable interface.

mod batch;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use batch::Batch;

use crate::error::{Error, Result};

/// Writes a file so that a killed run leaves the old one or the new one, never part of one.
pub fn write_atomically(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut batch = Batch::default();
    batch.add(path, contents)?;
    batch.commit()
}

/// Writes each name and its contents to `folder`, unless that would replace a file. Gives their paths.
pub(crate) fn write_new(folder: &Path, files: &[(&str, impl AsRef<[u8]>)]) -> Result<Vec<PathBuf>> {
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::in_file(taken, "already exists, and was left as it is; choose another folder"));
    }
    prepare_folder(folder)?;
    let mut batch = Batch::default();
    for (path, (_, contents)) in paths.iter().zip(files) {
        batch.add(path, |file| file.write_all(contents.as_ref()))?;
    }
    batch.commit()?;
    Ok(paths)
}

/// Makes the folder, and makes sure that it takes files before any work depends on that.
pub fn prepare_folder(folder: &Path) -> Result<()> {
    let probe = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    match probe {
        Ok(_) => Ok(()),
        Err(error) => Err(Error::in_file(folder, format!("cannot write there: {error}; choose another folder"))),
    }
}
