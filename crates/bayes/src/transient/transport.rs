use std::borrow::Cow;

use fem::{Element, Space, SymbolicLu};

use super::TimeSteps;
use super::linearization::{Solved, Unknown};
use super::open_inflow::OpenInflow;
use super::stepper::{Course, Stages, Stepper, Visit};
use super::tangent::{Dependence, Tangent};
use super::widened::Widened;
use crate::error::{check_finite, check_not_negative};
use crate::pde::outline::{check_velocity, squared_longest_edge, velocity_at};
use crate::{Error, Forcing, Linearization, Model, Probe, Scalar};

/// `∂u/∂t + v·grad u − κ Δu + c u = f`. The parameter is `u` at each vertex at time 0, and then the forcing's
/// [scalars](Scalar), none of which may be a conductance. So the model is linear.
///
/// It is stabilised along the streamlines (SUPG): the time derivative, the advection and the decay are tested with
/// `w + τ v·∇w`, where `τ = min(h/(2|v|), h²/(12κ))` for a cell's longest edge `h` and the `v` at its centroid.
///
/// Where the wind enters through a boundary with no fixed value, it brings in the concentration at that boundary.
#[derive(Debug, Clone)]
pub struct Transport {
    course: Course,
    stepper: Stepper,
    has_open_inflow: bool,
}

struct Wind<'a> {
    space: &'a Space,
    /// One vector, or one for each vertex.
    velocity: &'a [f64],
    diffusivity: f64,
}

/// A cell at one quadrature point. Each array has an entry for each corner.
struct Sampled {
    hats: [f64; 4],
    /// `v·∇φ`.
    slopes: [f64; 4],
    /// `φ + τ v·∇φ`, times the point's weight.
    tests: [f64; 4],
}

impl Wind<'_> {
    /// In a cell, where the hat functions have these values.
    fn at(&self, element: &Element<'_>, hats: &[f64; 4]) -> [f64; 3] {
        let mut mean = [0.0; 3];
        for (&vertex, hat) in element.vertices().iter().zip(hats) {
            let own = velocity_at(self.space, self.velocity, vertex);
            mean.iter_mut().zip(own).for_each(|(mean, own)| *mean += hat * own);
        }
        mean
    }

    fn stabilisation(&self, element: &Element<'_>) -> f64 {
        let vertices = element.vertices();
        let longest = squared_longest_edge(self.space.mesh(), vertices);
        let speed = self.at(element, &[1.0 / vertices.len() as f64; 4]).iter().map(|v| v * v).sum::<f64>().sqrt();
        let tau = (longest.sqrt() / (2.0 * speed)).min(longest / (12.0 * self.diffusivity));
        if tau.is_finite() { tau } else { 0.0 }
    }

    /// `∫ trial_j (φ_i + τ v·∇φ_i)`. The degree-2 rule is exact for it.
    fn assemble(&self, trial: impl Fn(&Sampled, usize) -> f64) -> fem::Matrix {
        let rule = self.space.quadrature();
        self.space.assemble(|element, local| {
            let (corners, gradients, tau) =
                (element.vertices().len(), element.gradients(), self.stabilisation(&element));
            for point in 0..corners {
                let hats = std::array::from_fn(|corner| rule.hat(corner, point));
                let velocity = self.at(&element, &hats);
                let slopes = gradients.map(|gradient| (0..3).map(|axis| velocity[axis] * gradient[axis]).sum::<f64>());
                let tests = std::array::from_fn(|i| (hats[i] + tau * slopes[i]) * element.volume() / corners as f64);
                let sampled = Sampled { hats, slopes, tests };
                for (entry, value) in local.iter_mut().enumerate() {
                    *value += sampled.tests[entry / corners] * trial(&sampled, entry % corners);
                }
            }
        })
    }
}

impl Transport {
    /// A model with one reading for each probe and its time. `velocity` is one vector `v`, or one for each vertex.
    ///
    /// A boundary that `forcing` leaves alone has no diffusive flux. A reading between two steps is interpolated.
    pub fn new(
        forcing: &Forcing,
        velocity: &[f64],
        diffusivity: f64,
        decay: f64,
        steps: &TimeSteps,
        readings: &[(Probe, f64)],
    ) -> Result<Self, Error> {
        let space = &**forcing.space();
        check_velocity(space, velocity)?;
        check_not_negative("the diffusivity", diffusivity)?;
        check_not_negative("the decay", decay)?;
        if let Some(scalar) = forcing.scalars().iter().find(|scalar| matches!(scalar, Scalar::LogConductance(_))) {
            return Err(scalar.refused("a transport model has to stay linear; give it a known value"));
        }

        let wind = Wind { space, velocity, diffusivity };
        let open = OpenInflow::find(forcing, velocity, diffusivity, steps.times()[steps.count()])?;
        let mass = open.in_mass(wind.assemble(|at, j| at.hats[j]));
        let operator = space.sum(&[
            (1.0, &open.in_advection(wind.assemble(|at, j| at.slopes[j]))),
            (decay, &mass),
            (1.0, &space.stiffness(&vec![diffusivity; space.mesh().cell_count()])?),
            (1.0, forcing.leakage().unwrap_or(space.pattern())),
        ])?;
        let course = Course::new(forcing, mass, steps, readings)?;
        let analysis = SymbolicLu::new(&operator)?;
        Ok(Self { stepper: Stepper::new(&course, operator, Some(analysis)), course, has_open_inflow: !open.is_empty() })
    }

    /// Whether the wind enters somewhere without a fixed value, and too fast for diffusion to level the cells there.
    ///
    /// The vertices of such a boundary feel only the part of the wind that runs along it, which keeps them bounded.
    pub fn has_open_inflow(&self) -> bool {
        self.has_open_inflow
    }

    /// The steps that it takes.
    pub fn steps(&self) -> &TimeSteps {
        &self.course.steps
    }

    /// Shows `visit` the time and `u` at every vertex, at the start and after each step.
    pub fn visit_states(&self, m: &[f64], visit: &mut dyn FnMut(f64, &[f64])) -> Result<(), Error> {
        let mut show = |time, stages: &Stages| {
            visit(time, &stages.end);
            Ok(())
        };
        self.run(&*self.course.given(m)?, m, &mut show).map(drop)
    }

    /// Runs the `course` that was given the scalars of `m`.
    fn run(&self, course: &Course, m: &[f64], visit: Visit<'_>) -> Result<Vec<f64>, Error> {
        let start = &m[..course.space.unknowns()];
        check_finite("the initial state", start)?;
        self.stepper.run(course, start, start.to_vec(), visit)
    }
}

impl Model for Transport {
    fn parameter_count(&self) -> usize {
        self.course.drive.parameter_count()
    }

    fn reading_count(&self) -> usize {
        self.course.record.count()
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn linearize(&self, m: &[f64]) -> Result<Box<dyn Linearization + '_>, Error> {
        let course = self.course.given(m)?;
        let (field, scalars) = m.split_at(course.space.unknowns());
        let observation = &self.course.record.observation;
        let dependence = Dependence { observation, scalars, masses: Vec::new(), starts_steady: false };
        let mut tangent = Tangent::new(&course, &self.stepper, dependence);
        let values = self.run(&course, m, &mut |_, stages| tangent.follow(stages))?;
        let columns = tangent.into_columns();
        let in_field = Solved { course, stepper: Cow::Borrowed(&self.stepper), unknown: Unknown::Start, values };
        Ok(Widened::boxed(in_field, field.len(), scalars.len(), columns))
    }

    fn evaluate(&self, m: &[f64]) -> Result<Vec<f64>, Error> {
        self.run(&*self.course.given(m)?, m, &mut |_, _| Ok(()))
    }
}
