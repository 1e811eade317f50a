use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// One thing that is wrong with the input, and where.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The file, unless the input came from memory.
    pub file: Option<PathBuf>,
    /// Its line, from 1.
    pub line: Option<usize>,
    /// The dotted key of a problem file, such as `noise.std`.
    pub key: Option<String>,
    /// What is wrong, and the cure.
    pub cause: String,
}

impl Fault {
    /// At no place in particular, until its fields are set.
    pub fn new(cause: impl Display) -> Self {
        Self { file: None, line: None, key: None, cause: cause.to_string() }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        if let Some(key) = &self.key {
            write!(f, "{key}: ")?;
        }
        f.write_str(&self.cause)
    }
}

/// All that was found wrong with some input. It prints one line for each fault.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(pub(crate) Vec<Fault>);

impl Error {
    /// With one fault, in a file as a whole.
    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::on_line(path, None, cause)
    }

    pub(crate) fn on_line(path: &Path, line: Option<usize>, cause: impl Display) -> Self {
        Fault { file: Some(path.to_owned()), line, ..Fault::new(cause) }.into()
    }

    /// With one more line.
    pub fn and(mut self, fault: Fault) -> Self {
        self.0.push(fault);
        self
    }

    /// At least one, in the order of their lines.
    pub fn faults(&self) -> &[Fault] {
        &self.0
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self(vec![fault])
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Fault::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}
