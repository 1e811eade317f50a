//! Writing files. The other crates of roed share this module; it is no part of the stable interface.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// Writes beside `path` and then renames, so that a killed run leaves the old file or the new one, never part of one.
pub fn write_atomically(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let write = || {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".partial-");
        // The default would keep results from the user's group, whatever their umask says.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = BufWriter::new(builder.tempfile_in(path.parent().unwrap_or(Path::new(".")))?);
        contents(&mut file)?;
        file.into_inner()?.persist(path).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error: io::Error| Error::computation(format!("cannot write {}: {error}", path.display())))
}

/// Makes the folder, and makes sure that it takes files before any work depends on that.
pub fn prepare_folder(folder: &Path) -> Result<()> {
    let probe = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    probe
        .map(drop)
        .map_err(|error| Error::in_file(folder, format!("cannot write there: {error}; choose another folder")))
}
