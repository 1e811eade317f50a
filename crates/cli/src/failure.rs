use std::fmt::Display;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// Why the command ends without an answer.
pub struct Failure {
    /// One line for each cause.
    pub message: String,
    pub exit_status: u8,
}

impl Failure {
    /// The user can cure it by changing a file or an argument.
    pub fn input(cause: impl Display) -> Self {
        Self { message: cause.to_string(), exit_status: 2 }
    }

    pub fn unsaved(cause: impl Display) -> Self {
        Self::computation(format!("{cause}; the result was printed, and not saved"))
    }

    pub fn computation(cause: impl Display) -> Self {
        Self { message: cause.to_string(), exit_status: 1 }
    }
}

impl From<study::Error> for Failure {
    fn from(error: study::Error) -> Self {
        match error {
            study::Error::Design(cause) => Self::input(format!("--sensors: {cause}")),
            study::Error::Input(faults) => {
                let flag = faults.faults().iter().find_map(|fault| match fault.key.as_deref()? {
                    "sensors" if fault.cause.starts_with("`budget` is missing") => Some(", there or with --budget N"),
                    "noise.std" if fault.cause.starts_with("is missing") => Some(", there or with --std X"),
                    _ => None,
                });
                Self::input(format!("{faults}{}", flag.filter(|_| faults.faults().len() == 1).unwrap_or_default()))
            }
            _ if error.is_bad_input() => Self::input(error),
            _ => Self::computation(error),
        }
    }
}
