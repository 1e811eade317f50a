//! A table of a wind or a current.

use std::path::Path;

use crate::aliases::{Alias, OF_X, OF_Y};
use crate::codes::{HUGE_CODE, may_be_code};
use crate::error::Result;
use crate::faults::Faults;
use crate::table::{Columns, Range, Table};
use crate::text::read_text;

const AXES: [&str; 3] = ["x", "y", "z"];
const COMPONENTS: [&str; 3] = ["vx", "vy", "vz"];

/// The headings of MODFLOW, FloPy and ParaView. The last of these heads a vector's components `NAME:0`, `NAME:1`, ….
const ALIASES: [Alias; 8] = [
    ("x", &["points0", "cellcenters0", "xc", "xcenter", "xcentre", "xcellcenter", "xcellcenters"]),
    ("y", &["points1", "cellcenters1", "yc", "ycenter", "ycentre", "ycellcenter", "ycellcenters"]),
    ("z", &["points2", "cellcenters2", "zc", "zcenter", "zcentre", "zcellcenter", "zcellcenters"]),
    OF_X,
    OF_Y,
    ("vx", &["vx", "velocityx", "xvelocity", "velx", "velocity0", "v0", "ux", "u", "u0", "qx", "q0", ":0"]),
    ("vy", &["vy", "velocityy", "yvelocity", "vely", "velocity1", "v1", "uy", "v", "u1", "qy", "q1", ":1"]),
    ("vz", &["vz", "velocityz", "zvelocity", "velz", "velocity2", "v2", "uz", "w", "u2", "qz", "q2", ":2"]),
];

/// A small code counts as one where it is this many times the fastest of the other components.
const STANDS_OUT: f64 = 10.0;

/// A velocity, and where it holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Velocity {
    /// From 1.
    pub line: usize,
    /// `x`, `y` and perhaps `z`.
    pub position: Vec<f64>,
    /// `vx`, `vy` and perhaps `vz`.
    pub components: Vec<f64>,
}

/// Reads the columns of two dimensions, or of three. A simulator's code for no value is a fault.
pub fn read_velocities(path: &Path, dimension: usize) -> Result<Vec<Velocity>> {
    let text = read_text(path)?;
    let dimension = dimension.clamp(2, 3);
    let required = [&AXES[..dimension], &COMPONENTS[..dimension]].concat();
    let columns = Columns { required: &required, aliases: &ALIASES, ..Columns::default() };
    let (mut table, rows) = Table::parse(path, &text, &columns)?;
    let mut velocities = Vec::new();
    for row in &rows {
        let mut position: Vec<f64> =
            required.iter().filter_map(|column| table.number(row, column, Range::Any)).collect();
        if position.len() == required.len() {
            velocities.push(Velocity { line: row.line, components: position.split_off(dimension), position });
        }
    }
    refuse_codes(&velocities, &mut table.faults);
    table.faults.finish().map(|()| velocities)
}

fn refuse_codes(velocities: &[Velocity], faults: &mut Faults) {
    let all = velocities.iter().flat_map(|velocity| &velocity.components);
    let fastest = all.filter(|&&value| !may_be_code(value)).fold(0.0, |most, value| value.abs().max(most));
    let least_code = if fastest > 0.0 { HUGE_CODE.min(STANDS_OUT * fastest) } else { HUGE_CODE };
    for velocity in velocities {
        let mut components = COMPONENTS.iter().zip(&velocity.components);
        if let Some((column, &code)) = components.find(|&(_, &value)| may_be_code(value) && value.abs() >= least_code) {
            let code = if code.abs() >= 1e10 { format!("{code:e}") } else { code.to_string() };
            let cure = "give the velocity there, which is 0 in a dry or inactive cell";
            faults.add(velocity.line, format!("{column} is {code}, which is a code for no value; {cure}"));
        }
    }
}
