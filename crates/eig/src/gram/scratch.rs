//! Working memory that each thread keeps, so that an evaluation allocates nothing once it has been warmed up.

use std::cell::Cell;

use crate::lanes::Lanes;

/// One thread's working memory, which grows to the most that any kernel has asked for.
#[derive(Default)]
pub(super) struct Scratch {
    numbers: Vec<f64>,
    pub readings: Vec<usize>,
}

thread_local! {
    static SCRATCH: Cell<Scratch> = const { Cell::new(Scratch { numbers: Vec::new(), readings: Vec::new() }) };
}

/// Lends this thread's memory to `work`. A nested call starts from none, so callbacks may evaluate too.
pub(super) fn with_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    let mut scratch = SCRATCH.take();
    let result = work(&mut scratch);
    SCRATCH.set(scratch);
    result
}

/// A stretch of working memory that hands out slices. They hold whatever they last held.
pub(super) struct Arena<'a, T>(&'a mut [T]);

impl<'a, T> Arena<'a, T> {
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> &'a mut [T] {
        self.0.split_off_mut(..count).expect("the arena was sized for its kernel")
    }
}

impl Scratch {
    /// Returns an arena of `lanes` aligned lanes, an arena of `scalars` numbers, and the list of readings.
    #[inline(always)]
    pub fn arenas<const WIDTH: usize>(
        &mut self,
        lanes: usize,
        scalars: usize,
    ) -> (Arena<'_, Lanes<WIDTH>>, Arena<'_, f64>, &mut Vec<usize>) {
        let needed = 8 + lanes * WIDTH + scalars;
        if self.numbers.len() < needed {
            self.numbers.resize(needed, 0.0);
        }
        let skip = self.numbers.as_ptr().align_offset(64).min(8);
        let (wide, narrow) = self.numbers[skip..].split_at_mut(lanes * WIDTH);
        (Arena(bytemuck::cast_slice_mut(wide.as_chunks_mut::<WIDTH>().0)), Arena(narrow), &mut self.readings)
    }
}
