use fem::Matrix;

/// The second derivatives of `pᵀ r(u, m)`.
#[derive(Debug, Clone)]
pub struct Curvature {
    pub(super) mm: Matrix,
    pub(super) um: Matrix,
    pub(super) uu: Option<Matrix>,
}

impl Curvature {
    /// Twice in `m`; in `u` (rows) and `m` (columns); and twice in `u`, which is `None` for a PDE linear in its state.
    pub fn new(mm: Matrix, um: Matrix, uu: Option<Matrix>) -> Self {
        Self { mm, um, uu }
    }
}
