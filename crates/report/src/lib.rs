//! This crate writes what a sensor-placement [`study`] found as text, HTML, CSV, GeoJSON and VTU.
//!
//! The example below does what `roed run problem.toml --prove --out results` does:
//!
//! ```
//! use report::study::{Options, Study};
//!
//! # let folder = tempfile::tempdir()?;
//! # report::study::Example::named("jacobian").unwrap().write(&folder)?;
//! # std::env::set_current_dir(&folder)?;
//! let study = Study::load("problem.toml")?;
//! let folder = report::Folder::prepare("results", &study.inputs())?;
//! let outcome = study.run(&Options::default().with_proof(true).with_cache(folder.cache()))?;
//! folder.save(&outcome)?;
//! println!("{}", report::Summary::of(&outcome));
//! # assert!(folder.report().is_file());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checks;
mod claims;
mod folder;
mod geojson;
mod magnitude;
mod measure;
mod numbers;
mod page;
mod paraview;
mod table;
mod text;
mod words;

pub use folder::{Folder, json};
pub use page::html;
pub use study;
pub use text::Summary;
