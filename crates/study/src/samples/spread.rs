//! Shares out samples among threads and a team.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use roed::Team;

use super::cache::{Entry, Origin};
use super::workers::Workers;
use crate::error::Result;
use crate::observer::Event;
use crate::options::Options;

/// How many numbers may be on their way into an ensemble at once.
const NUMBERS_IN_A_BATCH: usize = 16 << 20;

/// MPI counts a message's words in 31 bits.
const MOST_NUMBERS_IN_A_BATCH: usize = 1 << 30;

/// Computes each index once, somewhere, and hands all of them to `receive` on every member, in order. Each is about
/// `size` numbers long.
pub fn spread(
    workers: Workers<'_>,
    indices: Range<usize>,
    size: usize,
    compute: impl Fn(usize) -> Result<Entry> + Sync,
    mut receive: impl FnMut(usize, &[f64], Origin) -> Result<()>,
) -> Result<()> {
    let members = workers.team.size();
    let progress = Progress { options: workers.options, members, total: indices.len(), done: AtomicUsize::new(0) };
    let batch_size = batch_size(workers, size)?;
    for start in indices.clone().step_by(batch_size) {
        let batch = start..indices.end.min(start + batch_size);
        let mine: Vec<usize> = batch.clone().skip(workers.team.rank()).step_by(members).collect();
        let entries = mine.into_par_iter().with_max_len(1).map(|index| progress.track(|| compute(index))).collect();
        let messages = gather(workers, &pack(entries)?)?;
        let mut unread: Vec<&[u64]> = messages.iter().map(Vec::as_slice).collect();
        for index in batch {
            let (numbers, origin) = unpack_next(&mut unread[(index - start) % members]);
            receive(index, numbers, origin)?;
        }
    }
    Ok(())
}

/// Tells the observer of each sample, on the assumption that the other members keep pace.
struct Progress<'a> {
    options: &'a Options<'a>,
    members: usize,
    total: usize,
    done: AtomicUsize,
}

impl Progress<'_> {
    fn track(&self, compute: impl FnOnce() -> Result<Entry>) -> Result<Entry> {
        self.options.stop_if_cancelled()?;
        let entry = compute()?;
        let done = self.done.fetch_add(self.members, Ordering::Relaxed) + self.members;
        self.options.observer.hear(Event::Samples { done: done.min(self.total), total: self.total });
        Ok(entry)
    }
}

fn gather(workers: Workers<'_>, message: &[u64]) -> Result<Vec<Vec<u64>>> {
    Ok(workers.team.all_gather(message).map_err(roed::Error::Team)?)
}

fn batch_size(workers: Workers<'_>, size: usize) -> Result<usize> {
    let threads: u64 = gather(workers, &[rayon::current_num_threads() as u64])?.concat().into_iter().sum();
    let keeps_all_busy = (NUMBERS_IN_A_BATCH / size).max(1).next_multiple_of(threads as usize);
    Ok(keeps_all_busy.min(MOST_NUMBERS_IN_A_BATCH / size).max(1))
}

fn pack(entries: Vec<Result<Entry>>) -> Result<Vec<u64>> {
    let mut message = Vec::new();
    for entry in entries {
        let Entry { numbers, origin } = entry?;
        message.extend([u64::from(origin == Origin::Cached), numbers.len() as u64]);
        message.extend(numbers.into_iter().map(f64::to_bits));
    }
    Ok(message)
}

fn unpack_next<'a>(words: &mut &'a [u64]) -> (&'a [f64], Origin) {
    let origin = if words[0] == 1 { Origin::Cached } else { Origin::Computed };
    let (numbers, rest) = words[2..].split_at(words[1] as usize);
    *words = rest;
    (bytemuck::cast_slice(numbers), origin)
}
