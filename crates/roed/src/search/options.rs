use crate::WorstCaseOptions;

/// How designs are proposed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Method {
    /// The search swaps one sensor at a time, from the greedy design and from random ones, until no swap helps.
    #[default]
    Exchange,
    /// The search adds the best sensor, one at a time.
    Greedy,
    /// The search is stochastic gradient ascent on a conditional Bernoulli law over designs: Algorithm 1 of Chowdhary,
    /// Attia and Alexanderian. It takes neither costs nor a least distance.
    PolicyGradient,
}

/// Settings of [`search`](crate::search()).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct SearchOptions {
    /// The way in which designs are proposed. The default is [`Method::Exchange`].
    pub method: Method,
    /// The seed of the search's random draws. The default is 0.
    pub seed: u64,
    /// The number of random starts of the exchange search. The default is 32, and fewer, down to none, once
    /// candidates × sensors³ passes 10⁷, or long records make each trial slow.
    pub starts: Option<usize>,
    /// Whether the exchange search goes on from the design that another method found. The default is false.
    pub polish: bool,
    /// The most rounds that the search takes. Each adds at most one `θ` to compare designs at. The default is 200.
    pub max_rounds: usize,
    /// The settings of the search for the returned design's worst case.
    pub worst_case: WorstCaseOptions,
    /// The settings that only [`Method::PolicyGradient`] reads.
    pub policy: PolicyOptions,
    /// Whether the search starts from all the candidates, and chooses those to leave out. That is far quicker for designs
    /// that keep most of them. It gives a design of the greatest size, and has no effect under a limit on the cost or the
    /// distance. The default is false.
    pub drops: bool,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self {
            method: Method::default(),
            seed: 0,
            starts: None,
            polish: false,
            max_rounds: 200,
            worst_case: WorstCaseOptions::default(),
            policy: PolicyOptions::default(),
            drops: false,
        }
    }
}

impl SearchOptions {
    /// Sets [`drops`](Self::drops).
    pub fn with_drops(self, drops: bool) -> Self {
        Self { drops, ..self }
    }

    /// Sets [`method`](Self::method).
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets [`starts`](Self::starts).
    pub fn with_starts(self, starts: usize) -> Self {
        Self { starts: Some(starts), ..self }
    }

    /// Sets [`polish`](Self::polish).
    pub fn with_polish(self, polish: bool) -> Self {
        Self { polish, ..self }
    }

    /// Sets [`max_rounds`](Self::max_rounds).
    pub fn with_max_rounds(self, max_rounds: usize) -> Self {
        Self { max_rounds, ..self }
    }

    /// Sets [`worst_case`](Self::worst_case).
    pub fn with_worst_case(self, worst_case: WorstCaseOptions) -> Self {
        Self { worst_case, ..self }
    }

    /// Sets [`policy`](Self::policy).
    pub fn with_policy(self, policy: PolicyOptions) -> Self {
        Self { policy, ..self }
    }
}

/// Settings of the policy gradient.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct PolicyOptions {
    /// The most that one step changes a probability. The default is 0.25.
    pub learning_rate: f64,
    /// The number of designs drawn at each step. The default is 64.
    pub designs_per_step: usize,
    /// The number of steps before the next worse `θ` is sought. The default is 5.
    pub steps_per_round: usize,
    /// The most steps in the whole search. The default is 200.
    pub max_steps: usize,
    /// The number of values of `θ`, drawn uniformly from `Θ`, at which designs are first compared. The default is 64.
    pub initial_scenarios: usize,
}

impl Default for PolicyOptions {
    fn default() -> Self {
        Self { learning_rate: 0.25, designs_per_step: 64, steps_per_round: 5, max_steps: 200, initial_scenarios: 64 }
    }
}

impl PolicyOptions {
    /// Sets [`learning_rate`](Self::learning_rate).
    pub fn with_learning_rate(self, learning_rate: f64) -> Self {
        Self { learning_rate, ..self }
    }

    /// Sets [`designs_per_step`](Self::designs_per_step).
    pub fn with_designs_per_step(self, designs_per_step: usize) -> Self {
        Self { designs_per_step, ..self }
    }

    /// Sets [`steps_per_round`](Self::steps_per_round).
    pub fn with_steps_per_round(self, steps_per_round: usize) -> Self {
        Self { steps_per_round, ..self }
    }

    /// Sets [`max_steps`](Self::max_steps).
    pub fn with_max_steps(self, max_steps: usize) -> Self {
        Self { max_steps, ..self }
    }

    /// Sets [`initial_scenarios`](Self::initial_scenarios), which counts values of `θ`.
    pub fn with_initial_conditions(self, count: usize) -> Self {
        Self { initial_scenarios: count, ..self }
    }
}
