use mpi::datatype::PartitionMut;
use mpi::traits::{Communicator, CommunicatorCollectives};
use roed::Team;

use super::{RANKS, SIZES, is_launched_with, is_one_of_several_slurm_tasks};
use crate::failure::{Failure, Result};

pub struct Ranks {
    universe: Option<mpi::environment::Universe>,
    allow_threads: bool,
}

impl Ranks {
    /// Starts MPI only under a launcher, so that the same binary also runs where MPI's daemons cannot.
    pub fn join() -> Result<Self> {
        if !is_launched_with(&SIZES, 1) && !is_launched_with(&RANKS, 0) {
            if is_one_of_several_slurm_tasks() {
                return Err(Failure::input(
                    "Slurm started several tasks without MPI, so each would do the whole run; use mpirun, or `srun --mpi=pmix`",
                ));
            }
            return Ok(Self { universe: None, allow_threads: true });
        }
        let (universe, granted) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| Failure::computation("MPI did not start"))?;
        // Unwinding would wait for the other ranks in MPI_Finalize, while they wait for this one.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            std::process::abort();
        }));
        let allow_threads = granted >= mpi::Threading::Funneled;
        if !allow_threads && universe.world().rank() == 0 {
            crate::remark("warning: this MPI allows no threads, so each rank uses one; start a rank for each core");
        }
        Ok(Self { universe: Some(universe), allow_threads })
    }

    pub fn allow_threads(&self) -> bool {
        self.allow_threads
    }

    /// After a failure, ends the ranks that would otherwise wait for this one.
    pub fn end_others(&self, status: u8) {
        if let Some(universe) = self.universe.as_ref().filter(|_| self.size() > 1) {
            universe.world().abort(status.into());
        }
    }
}

impl Team for Ranks {
    fn rank(&self) -> usize {
        self.universe.as_ref().map_or(0, |universe| universe.world().rank() as usize)
    }

    fn size(&self) -> usize {
        self.universe.as_ref().map_or(1, |universe| universe.world().size() as usize)
    }

    fn all_gather(&self, message: &[u64]) -> Result<Vec<Vec<u64>>, Box<dyn std::error::Error + Send + Sync>> {
        let Some(world) = self.universe.as_ref().map(|universe| universe.world()) else {
            return Ok(vec![message.to_vec()]);
        };
        let mut lengths = vec![0_u64; self.size()];
        world.all_gather_into(&(message.len() as u64), &mut lengths[..]);
        // Every rank sees the same total, so all refuse together.
        mpi::Count::try_from(lengths.iter().sum::<u64>()).map_err(
            |_| "a message is above MPI's limit of 2³¹ numbers; use fewer readings or forecasts, or one rank",
        )?;
        let counts: Vec<_> = lengths.iter().map(|&words| words as mpi::Count).collect();
        let starts: Vec<_> =
            counts.iter().scan(0, |total, &words| Some(std::mem::replace(total, *total + words))).collect();
        let mut all = vec![0_u64; counts.iter().map(|&words| words as usize).sum()];
        world.all_gather_varcount_into(message, &mut PartitionMut::new(&mut all[..], &counts[..], &starts[..]));
        Ok(starts
            .iter()
            .zip(&counts)
            .map(|(&start, &words)| all[start as usize..][..words as usize].to_vec())
            .collect())
    }
}
