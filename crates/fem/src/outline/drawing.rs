//! What the caller draws.

use super::error::Error;
use super::geometry::{Point, Ring, signed_area};

const LARGEST_COORDINATE: f64 = 1e15;

/// The number of the domain among a drawing's shapes.
pub const DOMAIN: usize = 0;

/// A domain to be meshed, with the lines, zones and points that its mesh must follow.
#[derive(Debug, Clone)]
pub struct Outline {
    /// The domain comes first.
    pub(super) shapes: Vec<Shape>,
    pub(super) points: Vec<Point>,
    pub(super) cell_size: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Role {
    Domain,
    Line(String),
    Zone(String),
}

/// One polygon, or one part of a line.
#[derive(Debug, Clone)]
pub struct Shape {
    pub role: Role,
    /// A line has one path. A polygon has its rings, the outer one first, each with the polygon on its left.
    pub paths: Vec<Vec<Point>>,
}

impl Outline {
    /// The most vertices that the domain, the lines, the zones and the points may have together.
    pub const MAX_VERTICES: usize = 1_000_000;

    /// The most cells that the mesh may have.
    pub const MAX_CELLS: usize = 5_000_000;

    /// Starts from the domain, whose first ring is its outline and whose other rings are holes.
    pub fn new(rings: Vec<Vec<[f64; 2]>>) -> Self {
        Self { shapes: vec![Shape::polygon(Role::Domain, rings)], points: Vec::new(), cell_size: None }
    }

    /// Adds a line that becomes a boundary, on the outline or inside it. Lines that share a name become one boundary.
    pub fn add_line(&mut self, name: &str, vertices: Vec<[f64; 2]>) {
        self.shapes.push(Shape { role: Role::Line(name.into()), paths: vec![vertices] });
    }

    /// Adds a polygon that becomes a region. Zones that share a name become one region, and zones may overlap.
    pub fn add_zone(&mut self, name: &str, rings: Vec<Vec<[f64; 2]>>) {
        self.shapes.push(Shape::polygon(Role::Zone(name.into()), rings));
    }

    /// Adds a point, such as a well, that becomes a vertex. The cells shrink towards it, to an eighth of their size.
    pub fn add_point(&mut self, point: [f64; 2]) {
        self.points.push(point);
    }

    /// Sets the typical length of an edge. The default is a fortieth of the root of the area: some 4,000 cells.
    pub fn with_cell_size(mut self, size: f64) -> Self {
        self.cell_size = Some(size);
        self
    }

    pub(super) fn check_vertices(&self) -> Result<(), Error> {
        let paths = self.shapes.iter().flat_map(|shape| &shape.paths);
        let vertices = paths.map(Vec::len).sum::<usize>() + self.points.len();
        if vertices > Self::MAX_VERTICES {
            return Err(Error::TooManyVertices { vertices, limit: Self::MAX_VERTICES });
        }
        for shape in &self.shapes {
            if let Some(value) = shape.paths.iter().find_map(|path| wild_coordinate(path)) {
                return Err(Error::Coordinate { shape: shape.role.phrase(), value });
            }
        }
        match wild_coordinate(&self.points) {
            Some(value) => Err(Error::Coordinate { shape: "a point".into(), value }),
            None => Ok(()),
        }
    }
}

fn wild_coordinate(points: &[Point]) -> Option<f64> {
    points.iter().flatten().copied().find(|x| x.is_nan() || x.abs() > LARGEST_COORDINATE)
}

impl Role {
    /// How a message speaks of the shape.
    pub fn phrase(&self) -> String {
        match self {
            Self::Domain => "the outline".into(),
            Self::Line(name) => format!("the line {name:?}"),
            Self::Zone(name) => format!("the zone {name:?}"),
        }
    }
}

impl Shape {
    fn polygon(role: Role, mut rings: Vec<Ring>) -> Self {
        for (index, ring) in rings.iter_mut().enumerate() {
            let is_hole = index > 0;
            let is_clockwise = signed_area(ring) < 0.0;
            if is_clockwise != is_hole {
                ring.reverse();
            }
        }
        Self { role, paths: rings }
    }

    pub fn is_polygon(&self) -> bool {
        !matches!(self.role, Role::Line(_))
    }
}
