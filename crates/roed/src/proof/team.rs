/// Processes that share a proof, such as the ranks of an MPI job. Each calls [`prove_in_team`](crate::prove_in_team)
/// with the same arguments.
pub trait Team {
    /// This member's number, from 0.
    fn rank(&self) -> usize;

    /// The number of members.
    fn size(&self) -> usize;

    /// Waits for every member's message, and returns them all in order of rank.
    fn all_gather(&self, message: &[u64]) -> Result<Vec<Vec<u64>>, Box<dyn std::error::Error + Send + Sync>>;
}

pub(super) struct Alone;

impl Team for Alone {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn all_gather(&self, message: &[u64]) -> Result<Vec<Vec<u64>>, Box<dyn std::error::Error + Send + Sync>> {
        Ok(vec![message.to_vec()])
    }
}

/// A design that no known scenario rules out, and the least value that they give it.
pub(super) struct Survivor {
    pub design: Vec<usize>,
    pub bound: f64,
}

/// Everyone's survivors, the most promising first, and whether anyone wants to stop.
pub(super) fn share(team: &dyn Team, mine: &[Survivor], stop: bool) -> Result<(Vec<Survivor>, bool), crate::Error> {
    let mut message = vec![u64::from(stop)];
    for survivor in mine {
        message.extend([survivor.bound.to_bits(), survivor.design.len() as u64]);
        message.extend(survivor.design.iter().map(|&sensor| sensor as u64));
    }
    let (mut survivors, mut anyone_stops) = (Vec::new(), false);
    for message in team.all_gather(&message).map_err(crate::Error::Team)? {
        let mut words = message.into_iter();
        anyone_stops |= words.next() != Some(0);
        while let Some((bound, length)) = words.next().zip(words.next()) {
            let design = words.by_ref().take(length as usize).map(|sensor| sensor as usize).collect();
            survivors.push(Survivor { design, bound: f64::from_bits(bound) });
        }
    }
    survivors.sort_by(|a, b| b.bound.total_cmp(&a.bound).then_with(|| a.design.cmp(&b.design)));
    Ok((survivors, anyone_stops))
}
