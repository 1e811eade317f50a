//! A grid of squares that finds what lies near a segment. Unlike a tree of boxes, it is not slowed by long diagonals.

use std::cell::Cell;
use std::collections::HashMap;

use super::geometry::{Bounds, Point, between, distance};

type Square = [i64; 2];

/// Looking up a square takes about as long as looking at this many items.
const WORK_OF_A_SQUARE: usize = 4;

/// Numbered items, each filed under the squares that its segment passes through. A point is a segment of no length.
#[derive(Debug)]
pub struct Buckets {
    width: f64,
    items: HashMap<Square, Vec<usize>>,
    work: Cell<usize>,
}

impl Buckets {
    pub fn new(width: f64) -> Self {
        Self { width, items: HashMap::new(), work: Cell::new(0) }
    }

    pub fn insert(&mut self, item: usize, segment: [Point; 2]) {
        for square in self.squares(segment, 0.0) {
            self.items.entry(square).or_default().push(item);
        }
    }

    pub fn remove(&mut self, item: usize, segment: [Point; 2]) {
        for square in self.squares(segment, 0.0) {
            self.items.entry(square).or_default().retain(|&other| other != item);
        }
    }

    /// Every item within `margin` of a segment, and some others. An item may come more than once.
    pub fn near(&self, segment: [Point; 2], margin: f64) -> Vec<usize> {
        let mut found = Vec::new();
        for square in self.squares(segment, margin) {
            found.extend(self.items.get(&square).into_iter().flatten());
        }
        self.work.set(self.work.get() + found.len());
        found
    }

    /// How many items have been looked at so far.
    pub fn work(&self) -> usize {
        self.work.get()
    }

    fn squares(&self, [from, to]: [Point; 2], margin: f64) -> Vec<Square> {
        let steps = (distance(from, to) / self.width).ceil().max(1.0);
        let mut squares = Vec::new();
        for step in 0..steps as usize {
            let piece = [step, step + 1].map(|end| between(from, to, end as f64 / steps));
            let bounds = Bounds::of(&piece).widened(margin);
            let [low, high] = [bounds.low, bounds.high].map(|corner| corner.map(|x| (x / self.width).floor() as i64));
            for column in low[0]..=high[0] {
                squares.extend((low[1]..=high[1]).map(|row| [column, row]));
            }
        }
        squares.sort_unstable();
        squares.dedup();
        self.work.set(self.work.get() + WORK_OF_A_SQUARE * squares.len());
        squares
    }
}
