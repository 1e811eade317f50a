//! The files for ParaView, which hold the fields on the mesh and the model's state over time.

use std::io::{self, Write};
use std::path::Path;

use fem::Mesh;
use study::Error;
use study::files::Batch;
use study::results::{Fields, Frame};

pub const FIELDS: &str = "fields.vtu";
pub const SERIES: &str = "state.pvd";
const FRAME_FOLDER: &str = "state";

/// Adds the files for ParaView to the batch. There are none unless the fields are on a mesh.
pub fn add_files(batch: &mut Batch, folder: &Path, fields: &Fields) -> Result<(), Error> {
    let Some(mesh) = fields.mesh() else { return Ok(()) };
    batch.add(&folder.join(FIELDS), |file| write_fields(file, mesh, fields))?;
    if fields.frames.is_empty() {
        return Ok(());
    }
    batch.add_folder(&folder.join(FRAME_FOLDER))?;
    for (index, frame) in fields.frames.iter().enumerate() {
        batch.add(&folder.join(frame_name(index)), |file| write_frame(file, mesh, frame))?;
    }
    batch.add(&folder.join(SERIES), |file| write_series(file, &fields.frames))
}

/// Removes the last frames of an earlier, longer series, which ParaView would take for part of the new one.
pub fn remove_later_frames(folder: &Path, fields: &Fields) {
    if fields.frames.is_empty() {
        return;
    }
    let mut index = fields.frames.len();
    while std::fs::remove_file(folder.join(frame_name(index))).is_ok() {
        index += 1;
    }
}

fn frame_name(index: usize) -> String {
    format!("{FRAME_FOLDER}/state{index:03}.vtu")
}

fn write_fields(file: &mut dyn Write, mesh: &Mesh, fields: &Fields) -> io::Result<()> {
    let velocity = match &fields.velocity {
        Some(vectors) => split_by_axis(vectors, mesh.dimension()),
        None => Vec::new(),
    };
    let mut arrays: Vec<(&str, &[f64])> = Vec::new();
    if let Some(map_point) = &fields.map {
        arrays.push(("map", map_point));
    }
    arrays.push(("prior_mean", &fields.prior_mean));
    arrays.push(("prior_std", &fields.prior_std));
    arrays.push(("posterior_std", &fields.posterior_std));
    if let Some(state) = &fields.state {
        arrays.push(("state", state));
    }
    for (name, component) in ["vx", "vy", "vz"].into_iter().zip(&velocity) {
        arrays.push((name, component));
    }
    fem::vtu::write(file, mesh, &arrays).map_err(io::Error::other)
}

/// Splits vectors that are laid end to end into one list of components for each axis.
fn split_by_axis(vectors: &[f64], dimension: usize) -> Vec<Vec<f64>> {
    let mut components = Vec::new();
    for axis in 0..dimension {
        components.push(vectors.iter().skip(axis).step_by(dimension).copied().collect());
    }
    components
}

fn write_frame(file: &mut dyn Write, mesh: &Mesh, frame: &Frame) -> io::Result<()> {
    let mut arrays = vec![("state", frame.state.as_slice())];
    if let Some(drawn_state) = &frame.drawn_state {
        arrays.push(("drawn_state", drawn_state));
    }
    fem::vtu::write(file, mesh, &arrays).map_err(io::Error::other)
}

fn write_series(file: &mut dyn Write, frames: &[Frame]) -> io::Result<()> {
    writeln!(file, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(file, r#"<VTKFile type="Collection" version="1.0"><Collection>"#)?;
    for (index, frame) in frames.iter().enumerate() {
        writeln!(file, r#"<DataSet timestep="{}" file="{}"/>"#, frame.time, frame_name(index))?;
    }
    writeln!(file, "</Collection></VTKFile>")
}
