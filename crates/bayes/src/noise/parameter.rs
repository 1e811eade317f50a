/// What one entry of a [`NoiseFamily`](crate::NoiseFamily)'s `θ` stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum NoiseParameter {
    /// The standard deviation of this sensor's readings.
    Std(usize),
    /// The factor on every standard deviation.
    Scale,
    /// The constant correlation.
    Rho,
    /// The correlation length.
    Length,
    /// The correlation length along this axis.
    AxisLength(usize),
    /// The time over which the correlation fades.
    TimeScale,
}
