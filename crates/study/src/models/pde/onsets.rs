//! Readings that come before the mesh can resolve what they follow.
//!
//! Until a disturbance has crossed a cell, storage that is not lumped answers it with the wrong sign at the next vertex.

use bayes::Probe;
use fem::{Group, Locator, Mesh};

use super::forcing::{Condition, Drivers, Pumping};
use super::probes::{Probes, boundaries};
use super::stepping::is_soon_after;
use super::wind::distance;

/// The wrong sign fades by about a third with each cell, so it is felt this many cells from a disturbance.
const CELLS_FROM_ONSET: f64 = 6.0;
/// A sensor's own cells matter if the disturbance is within this many of them.
const CELLS_FROM_PROBE: f64 = 2.0;

/// The start of a disturbance.
pub struct Onset {
    pub time: f64,
    /// The vertices at which it acts.
    vertices: Vec<usize>,
}

/// Each change of a well's rate and, for a flow from an `initial` state, all that disturbs that state.
pub fn list(mesh: &Mesh, drivers: &Drivers, initial: Option<f64>) -> Vec<Onset> {
    let locator = Locator::new(mesh);
    let mut onsets = Vec::new();
    for well in &drivers.wells {
        let times = match well.pumping {
            Pumping::Steady(rate) if rate != 0.0 && initial.is_some() => vec![0.0],
            Pumping::Steady(_) | Pumping::Scheduled(_) => well.pumping.changes(),
        };
        let vertices = around(mesh, &locator, &well.at);
        onsets.extend(times.into_iter().map(|time| Onset { time, vertices: vertices.clone() }));
    }
    let Some(initial) = initial else { return onsets };
    for (name, &condition) in &drivers.boundaries {
        let disturbs = match condition {
            Condition::Fixed { value } | Condition::Leaky { value, .. } => value != initial,
            Condition::Flux { flux } => flux != 0.0,
        };
        if disturbs || drivers.stages.contains_key(name) {
            onsets.push(Onset { time: 0.0, vertices: on_boundary(mesh, name) });
        }
    }
    for (name, _) in drivers.region_sources.iter().filter(|&(_, &rate)| rate != 0.0) {
        let cells = mesh.region(name).map(Group::indices).unwrap_or_default();
        onsets.push(Onset { time: 0.0, vertices: cells.iter().flat_map(|&cell| mesh.cell(cell)).copied().collect() });
    }
    onsets
}

fn around(mesh: &Mesh, locator: &Locator<'_>, point: &[f64]) -> Vec<usize> {
    locator.locate(point).map(|location| mesh.cell(location.cell()).to_vec()).unwrap_or_default()
}

fn on_boundary(mesh: &Mesh, name: &str) -> Vec<usize> {
    mesh.boundary(name).map(Group::indices).unwrap_or_default().to_vec()
}

/// A reading that comes too soon after an onset.
pub struct EarlyReading {
    pub time: f64,
    /// The time of the onset.
    pub onset: f64,
    /// How long the disturbance takes to cross the cell that is at fault.
    pub crossing: f64,
}

/// How fast a disturbance crosses the cells around each vertex.
pub struct Crossings<'a> {
    mesh: &'a Mesh,
    /// The longest edge `h` of those cells.
    sizes: Vec<f64>,
    /// Their longest `S h²/(3T)`. The wrong sign lasts for less than half of that where `T` is uniform.
    times: Vec<f64>,
}

impl<'a> Crossings<'a> {
    /// `storage` has an entry for each cell, and `field` is the log conductivity at each vertex.
    pub fn new(mesh: &'a Mesh, storage: &[f64], field: &[f64]) -> Self {
        let mut sizes = vec![0.0_f64; mesh.vertex_count()];
        let mut times = sizes.clone();
        for (cell, storage) in mesh.cells().zip(storage) {
            let pairs = cell.iter().flat_map(|&one| cell.iter().map(move |&other| [one, other]));
            let size = pairs.map(|[one, other]| distance(mesh.vertex(one), mesh.vertex(other))).fold(0.0, f64::max);
            let conductivity = (cell.iter().map(|&vertex| field[vertex]).sum::<f64>() / cell.len() as f64).exp();
            for &vertex in cell {
                sizes[vertex] = sizes[vertex].max(size);
                times[vertex] = times[vertex].max(storage * size * size / (3.0 * conductivity));
            }
        }
        Self { mesh, sizes, times }
    }

    /// The first of `probes` that is read near an onset before the disturbance has crossed a cell there.
    pub fn early_reading(&self, onsets: &[Onset], probes: &Probes) -> Option<EarlyReading> {
        let locator = Locator::new(self.mesh);
        let slowest: Vec<f64> = onsets.iter().map(|onset| self.slowest(&onset.vertices)).collect();
        for &(ref probe, time) in probes {
            let read = match probe {
                Probe::State(point) => around(self.mesh, &locator, point),
                other => boundaries(other).iter().flat_map(|name| on_boundary(self.mesh, name)).collect(),
            };
            let own = self.slowest(&read);
            for (onset, slowest) in onsets.iter().zip(&slowest) {
                // A rate that changed before the run acts from its start.
                let start = onset.time.max(0.0);
                if !is_soon_after(start, slowest.max(own), time) {
                    continue;
                }
                let at_onset = self.uncrossed(&onset.vertices, time - start, CELLS_FROM_ONSET, &read);
                let crossing =
                    at_onset.or_else(|| self.uncrossed(&read, time - start, CELLS_FROM_PROBE, &onset.vertices));
                if let Some(crossing) = crossing {
                    return Some(EarlyReading { time, onset: start, crossing });
                }
            }
        }
        None
    }

    fn slowest(&self, vertices: &[usize]) -> f64 {
        vertices.iter().map(|&vertex| self.times[vertex]).fold(0.0, f64::max)
    }

    /// The time to cross at one of `vertices`, if it is above `lag` and one of `others` is within that many `cells`.
    fn uncrossed(&self, vertices: &[usize], lag: f64, cells: f64, others: &[usize]) -> Option<f64> {
        for &vertex in vertices.iter().filter(|&&vertex| lag < self.times[vertex]) {
            let place = self.mesh.vertex(vertex);
            if others.iter().any(|&other| distance(place, self.mesh.vertex(other)) < cells * self.sizes[vertex]) {
                return Some(self.times[vertex]);
            }
        }
        None
    }
}
