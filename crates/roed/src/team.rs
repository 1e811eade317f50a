//! Processes that share work.

use std::cell::Cell;
use std::fmt;

use crate::Error;

/// Every member's message in order of rank, or why they could not be exchanged.
type Gathered = Result<Vec<Vec<u64>>, Box<dyn std::error::Error + Send + Sync>>;

/// Processes that share a proof, such as the ranks of an MPI job. Each calls [`prove_in_team`](crate::prove_in_team)
/// with the same arguments.
pub trait Team {
    /// This member's number, from 0.
    fn rank(&self) -> usize;

    /// The number of members in the team.
    fn size(&self) -> usize;

    /// Waits for every member's message, and returns them all in order of rank.
    fn all_gather(&self, message: &[u64]) -> Result<Vec<Vec<u64>>, Box<dyn std::error::Error + Send + Sync>>;
}

/// The team whose only member is this process.
#[derive(Debug, Clone, Copy)]
pub struct Alone;

impl Team for Alone {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn all_gather(&self, message: &[u64]) -> Gathered {
        Ok(vec![message.to_vec()])
    }
}

/// A [`Team`] in which a message that is lost, cut, changed, stale or out of order is an error.
pub struct CheckedTeam<'a> {
    team: &'a dyn Team,
    /// The number of exchanges so far, by which a stale message is known.
    exchanges: Cell<u64>,
}

impl fmt::Debug for CheckedTeam<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CheckedTeam").field("rank", &self.rank()).field("size", &self.size()).finish_non_exhaustive()
    }
}

impl<'a> CheckedTeam<'a> {
    /// Wraps `team` in checks. It is an error if this process's rank is not among the team's.
    pub fn new(team: &'a dyn Team) -> Result<Self, Error> {
        let rank = team.rank();
        let size = team.size();
        if rank >= size {
            return Err(Error::Team(format!("rank {rank} is not in a team of {size}; ranks count from 0").into()));
        }
        Ok(Self { team, exchanges: Cell::new(0) })
    }

    /// Gives every member the `list` of rank 0. Their own lists may differ, since another processor's rounding can break a
    /// tie the other way.
    pub fn follow_leader(&self, list: &[usize]) -> Result<Vec<usize>, Error> {
        let message: Vec<u64> = list.iter().map(|&entry| entry as u64).collect();
        let messages = self.all_gather(&message).map_err(Error::Team)?;
        Ok(messages[0].iter().map(|&entry| entry as usize).collect())
    }
}

/// A checksum of a message, its sender and its turn. Every step is one-to-one, so a change to any one word changes it.
fn checksum(exchange: u64, rank: usize, message: &[u64]) -> u64 {
    let header = [exchange, rank as u64, message.len() as u64];
    let mut sum = 1_u64;
    for word in header.iter().chain(message) {
        sum = (sum ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    }
    sum
}

impl Team for CheckedTeam<'_> {
    fn rank(&self) -> usize {
        self.team.rank()
    }

    fn size(&self) -> usize {
        self.team.size()
    }

    fn all_gather(&self, message: &[u64]) -> Gathered {
        let exchange = self.exchanges.get();
        self.exchanges.set(exchange + 1);
        let with_checksum = [message, &[checksum(exchange, self.rank(), message)]].concat();
        let mut messages = self.team.all_gather(&with_checksum)?;
        if messages.len() != self.size() {
            return Err(format!("{} messages came from {} members", messages.len(), self.size()).into());
        }
        for (rank, message) in messages.iter_mut().enumerate() {
            let received = message.pop();
            if received != Some(checksum(exchange, rank, message)) {
                return Err(format!("the message of rank {rank} was lost, damaged or out of turn").into());
            }
        }
        Ok(messages)
    }
}
