use fem::{Locator, Mesh};

use crate::Error;

/// A number in a [`Forcing`](crate::Forcing) that is unknown, like the field.
///
/// It acts on top of what the forcing states. So where the forcing states a value of 0, or a conductance of 1, the scalar
/// is the value itself, or the logarithm of the conductance itself.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Scalar {
    /// It adds a source for each unit of area or volume, everywhere.
    Source,
    /// It adds a source for each unit of area or volume of a named region.
    RegionSource(String),
    /// It adds a source at a point. A pumping well has a negative rate.
    Rate(Vec<f64>),
    /// It adds an inward flux for each unit of length or area of a named boundary.
    Flux(String),
    /// It adds to the value of a fixed or a leaky boundary, all along it.
    Value(String),
    /// Its exponential multiplies the conductance of a leaky boundary.
    LogConductance(String),
}

impl Scalar {
    /// The same scalar by its group's own name, which a number may have stood for. Its place must be on the mesh.
    pub(super) fn placed(self, mesh: &Mesh) -> Result<Self, Error> {
        Ok(match self {
            Self::Source => Self::Source,
            Self::RegionSource(name) => Self::RegionSource(mesh.region(&name)?.name().into()),
            Self::Rate(point) => {
                Locator::new(mesh).interpolation(&[&point])?;
                Self::Rate(point)
            }
            Self::Flux(name) => Self::Flux(mesh.boundary(&name)?.name().into()),
            Self::Value(name) => Self::Value(mesh.boundary(&name)?.name().into()),
            Self::LogConductance(name) => Self::LogConductance(mesh.boundary(&name)?.name().into()),
        })
    }

    /// The error which says that this cannot be unknown, and why.
    pub(crate) fn refused(&self, reason: &'static str) -> Error {
        let what = match self {
            Self::Source => "the source".into(),
            Self::RegionSource(name) => format!("the source in `{name}`"),
            Self::Rate(point) => format!("the rate at {point:?}"),
            Self::Flux(name) => format!("the flux through `{name}`"),
            Self::Value(name) => format!("the value of `{name}`"),
            Self::LogConductance(name) => format!("the conductance of `{name}`"),
        };
        Error::Scalar { what, reason }
    }
}

/// The exponential of a scalar that is a logarithm. Within its limits, products of a few stay finite.
pub(crate) fn exponential(what: &str, logarithm: f64) -> Result<f64, Error> {
    if (-200.0..=200.0).contains(&logarithm) {
        Ok(logarithm.exp())
    } else {
        Err(Error::unsolvable(format_args!("a log {what} of {logarithm} is beyond ±200")))
    }
}
