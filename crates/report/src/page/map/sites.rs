//! The candidates that a map can show, and the mark that each gets for its role in the design.

use std::collections::HashMap;

use maud::{Markup, html};
use study::Outcome;

use crate::numbers::whole_number;
use crate::page::chart::axis::Axis;
use crate::page::scene::{Field, Scene};

/// The part that a site plays in the design. Sites are sorted and labelled in the order of these variants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Chosen,
    Dropped,
    Installed,
    Excluded,
    Candidate,
}

impl Role {
    pub const ALL: [Self; 5] = [Self::Chosen, Self::Dropped, Self::Installed, Self::Excluded, Self::Candidate];

    /// Returns the role's word in the legend, which is also the SVG id of its mark.
    pub fn name(self) -> &'static str {
        match self {
            Self::Chosen => "chosen",
            Self::Dropped => "dropped",
            Self::Installed => "installed",
            Self::Excluded => "excluded",
            Self::Candidate => "candidate",
        }
    }

    /// Whether the design has the site, or has just given it up.
    pub fn is_in_design(self) -> bool {
        match self {
            Self::Chosen | Self::Dropped | Self::Installed => true,
            Self::Excluded | Self::Candidate => false,
        }
    }

    /// Returns the SVG path of the role's mark: a triangle, a square with a cross or without, a cross or a dot.
    fn outline(self) -> &'static str {
        match self {
            Self::Chosen => "M0-9.5L8.5 5.5H-8.5Z",
            Self::Dropped => "M-5-5H5V5H-5ZM-5-5L5 5M5-5L-5 5",
            Self::Installed => "M-5-5H5V5H-5Z",
            Self::Excluded => "M0-2l3-3 2 2-3 3 3 3-2 2-3-3-3 3-2-2 3-3-3-3 2-2Z",
            Self::Candidate => "M-2.7 0a2.7 2.7 0 1 0 5.4 0a2.7 2.7 0 1 0-5.4 0",
        }
    }
}

/// A candidate that has a position, so that a map can show it.
pub struct Site<'a> {
    pub name: &'a str,
    pub position: &'a [f64],
    pub role: Role,
}

/// Returns the candidates whose first `dimension` coordinates are known and finite, sorted by role.
pub fn sites_with_positions<'a>(outcome: &Outcome, scene: &Scene<'a>, dimension: usize) -> Vec<Site<'a>> {
    let mut roles_in_design = HashMap::new();
    for name in &outcome.added {
        roles_in_design.insert(name.as_str(), Role::Chosen);
    }
    for name in &outcome.installed {
        roles_in_design.insert(name.as_str(), Role::Installed);
    }
    for name in &outcome.dropped {
        roles_in_design.insert(name.as_str(), Role::Dropped);
    }

    let mut sites = Vec::new();
    for candidate in &scene.candidates {
        if let Some(coordinates) = candidate.position
            && let Some(position) = coordinates.get(..dimension)
            && position.iter().all(|x| x.is_finite())
        {
            let role = match roles_in_design.get(candidate.name) {
                Some(&role) => role,
                None if candidate.excluded => Role::Excluded,
                None => Role::Candidate,
            };
            sites.push(Site { name: candidate.name, position, role });
        }
    }
    sites.sort_by_key(|site| site.role);
    sites
}

/// Returns the range of each coordinate over the sites and, if there is a field, its mesh.
pub fn extent(sites: &[Site], field: Option<&Field>, dimension: usize) -> Vec<Axis> {
    let mut positions: Vec<&[f64]> = sites.iter().map(|site| site.position).collect();
    if let Some(field) = field {
        positions.extend(field.mesh.vertices());
    }
    (0..dimension).map(|axis| Axis::around(positions.iter().map(|position| position[axis]))).collect()
}

pub fn count_with_role(sites: &[Site], role: Role) -> usize {
    sites.iter().filter(|site| site.role == role).count()
}

/// Draws the legend of the marks, before the `others`. It also defines their shapes, to which every map on the page refers.
pub fn legend(sites: &[Site], others: Markup) -> Markup {
    html! {
        .legend {
            @for role in Role::ALL {
                @let total = count_with_role(sites, role);
                @if total > 0 {
                    span {
                        svg width="18" height="18" viewBox="-9 -10 18 18" {
                            path id=(role.name()) d=(role.outline()) {}
                        }
                        (role.name()) " (" (whole_number(total as f64)) ")"
                    }
                }
            }
            (others)
        }
    }
}
