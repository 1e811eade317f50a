use roed::Team;

use super::{RANKS, SIZES, is_launched_with, is_one_of_several_slurm_tasks};
use crate::failure::{Failure, Result};

pub struct Ranks;

impl Ranks {
    pub fn join() -> Result<Self> {
        if is_launched_with(&SIZES, 2) || is_launched_with(&RANKS, 1) {
            return Err(Failure::input(
                "this roed was built without MPI; install it with `--features mpi`, or run it without mpirun",
            ));
        }
        if is_one_of_several_slurm_tasks() {
            return Err(Failure::input(
                "this roed was built without MPI, so several Slurm tasks would each do the whole run; install it with \
                 `--features mpi`, or start one task with `srun --ntasks=1`",
            ));
        }
        Ok(Self)
    }

    pub fn allow_threads(&self) -> bool {
        true
    }

    pub fn end_others(&self, _status: u8) {}
}

impl Team for Ranks {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn all_gather(&self, message: &[u64]) -> Result<Vec<Vec<u64>>, Box<dyn std::error::Error + Send + Sync>> {
        Ok(vec![message.to_vec()])
    }
}
