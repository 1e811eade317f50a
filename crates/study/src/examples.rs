//! The problems that ship with roed.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::files::write_new;

/// A commented problem file with its data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Example {
    name: &'static str,
    description: &'static str,
    /// The name and the contents of each file.
    files: &'static [(&'static str, &'static [u8])],
}

macro_rules! example {
    ($name:literal, $description:literal $(, $file:literal)*) => {
        Example {
            name: $name,
            description: $description,
            files: &[
                ("problem.toml", include_bytes!(concat!("../problems/", $name, "/problem.toml")))
                $(, ($file, include_bytes!(concat!("../problems/", $name, "/", $file))))*
            ],
        }
    };
}

static EXAMPLES: &[Example] = &[
    example!(
        "site",
        "Wells in a valley, from a GeoJSON outline and a spreadsheet",
        "valley.geojson",
        "wells.csv",
        "stage.csv",
        "heads.csv"
    ),
    example!("paper", "The paper's experiment: 8 of 64 sensors, by its own search"),
    example!("two-sensors", "The paper's small experiment, with no budget"),
    example!(
        "aquifer",
        "A Gmsh mesh in map coordinates, with a table of wells",
        "aquifer.geo",
        "aquifer.msh",
        "wells.csv",
        "readings.csv"
    ),
    example!("boreholes", "Boreholes read at three depths, in 3D", "boreholes.csv"),
    example!(
        "jacobian",
        "Another simulator's Jacobian, and a forecast",
        "jacobian.csv",
        "prior.csv",
        "sensors.csv",
        "export.py"
    ),
    example!(
        "pest",
        "A PEST control file with its Jacobian and bore coordinates",
        "valley.pst",
        "valley.jco",
        "bores.crds",
        "make.py"
    ),
    example!(
        "plume",
        "Where a contaminant started, from its plume in a wind",
        "plume.geo",
        "plume.msh",
        "wind.csv",
        "monitors.csv"
    ),
    example!("pumping", "A pumping test beside a leaky river", "valley.msh", "piezometers.csv", "heads.csv"),
    example!("reaction", "Advection, diffusion and a cubic reaction"),
];

impl Example {
    /// Every example.
    pub fn all() -> &'static [Self] {
        EXAMPLES
    }

    /// The example of this name.
    pub fn named(name: &str) -> Option<Self> {
        EXAMPLES.iter().copied().find(|example| example.name == name)
    }

    /// The example's name, such as `paper`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the example shows, in one line.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// Writes the example's files to `folder`, unless that would replace one. Gives their paths, the problem file's first.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        write_new(folder.as_ref(), self.files)
    }
}
