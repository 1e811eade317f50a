//! The files for ParaView: the fields, and the state in time.

use std::io::{self, Write};
use std::path::Path;

use fem::Mesh;
use study::Error;
use study::files::{Batch, prepare_folder};
use study::results::{Fields, Frame};

pub const FIELDS: &str = "fields.vtu";
pub const SERIES: &str = "state.pvd";
const FRAMES: &str = "state";

fn frame_name(index: usize) -> String {
    format!("{FRAMES}/state{index:03}.vtu")
}

/// Nothing, unless the fields are on a mesh.
pub fn add(batch: &mut Batch, folder: &Path, fields: &Fields) -> Result<(), Error> {
    let Some(mesh) = fields.mesh() else { return Ok(()) };
    batch.add(&folder.join(FIELDS), |file| write_fields(file, mesh, fields))?;
    if fields.frames.is_empty() {
        return Ok(());
    }
    prepare_folder(&folder.join(FRAMES))?;
    for (index, Frame { state, drawn_state, .. }) in fields.frames.iter().enumerate() {
        let mut named = vec![("state", &state[..])];
        named.extend(drawn_state.as_deref().map(|drawn| ("drawn_state", drawn)));
        batch.add(&folder.join(frame_name(index)), |file| {
            fem::vtu::write(file, mesh, &named).map_err(io::Error::other)
        })?;
    }
    batch.add(&folder.join(SERIES), |file| write_series(file, &fields.frames))
}

/// ParaView would take those of an earlier, longer series for part of this one.
pub fn remove_later_frames(folder: &Path, fields: &Fields) {
    let mut index = fields.frames.len();
    while index > 0 && std::fs::remove_file(folder.join(frame_name(index))).is_ok() {
        index += 1;
    }
}

fn write_fields(file: &mut dyn Write, mesh: &Mesh, fields: &Fields) -> io::Result<()> {
    let mut named: Vec<(&str, &[f64])> = fields.map.iter().map(|map| ("map", &map[..])).collect();
    named.push(("prior_mean", &fields.prior_mean));
    named.push(("prior_std", &fields.prior_std));
    named.push(("posterior_std", &fields.posterior_std));
    let component =
        |axis: usize| Some(fields.velocity.as_ref()?.iter().skip(axis).step_by(mesh.dimension()).copied().collect());
    let components: Vec<Vec<f64>> = (0..mesh.dimension()).filter_map(component).collect();
    named.extend(["vx", "vy", "vz"].into_iter().zip(components.iter().map(Vec::as_slice)));
    fem::vtu::write(file, mesh, &named).map_err(io::Error::other)
}

fn write_series(file: &mut dyn Write, frames: &[Frame]) -> io::Result<()> {
    writeln!(file, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(file, r#"<VTKFile type="Collection" version="1.0"><Collection>"#)?;
    for (index, frame) in frames.iter().enumerate() {
        writeln!(file, r#"<DataSet timestep="{}" file="{}"/>"#, frame.time, frame_name(index))?;
    }
    writeln!(file, "</Collection></VTKFile>")
}
