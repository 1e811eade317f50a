/// Settings of the search for a worst case.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct WorstCaseOptions {
    /// The number of random starting points for each scenario, besides the utility's adverse guess. From the best end,
    /// each entry of `θ` is then scanned across its range in half as many steps. The default is 16.
    pub starts: usize,
    /// The seed of the random starting points. The default is 0.
    pub seed: u64,
    /// More values of `θ` to start from, such as worst cases found before. Each serves every scenario whose `θ` has its
    /// length.
    pub also_from: Vec<Vec<f64>>,
    /// The most work on a lower bound, in boxes of `Θ` for a design like the paper's; a costlier design gets fewer. If the
    /// bound stays open, up to as much again goes to more descents. The default is 5,000, about half a second.
    pub boxes: usize,
}

impl Default for WorstCaseOptions {
    fn default() -> Self {
        Self { starts: 16, seed: 0, also_from: Vec::new(), boxes: 5000 }
    }
}

impl WorstCaseOptions {
    /// Sets [`starts`](Self::starts).
    pub fn with_starts(self, starts: usize) -> Self {
        Self { starts, ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets [`also_from`](Self::also_from).
    pub fn with_also_from(self, also_from: Vec<Vec<f64>>) -> Self {
        Self { also_from, ..self }
    }

    /// Sets [`boxes`](Self::boxes).
    pub fn with_boxes(self, boxes: usize) -> Self {
        Self { boxes, ..self }
    }
}
