//! The built-in models: one equation to a file, and what they share.

mod cost;
mod equation;
mod fingerprint;
mod flow;
mod forcing;
mod iterating;
mod mesh;
mod models;
mod onsets;
mod prior;
mod probes;
mod reaction;
mod scattered;
mod scenario;
mod stage;
mod stepping;
mod transport;
mod variations;
mod wind;
mod workload;

pub use equation::Equation;
pub use flow::{Flow, Storage};
pub use forcing::{Condition, Drivers, Pumping, Well};
pub use iterating::Pulse;
pub use mesh::{MeshSize, RefinedMesh};
pub use models::{PdeModels, PdeProblem};
pub use prior::{FieldPrior, PriorSpread};
pub use reaction::Reaction;
pub use scenario::PdeScenario;
pub use stage::Stage;
pub use stepping::Stepping;
pub use transport::Transport;
pub use variations::{Variation, Varied, Varier};
pub use wind::Velocity;
pub use workload::{Reads, Workload};
