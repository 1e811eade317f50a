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

/// Whether `srun` has started this process as one of several tasks. A batch script is a single process, although it too is
/// told how many tasks its job has.
fn is_one_of_several_slurm_tasks() -> bool {
    let is_in_step = ["SLURM_STEP_ID", "SLURM_STEPID"].iter().any(|name| std::env::var_os(name).is_some());
    let sizes = if is_in_step && std::env::var_os("SLURM_STEP_NUM_TASKS").is_none() {
        ["SLURM_NTASKS"]
    } else {
        ["SLURM_STEP_NUM_TASKS"]
    };
    is_launched_with(&sizes, 2) || is_launched_with(&["SLURM_PROCID"], 1)
}
