//! The processes of this job: one, or with the `mpi` feature as many as the launcher started.

#[cfg(not(feature = "mpi"))]
mod alone;
#[cfg(feature = "mpi")]
mod launched;

#[cfg(not(feature = "mpi"))]
pub use alone::Ranks;
#[cfg(feature = "mpi")]
pub use launched::Ranks;

/// What launchers set: those of Open MPI, of MPICH and Intel MPI, and of MVAPICH.
const SIZES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"];
/// Slurm and Cray's launcher may tell only these.
const RANKS: [&str; 3] = ["PMIX_RANK", "PMI_RANK", "PALS_RANKID"];

/// Whether a launcher has set any of `names` to `least` or more.
fn is_launched_with(names: &[&str], least: u32) -> bool {
    names.iter().filter_map(|name| std::env::var(name).ok()?.parse::<u32>().ok()).any(|number| number >= least)
}
