//! The keys that a kind of model did not take. No kind lists what it refuses: it takes its own, and the rest ends here.

use serde::Serialize;

use crate::error::Result;
use crate::problem::Source;
use crate::problem::schema::to_json;

/// For a key that a built-in model leaves: the key to point at, and where it belongs.
const HOMES: [(&str, &str, &str); 11] = [
    ("model.jacobians", "model.jacobians", "needs kind = \"sensitivities\""),
    ("model.gram", "model.gram", "needs kind = \"sensitivities\""),
    ("model.file", "model.file", "needs kind = \"ensemble\"; a mesh's file goes under [mesh]"),
    ("model.velocity", "model.velocity", "needs kind = \"advection-reaction\" or \"transport\""),
    ("model.reaction", "model.reaction", "needs kind = \"advection-reaction\""),
    ("model.diffusivity", "model.diffusivity", "needs kind = \"transport\""),
    ("model.decay", "model.decay", "needs kind = \"transport\""),
    ("model.storage", "model.storage", "needs kind = \"diffusion\""),
    // Every built-in model takes the regions' sources, so only their storage can be left.
    ("model.region", "model.storage", "needs kind = \"diffusion\""),
    ("prior.file", "prior.file", "is for sensitivities; with a mesh give `std` and `correlation_length`"),
    ("prior.covariance", "prior.covariance", "is for sensitivities; with a mesh give `std` and `correlation_length`"),
];

/// Refuses what a scenario's kind has left of its keys.
pub struct Leftovers<'a> {
    pub source: &'a Source,
    /// The kind, as a problem file spells it.
    pub kind: String,
    /// Whether to say which kind a key belongs to.
    pub names_homes: bool,
}

impl Leftovers<'_> {
    /// Fails if any key of `table` is still set.
    pub fn refuse(&self, table: &str, keys: &impl Serialize) -> Result<()> {
        let keys = to_json(keys);
        let names = keys.as_object().into_iter().flat_map(|entries| entries.keys());
        let left: Vec<String> = names.map(|name| format!("{table}.{name}")).collect();
        let Some(first) = left.first() else { return Ok(()) };
        if self.names_homes
            && let Some((_, key, home)) = HOMES.iter().find(|(key, ..)| left.iter().any(|name| name == key))
        {
            return Err(self.source.fail(key, home));
        }
        self.refuse_key(first)
    }

    pub fn refuse_key(&self, key: &str) -> Result<()> {
        Err(self.source.fail(key, format!("has no meaning with kind = {}; remove it", self.kind)))
    }
}
