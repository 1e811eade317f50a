//! The problems that ship inside the binary.

use std::path::Path;

use crate::error::Result;
use crate::files::{prepare_folder, write_atomically};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Example {
    /// The paper's experiment: 8 of 64 sensors, by its own search
    Paper,
    /// The paper's small experiment, with no budget
    TwoSensors,
    /// A Gmsh mesh in map coordinates, with a table of wells
    Aquifer,
    /// Boreholes read at three depths, in 3D
    Boreholes,
    /// Another simulator's Jacobian, and a forecast
    Jacobian,
    /// Advection, diffusion and a cubic reaction
    Reaction,
}

macro_rules! embedded {
    ($folder:literal: $($name:literal),+) => {
        &[$(($name, include_str!(concat!("../problems/", $folder, "/", $name)))),+]
    };
}

impl Example {
    /// Each file's name and contents.
    pub fn files(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Paper => embedded!("paper": "problem.toml"),
            Self::TwoSensors => embedded!("two-sensors": "problem.toml"),
            Self::Aquifer => {
                embedded!("aquifer": "problem.toml", "aquifer.geo", "aquifer.msh", "wells.csv", "readings.csv")
            }
            Self::Boreholes => embedded!("boreholes": "problem.toml", "boreholes.csv"),
            Self::Jacobian => {
                embedded!("jacobian": "problem.toml", "jacobian.csv", "prior.csv", "sensors.csv", "export.py")
            }
            Self::Reaction => embedded!("reaction": "problem.toml"),
        }
    }

    pub fn write(self, folder: &Path) -> Result<()> {
        prepare_folder(folder)?;
        self.files()
            .iter()
            .try_for_each(|(name, text)| write_atomically(&folder.join(name), |file| file.write_all(text.as_bytes())))
    }
}
