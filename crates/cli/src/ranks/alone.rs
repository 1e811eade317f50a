use roed::Team;

use crate::failure::{Failure, Result};

pub struct Ranks;

impl Ranks {
    pub fn join() -> Result<Self> {
        if std::env::var("OMPI_COMM_WORLD_SIZE").is_ok_and(|size| size != "1") {
            return Err(Failure::input(
                "this roed was built without MPI; install it with `--features mpi`, or run it without mpirun",
            ));
        }
        Ok(Self)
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
