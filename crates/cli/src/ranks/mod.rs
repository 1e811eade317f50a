//! The processes of this job: one, or with the `mpi` feature as many as the launcher started.

#[cfg(not(feature = "mpi"))]
mod alone;
#[cfg(feature = "mpi")]
mod launched;

#[cfg(not(feature = "mpi"))]
pub use alone::Ranks;
#[cfg(feature = "mpi")]
pub use launched::Ranks;
