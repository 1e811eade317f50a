use mpi::datatype::PartitionMut;
use mpi::traits::{Communicator, CommunicatorCollectives};
use roed::Team;

use crate::failure::{Failure, Result};

pub struct Ranks {
    universe: Option<mpi::environment::Universe>,
}

impl Ranks {
    /// Starts MPI only under a launcher, so that the same binary also runs where MPI's daemons cannot.
    pub fn join() -> Result<Self> {
        if ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"].iter().all(|name| std::env::var_os(name).is_none()) {
            return Ok(Self { universe: None });
        }
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| Failure::computation("MPI did not start"))?;
        // Unwinding would wait for the other ranks in MPI_Finalize, while they wait for this one.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            std::process::abort();
        }));
        Ok(Self { universe: Some(universe) })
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
        let count = |words: usize| mpi::Count::try_from(words).expect("messages are batched to stay below 2³¹ words");
        let mut counts = vec![0; self.size()];
        world.all_gather_into(&count(message.len()), &mut counts[..]);
        let starts: Vec<_> = counts
            .iter()
            .scan(0, |total, &words| Some(count(std::mem::replace(total, *total + words as usize))))
            .collect();
        let mut all = vec![0_u64; counts.iter().map(|&words| words as usize).sum()];
        world.all_gather_varcount_into(message, &mut PartitionMut::new(&mut all[..], &counts[..], &starts[..]));
        Ok(starts
            .iter()
            .zip(&counts)
            .map(|(&start, &words)| all[start as usize..][..words as usize].to_vec())
            .collect())
    }
}
