//! The size of branch at which a proof stops bounding, and screens the designs instead.

use super::incumbent::Incumbent;
use super::node::MOST_PLANES;
use crate::relax::{Ascent, Kind};
use crate::{DesignSpace, Error};

/// A branch is screened once that costs no more than this many planes.
const PLANES_FOR_A_LEAF: f64 = 30.0;

/// The same for the other relaxation, whose planes on a small branch cost a fraction of the first one.
const OTHER_PLANES_FOR_A_LEAF: f64 = 0.25;

/// Past this [`looseness`], a bound rules out only small branches, so leaves grow steeply.
const TIGHT: f64 = 0.02;

/// Past this [`looseness`], a bound rules out too few branches to pay.
const LOOSEST: f64 = 0.25;

/// A pool of more sensors than this is not bounded, since every node holds its pool and may be sent to other members.
const LARGEST_POOL: usize = 10_000;

/// How a proof bounds its branches.
#[derive(Clone, Copy)]
pub(super) struct Bounding {
    pub kind: Kind,
    /// The number of designs in a branch that is as quick to screen as to bound. It is infinite where there is no bound,
    /// or the bound is too loose.
    pub leaf_size: f64,
}

/// Chooses the relaxation that pays on the smallest branches, in a proof of this many `designs`.
pub(super) fn natural_bounding(
    incumbent: &Incumbent<'_>,
    space: &DesignSpace,
    designs: f64,
) -> Result<Bounding, Error> {
    let mut best = Bounding { kind: Kind::First, leaf_size: f64::INFINITY };
    for kind in Kind::BOTH {
        let leaf_size = leaf_size_for(kind, incumbent, space, designs)?;
        if leaf_size < best.leaf_size {
            best = Bounding { kind, leaf_size };
        }
    }
    Ok(best)
}

fn leaf_size_for(kind: Kind, incumbent: &Incumbent<'_>, space: &DesignSpace, designs: f64) -> Result<f64, Error> {
    let ascent = Ascent::on_whole_space(incumbent.objective, space, &incumbent.design, incumbent.worst.score, kind)?;
    let Some(mut ascent) = ascent else {
        return Ok(f64::INFINITY);
    };
    if ascent.shares().len() > LARGEST_POOL {
        return Ok(f64::INFINITY);
    }
    let planes = if kind == Kind::First { PLANES_FOR_A_LEAF } else { OTHER_PLANES_FOR_A_LEAF };
    let smallest_leaf = planes * ascent.next_work() / ascent.screen_work();
    if designs <= smallest_leaf {
        return Ok(f64::INFINITY);
    }
    for _ in 0..MOST_PLANES {
        let may_improve = ascent.advance()?;
        if !may_improve || looseness(&ascent, incumbent) > LOOSEST {
            break;
        }
    }
    let looseness = looseness(&ascent, incumbent);
    if looseness <= LOOSEST && ascent.bound.is_finite() {
        Ok(smallest_leaf * (1.0 + (looseness / TIGHT).powi(4)))
    } else {
        Ok(f64::INFINITY)
    }
}

/// How far the relaxed score is above the incumbent's, as a share of the incumbent's gain.
fn looseness(ascent: &Ascent<'_>, incumbent: &Incumbent<'_>) -> f64 {
    let excess = (ascent.score() - incumbent.worst.score).max(0.0);
    excess / incumbent.objective.gain(&incumbent.worst)
}
