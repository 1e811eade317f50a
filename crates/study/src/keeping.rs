//! Gives a study of the user's own model the runs that a cache holds.

use std::sync::Arc;

use serde_json::json;

use crate::error::Result;
use crate::models::{KeptModel, OwnCase};
use crate::options::Options;
use crate::samples::cache::{self, Cache, Format};
use crate::study::Study;

const NO_FINGERPRINT: &str = "the cache was not used: it keeps your own model's runs only under a fingerprint; name \
                              the model's version with `with_fingerprint`";

impl Study {
    /// Does `work` on this study or, if its own model's runs can be kept, on one whose model keeps them. Gives what the
    /// user should be told about that, too.
    pub(crate) fn keeping_runs<T>(
        &self,
        options: &Options<'_>,
        work: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<(T, Vec<String>)> {
        let (Some(own), Some(folder)) = (&self.problem.own, &options.cache) else {
            return Ok((work(self)?, Vec::new()));
        };
        let Some(fingerprint) = &own.fingerprint else {
            return Ok((work(self)?, vec![NO_FINGERPRINT.into()]));
        };
        let cache = Arc::new(Cache::open(Some(folder))?);
        let mut warnings = Vec::new();
        let mut own = own.clone();

        for (scenario, case) in own.cases_mut().enumerate() {
            let name = [fingerprint.as_str(), &self.spec.scenarios[scenario]];
            let kept = KeptModel::open(case.model.clone(), &*case.prior, &name, &cache)?;
            if kept.has_changed && warnings.is_empty() {
                warnings.push(format!(
                    "the model `{fingerprint}` no longer repeats a stored run, so it was run anew; the earlier runs are \
                     still in the cache"
                ));
            }
            self.verify_once(scenario, &kept, &cache)?;
            *case = OwnCase { edition: Some(kept.edition), model: Arc::new(kept), ..case.clone() };
        }
        own.is_checked = false;
        let mut problem = self.problem.clone();
        problem.own = Some(own);
        let found = work(&Self::new(problem)?)?;
        warnings.extend(cache.failure.get().cloned());
        Ok((found, warnings))
    }

    /// Checks a scenario's derivatives, unless this edition of its model has passed before.
    fn verify_once(&self, scenario: usize, kept: &KeptModel, cache: &Cache) -> Result<()> {
        let forward = &self.forwards[scenario];
        let key = cache::key(json!(["verified", kept.edition.to_string()]));
        if forward.simulator().is_some_and(|simulator| simulator.needs_check) && cache.get(key).is_none() {
            forward.verify()?;
            cache.put(key, Format::Plain, &[]);
        }
        Ok(())
    }
}
