//! Shares out samples among threads and a team.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use roed::Team;

use super::Job;
use super::cache::Origin;
use crate::error::Result;
use crate::{Event, Stage};

/// How many numbers may be on their way into an ensemble at once.
const NUMBERS_IN_A_BATCH: usize = 16 << 20;

/// MPI counts a message's words in 31 bits.
const MOST_NUMBERS_IN_A_BATCH: usize = 1 << 30;

/// Computes each index once, somewhere, and hands all of them to `receive` on every member, in order. Each is about
/// `size` numbers long.
pub fn spread(
    job: Job<'_>,
    indices: Range<usize>,
    size: usize,
    compute: impl Fn(usize) -> Result<(Vec<f64>, Origin)> + Sync,
    mut receive: impl FnMut(usize, &[f64], Origin) -> Result<()>,
) -> Result<()> {
    job.begin(Stage::Linearizing);
    let (options, members, total) = (job.options, job.team.size(), indices.len());
    let done = AtomicUsize::new(0);
    let compute_and_tell = |index| {
        options.stop_if_cancelled()?;
        let computed = compute(index)?;
        let done = total.min(done.fetch_add(members, Ordering::Relaxed) + members);
        options.observer.hear(Event::Samples { done, total });
        Ok(computed)
    };
    let batch_size = batch_size(job, size)?;
    for start in indices.clone().step_by(batch_size) {
        let batch = start..indices.end.min(start + batch_size);
        let mine: Vec<usize> = batch.clone().skip(job.team.rank()).step_by(members).collect();
        let results = mine.into_par_iter().with_max_len(1).map(compute_and_tell).collect();
        let messages = gather(job, &pack(results)?)?;
        let mut unread: Vec<&[u64]> = messages.iter().map(Vec::as_slice).collect();
        for index in batch {
            let (numbers, origin) = unpack_next(&mut unread[(index - start) % members]);
            receive(index, numbers, origin)?;
        }
    }
    Ok(())
}

fn gather(job: Job<'_>, message: &[u64]) -> Result<Vec<Vec<u64>>> {
    Ok(job.team.all_gather(message).map_err(roed::Error::Team)?)
}

fn batch_size(job: Job<'_>, size: usize) -> Result<usize> {
    let threads: u64 = gather(job, &[rayon::current_num_threads() as u64])?.concat().into_iter().sum();
    let keeps_all_busy = (NUMBERS_IN_A_BATCH / size).max(1).next_multiple_of(threads as usize);
    Ok(keeps_all_busy.min(MOST_NUMBERS_IN_A_BATCH / size).max(1))
}

fn pack(results: Vec<Result<(Vec<f64>, Origin)>>) -> Result<Vec<u64>> {
    let mut message = Vec::new();
    for result in results {
        let (numbers, origin) = result?;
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
