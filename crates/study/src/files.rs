//! Writing files. The other crates of roed share this module; it is no part of the stable interface.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// Files that are written beside their paths, and take those only once all are whole. Dropped, it leaves nothing.
#[derive(Debug, Default)]
pub struct Batch(Vec<(TempPath, PathBuf)>);

fn unwritable(path: &Path, error: io::Error) -> Error {
    Error::computation(format!("cannot write {}: {error}", path.display()))
}

/// Writes a hidden file beside `path`.
fn write_partial(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<TempPath> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".partial-");
    // The default would keep results from the user's group, whatever their umask says.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let (file, partial) = builder.tempfile_in(path.parent().unwrap_or(Path::new(".")))?.into_parts();
    let mut file = BufWriter::new(file);
    contents(&mut file)?;
    file.flush()?;
    Ok(partial)
}

impl Batch {
    pub fn add(&mut self, path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        if path.is_dir() {
            return Err(unwritable(path, io::ErrorKind::IsADirectory.into()));
        }
        let partial = write_partial(path, contents).map_err(|error| unwritable(path, error))?;
        self.0.push((partial, path.to_owned()));
        Ok(())
    }

    pub fn commit(self) -> Result<()> {
        for (partial, path) in self.0 {
            partial.persist(&path).map_err(|failure| unwritable(&path, failure.error))?;
        }
        Ok(())
    }
}

/// Writes a file so that a killed run leaves the old file or the new one, never part of one.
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
