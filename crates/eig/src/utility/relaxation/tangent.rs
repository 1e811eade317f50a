/// One sample's tangent plane to the relaxed criterion.
pub(super) struct Tangent {
    /// The sample's relaxed gain at the shares where the plane touches.
    pub gain: f64,
    /// The gain's slope in the share of each sensor of the pool.
    pub slopes: Vec<f64>,
    /// A bound on the rounding in the plane, in units of the entries' precision.
    pub amplification: f64,
}
