//! Files that replace their predecessors all together or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// Files that are written beside their paths, and take those only once all are whole. Dropped, it leaves nothing.
#[derive(Debug, Default)]
pub struct Batch {
    files: Vec<Pending>,
    /// The folders that were made for the files. They go again if they stay empty.
    new_folders: Vec<PathBuf>,
}

#[derive(Debug)]
struct Pending {
    partial: TempPath,
    path: PathBuf,
}

/// A file that has taken its path.
struct Replaced {
    path: PathBuf,
    /// What was there before, under a hidden name.
    predecessor: Option<TempPath>,
}

fn unwritable(path: &Path, error: io::Error) -> Error {
    Error::computation(format!("cannot write {}: {error}", path.display()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

impl Batch {
    /// Makes a folder for files that are yet to be added, unless it is there.
    pub fn add_folder(&mut self, path: &Path) -> Result<()> {
        if !path.is_dir() {
            fs::create_dir(path).map_err(|error| unwritable(path, error))?;
            self.new_folders.push(path.to_owned());
        }
        Ok(())
    }

    pub fn add(&mut self, path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        if path.is_dir() {
            return Err(unwritable(path, io::ErrorKind::IsADirectory.into()));
        }
        let partial = write_partial(path, contents).map_err(|error| unwritable(path, error))?;
        self.files.push(Pending { partial, path: path.to_owned() });
        Ok(())
    }

    /// Puts every file in its place. If one cannot go there, as when a spreadsheet has the old one open, those before it
    /// are taken back.
    pub fn commit(mut self) -> Result<()> {
        let files = std::mem::take(&mut self.files);
        let count = files.len();
        let mut done = Vec::new();
        for Pending { partial, path } in files {
            // Nothing can fail after the last file, so that needs no way back.
            let is_last = done.len() + 1 == count;
            match replace(partial, &path, !is_last) {
                Ok(predecessor) => done.push(Replaced { path, predecessor }),
                Err(error) => return Err(undo(done, &path, &error)),
            }
        }
        Ok(())
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        self.files.clear();
        for folder in &self.new_folders {
            // This fails, as it should, once the folder has files.
            let _ = fs::remove_dir(folder);
        }
    }
}

/// Writes a hidden file beside `path`.
fn write_partial(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<TempPath> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".partial-");
    // The default would keep results from the user's group, whatever their umask says.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let (file, partial) = builder.tempfile_in(folder_of(path))?.into_parts();
    let mut file = BufWriter::new(file);
    contents(&mut file)?;
    file.flush()?;
    Ok(partial)
}

/// Gives the file that was at `path`, if there was one and it is to be kept.
fn replace(partial: TempPath, path: &Path, keeps_predecessor: bool) -> io::Result<Option<TempPath>> {
    let is_taken = path.symlink_metadata().is_ok();
    let predecessor = if keeps_predecessor && is_taken { Some(second_name(path)?) } else { None };
    partial.persist(path).map_err(|failure| failure.error)?;
    Ok(predecessor)
}

/// Gives a file a second, hidden name, so that its path is never empty. A file system without links gets a copy.
fn second_name(path: &Path) -> io::Result<TempPath> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".earlier-");
    if let Ok(link) = builder.make_in(folder_of(path), |name| fs::hard_link(path, name)) {
        return Ok(link.into_temp_path());
    }
    let copy = builder.tempfile_in(folder_of(path))?.into_temp_path();
    fs::copy(path, &copy)?;
    Ok(copy)
}

/// Takes back what was `done` before `culprit` failed with `error`. Gives the error to report.
fn undo(done: Vec<Replaced>, culprit: &Path, error: &io::Error) -> Error {
    let mut message =
        format!("cannot write {}: {error}; if another program has it open, close that", culprit.display());
    for Replaced { path, predecessor } in done {
        let Some(predecessor) = predecessor else {
            if fs::remove_file(&path).is_err() {
                message += &format!("; {} is new, and could not be removed", path.display());
            }
            continue;
        };
        if let Err(mut failure) = predecessor.persist(&path) {
            failure.path.disable_cleanup(true);
            message +=
                &format!("; {} is new, and the earlier one is kept as {}", path.display(), failure.path.display());
        }
    }
    Error::computation(message)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    const NAMES: [&str; 5] = ["old-a", "new-a", "frames/new", "old-b", "old-c"];

    /// Each file's text, and each folder as `None`.
    fn contents(folder: &Path) -> BTreeMap<PathBuf, Option<String>> {
        let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), fs::read_to_string(path).ok())).collect()
    }

    fn folder_with_old_files() -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        for name in NAMES.into_iter().filter(|name| name.starts_with("old")) {
            fs::write(folder.path().join(name), name).unwrap();
        }
        folder
    }

    /// Writing the file at the place `full_at` fails half way.
    fn batch_in(folder: &Path, full_at: Option<usize>) -> Result<Batch> {
        let mut batch = Batch::default();
        batch.add_folder(&folder.join("frames"))?;
        for (at, name) in NAMES.into_iter().enumerate() {
            batch.add(&folder.join(name), |file| {
                file.write_all(b"fresh")?;
                if full_at == Some(at) { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
            })?;
        }
        Ok(batch)
    }

    #[test]
    fn a_failure_at_any_step_leaves_the_folder_as_it_was() {
        for step in 0..NAMES.len() {
            let folder = folder_with_old_files();
            let before = contents(folder.path());
            assert!(batch_in(folder.path(), Some(step)).is_err());
            assert_eq!(contents(folder.path()), before, "after writing file {step} failed");

            let batch = batch_in(folder.path(), None).unwrap();
            // Without its partial file, this one cannot be moved into place.
            fs::remove_file(&batch.files[step].partial).unwrap();
            let message = batch.commit().unwrap_err().to_string();
            assert!(message.contains(NAMES[step]), "{message}");
            assert_eq!(contents(folder.path()), before, "after moving file {step} failed");
        }
    }

    #[test]
    fn a_path_that_is_taken_meanwhile_undoes_the_files_before_it() {
        let folder = folder_with_old_files();
        let batch = batch_in(folder.path(), None).unwrap();
        fs::remove_file(folder.path().join("old-b")).unwrap();
        fs::create_dir(folder.path().join("old-b")).unwrap();
        assert!(batch.commit().is_err());
        let left: Vec<_> = contents(folder.path()).into_values().collect();
        assert_eq!(left, [Some("old-a".into()), None, Some("old-c".into())]);
    }

    #[test]
    fn a_commit_leaves_the_new_files_and_nothing_else() {
        let folder = folder_with_old_files();
        batch_in(folder.path(), None).unwrap().commit().unwrap();
        assert!(NAMES.iter().all(|name| fs::read(folder.path().join(name)).unwrap() == b"fresh"));
        assert_eq!(contents(folder.path()).len(), NAMES.len());
    }
}
