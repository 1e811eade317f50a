//! The variances of `A⁻¹ M A⁻¹` where `A` has no factor, and each would take a solve of its own.
//!
//! The variance changes from place to place only through the nearness of the boundary and the size of the cells. A few smooth
//! fields measure the first, and the matrices' diagonals the second. So the variance is solved for at some vertices, and a
//! quadratic in those *traits* is fitted to it. Other vertices, drawn at random, then tell how good the fit is.

use faer::Mat;
use fem::{Matrix, Solver, Space};
use rand::{Rng, RngExt};

use super::VarianceError;
use crate::pde::products::product;
use crate::{Error, dense, stream};

/// The fit takes both kinds of vertex, and its check takes others that are drawn.
const VARIED_VERTICES: usize = 64;
const DRAWN_VERTICES: usize = 64;
const VERTICES_AT_A_TIME: usize = 16;

/// The nearness of the boundary is measured at this many lengths, from that of the correlation towards that of a cell.
const LENGTHS: usize = 3;

/// The traits are nearly dependent. This share of the largest eigenvalue is added to each of the normal equations'.
const RIDGE: f64 = 1e-8;

#[derive(Debug, Clone)]
pub(super) struct Survey {
    pub variances: Vec<f64>,
    /// `tr(M C)`.
    pub total: f64,
    pub error: VarianceError,
}

pub(super) struct Surveyor<'a> {
    pub space: &'a Space,
    pub operator: &'a Matrix,
    pub mass: &'a Matrix,
    pub solver: &'a Solver,
    /// About the least eigenvalue of the pencil `(A, M)`.
    pub least_eigenvalue: f64,
}

impl Surveyor<'_> {
    pub fn survey(&self) -> Result<Survey, Error> {
        let volumes = product(self.mass, &vec![1.0; self.space.unknowns()])?;
        let traits = Traits::new(self.traits(&volumes)?);
        // The stream is fixed, since a prior's variances must not depend on a study's seed.
        let mut rng = stream(0, 0);
        let anchors = [traits.most_varied(VARIED_VERTICES), drawn_by(&volumes, &mut rng)].concat();
        let mut exact = Vec::new();
        for vertices in anchors.chunks(VERTICES_AT_A_TIME) {
            let responses = self.solved(self.unit_loads(vertices))?;
            exact.extend(self.products(&responses, &responses)?);
        }
        self.checked(traits.fit(&anchors, &exact)?, &volumes, &mut rng)
    }

    fn traits(&self, volumes: &[f64]) -> Result<Vec<Vec<f64>>, Error> {
        let diagonal = self.operator.diag().data().to_vec();
        let mut traits = vec![logarithms(&diagonal), logarithms(volumes)];
        let greatest_eigenvalue = diagonal.iter().sum::<f64>() / volumes.iter().sum::<f64>();
        let ratio = (greatest_eigenvalue / self.least_eigenvalue).powf(1.0 / LENGTHS as f64);
        let loads = [volumes, &self.wall_loads()].concat();
        for power in 0..LENGTHS {
            let shift = self.least_eigenvalue * (ratio.powi(power as i32) - 1.0);
            let mut responses = loads.clone();
            self.space.solver(&self.space.sum(&[(1.0, self.operator), (shift, self.mass)])?)?.solve(&mut responses)?;
            // A boundary that holds the field down lowers the first, and a wall that reflects it raises the second.
            let (to_volume, to_walls) = responses.split_at(volumes.len());
            let held = logarithms(to_volume);
            traits.push(to_walls.iter().zip(&held).map(|(response, held)| response / held.exp()).collect());
            traits.push(held);
        }
        Ok(traits)
    }

    /// How strongly `A` conducts across the boundary at each vertex. It is the flux that a linear field has, which cancels
    /// inside the mesh.
    fn wall_loads(&self) -> Vec<f64> {
        let mesh = self.space.mesh();
        let mut fluxes = vec![[0.0; 3]; mesh.vertex_count()];
        for (entry, (row, column)) in self.operator {
            for axis in 0..mesh.dimension() {
                fluxes[row][axis] += entry * (mesh.vertex(column)[axis] - mesh.vertex(row)[axis]);
            }
        }
        fluxes.iter().map(|[x, y, z]| x.hypot(*y).hypot(*z)).collect()
    }

    /// Draws vertices by their share of the integrated variance. That gives the fit's error, and a total with no bias.
    fn checked(&self, variances: Vec<f64>, volumes: &[f64], rng: &mut impl Rng) -> Result<Survey, Error> {
        let shares: Vec<f64> = variances.iter().zip(volumes).map(|(variance, volume)| variance * volume).collect();
        let integral: f64 = shares.iter().sum();
        let mut misfits = Vec::new();
        let mut totals = Vec::new();
        for vertices in drawn_by(&shares, rng).chunks(VERTICES_AT_A_TIME) {
            let loads = self.unit_loads(vertices);
            let of_hats = self.solved(product(self.mass, &loads)?)?;
            let of_points = self.solved(loads)?;
            let exact = self.products(&of_points, &of_points)?;
            misfits.extend(vertices.iter().zip(exact).map(|(&vertex, exact)| variances[vertex] / exact - 1.0));
            // These are the diagonal entries of `C M`.
            let terms = self.products(&of_points, &of_hats)?;
            totals.extend(vertices.iter().zip(terms).map(|(&vertex, term)| integral * term / shares[vertex]));
        }
        let (total, spread) = mean_and_deviation(&totals);
        let error = VarianceError {
            of_each: (dense::dot(&misfits, &misfits) / misfits.len() as f64).sqrt(),
            of_total: spread / total / (totals.len() as f64 - 1.0).sqrt(),
        };
        Ok(Survey { variances, total, error })
    }

    fn unit_loads(&self, vertices: &[usize]) -> Vec<f64> {
        let size = self.space.unknowns();
        let mut loads = vec![0.0; vertices.len() * size];
        for (load, &vertex) in loads.chunks_exact_mut(size).zip(vertices) {
            load[vertex] = 1.0;
        }
        loads
    }

    fn solved(&self, mut block: Vec<f64>) -> Result<Vec<f64>, Error> {
        self.solver.solve(&mut block)?;
        Ok(block)
    }

    /// `uᵀ M v` for each pair of vectors of two blocks.
    fn products(&self, left: &[f64], right: &[f64]) -> Result<Vec<f64>, Error> {
        let size = self.space.unknowns();
        let weighted = product(self.mass, right)?;
        Ok(left.chunks_exact(size).zip(weighted.chunks_exact(size)).map(|(u, v)| dense::dot(u, v)).collect())
    }
}

fn drawn_by(shares: &[f64], rng: &mut impl Rng) -> Vec<usize> {
    let mut sum = 0.0;
    let mut sums = Vec::with_capacity(shares.len());
    for share in shares {
        sum += share;
        sums.push(sum);
    }
    let mut draw = || {
        let level = sum * rng.random::<f64>();
        sums.partition_point(|&below| below < level)
    };
    (0..DRAWN_VERTICES).map(|_| draw()).collect()
}

/// Beside a boundary that all but fixes the field, a response may fall to zero or just below.
fn logarithms(field: &[f64]) -> Vec<f64> {
    let floor = 1e-6 * field.iter().copied().fold(0.0, f64::max);
    field.iter().map(|value| value.max(floor).ln()).collect()
}

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt())
}

/// Each vertex's traits, after a constant. Each has a mean of 0 and a deviation of 1.
struct Traits {
    values: Vec<f64>,
    width: usize,
}

impl Traits {
    fn new(fields: Vec<Vec<f64>>) -> Self {
        let width = 1 + fields.len();
        let mut values = vec![1.0; width * fields[0].len()];
        for (at, field) in fields.iter().enumerate() {
            let (mean, deviation) = mean_and_deviation(field);
            for (of_vertex, value) in values.chunks_exact_mut(width).zip(field) {
                of_vertex[1 + at] = if deviation > 0.0 { (value - mean) / deviation } else { 0.0 };
            }
        }
        Self { values, width }
    }

    fn of(&self, vertex: usize) -> &[f64] {
        &self.values[vertex * self.width..][..self.width]
    }

    /// Takes each time the vertex that is least like those taken, so that corners and odd cells are among them.
    fn most_varied(&self, count: usize) -> Vec<usize> {
        let mut distances = vec![f64::INFINITY; self.values.len() / self.width];
        let mut taken = vec![0];
        while taken.len() < count {
            let latest = self.of(taken[taken.len() - 1]);
            for (distance, traits) in distances.iter_mut().zip(self.values.chunks_exact(self.width)) {
                *distance = distance.min(traits.iter().zip(latest).map(|(a, b)| (a - b).powi(2)).sum());
            }
            taken.extend((0..distances.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b])));
        }
        taken
    }

    /// The products of each two of a vertex's traits.
    fn terms(&self, vertex: usize) -> impl Iterator<Item = f64> {
        let traits = self.of(vertex);
        (0..self.width).flat_map(move |first| traits[first..].iter().map(move |second| traits[first] * second))
    }

    /// Fits the logarithms of the `exact` variances at the `anchors`, and gives the variance at every vertex.
    fn fit(&self, anchors: &[usize], exact: &[f64]) -> Result<Vec<f64>, Error> {
        let logarithms: Vec<f64> = exact.iter().map(|variance| variance.ln()).collect();
        let (mean, _) = mean_and_deviation(&logarithms);
        let terms: Vec<f64> = anchors.iter().flat_map(|&vertex| self.terms(vertex)).collect();
        let terms = dense::columns(&terms, terms.len() / anchors.len());
        let centred = Mat::from_fn(anchors.len(), 1, |at, _| logarithms[at] - mean);
        let normal = dense::product(terms, terms.transpose());
        let (eigenvalues, eigenvectors) = dense::eigen("the fit of the prior's variances", normal.as_ref())?;
        let ridge = RIDGE * eigenvalues.iter().copied().fold(0.0, f64::max);
        let projected = dense::product(eigenvectors.transpose(), dense::product(terms, centred.as_ref()).as_ref());
        let scaled = Mat::from_fn(eigenvalues.len(), 1, |at, _| projected[(at, 0)] / (eigenvalues[at] + ridge));
        let weights = dense::product(eigenvectors.as_ref(), scaled.as_ref());

        let fitted =
            |vertex| self.terms(vertex).zip(weights.col(0).iter()).map(|(term, weight)| term * weight).sum::<f64>();
        Ok((0..self.values.len() / self.width).map(|vertex| (mean + fitted(vertex)).exp()).collect())
    }
}
