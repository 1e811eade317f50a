/// The designs that consist of `base` and any `count` sensors of `pool`.
#[derive(Clone, Copy)]
pub(crate) struct Completions<'a> {
    /// The sensors that are in every one of the designs.
    pub base: &'a [usize],
    /// The sensors to choose from, none of which is in `base`.
    pub pool: &'a [usize],
    /// The number of sensors to choose.
    pub count: usize,
}

impl Completions<'_> {
    /// Returns the number of sensors in each of the designs.
    pub fn design_size(&self) -> usize {
        self.base.len() + self.count
    }
}
