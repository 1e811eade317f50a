use std::sync::OnceLock;

use crate::Error;
use crate::error::{check_finite, check_indices};
use crate::simplex::Simplex;

/// A named part of a mesh: a boundary, made of facets, or a region, made of cells.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Group {
    name: String,
    number: Option<i64>,
    indices: Vec<usize>,
}

impl Group {
    /// The name, which is the number in decimal where the mesh file gave none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number that the mesh file gave this group.
    pub fn number(&self) -> Option<i64> {
        self.number
    }

    /// For a boundary, the vertices of its facets, `dimension` to a facet. For a region, its cells.
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }
}

/// A conforming mesh of triangles or tetrahedra, with named boundaries and regions.
///
/// Cells may have either orientation. A named boundary may also run through the interior.
#[derive(Debug, Clone)]
pub struct Mesh {
    dimension: usize,
    coordinates: Vec<f64>,
    cells: Vec<usize>,
    boundaries: Vec<Group>,
    regions: Vec<Group>,
    sorted_facets: OnceLock<Vec<FacetKey>>,
}

/// A facet's vertices in rising order; an edge ends in `u32::MAX`.
type FacetKey = [u32; 3];

fn facet_key(vertices: impl Iterator<Item = usize>) -> FacetKey {
    let mut key = [u32::MAX; 3];
    for (slot, vertex) in key.iter_mut().zip(vertices) {
        *slot = vertex as u32;
    }
    key.sort_unstable();
    key
}

impl Mesh {
    /// The most cells that a mesh may have.
    pub const MAX_CELLS: usize = 50_000_000;

    /// A mesh from `dimension` coordinates to a vertex and `dimension + 1` vertices to a cell.
    pub fn new(dimension: usize, coordinates: Vec<f64>, cells: Vec<usize>) -> Result<Self, Error> {
        if !(2..=3).contains(&dimension) {
            return Err(Error::Dimension { dimension });
        }
        check_multiple("the list of coordinates", dimension, coordinates.len())?;
        check_multiple("the list of cells", dimension + 1, cells.len())?;
        Self::check_size((cells.len() / (dimension + 1)) as f64)?;
        check_finite("the coordinates", &coordinates)?;
        let mut used = vec![false; coordinates.len() / dimension];
        check_indices("vertex", &cells, used.len())?;
        for &vertex in &cells {
            used[vertex] = true;
        }
        if let Some(vertex) = used.iter().position(|&used| !used) {
            return Err(Error::UnusedVertex { vertex });
        }
        let mesh = Self {
            dimension,
            coordinates,
            cells,
            boundaries: Vec::new(),
            regions: Vec::new(),
            sorted_facets: OnceLock::new(),
        };
        match (0..mesh.cell_count()).find(|&cell| mesh.simplex(cell).is_degenerate()) {
            Some(cell) => Err(Error::DegenerateCell { cell }),
            None => Ok(mesh),
        }
    }

    pub(crate) fn check_size(cells: f64) -> Result<(), Error> {
        if cells > Self::MAX_CELLS as f64 {
            return Err(Error::TooLarge { cells, limit: Self::MAX_CELLS });
        }
        Ok(())
    }

    /// 2 for triangles, 3 for tetrahedra.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.cells.len() / (self.dimension + 1)
    }

    /// The coordinates of one vertex. Panics if there is no such vertex.
    #[inline]
    pub fn vertex(&self, vertex: usize) -> &[f64] {
        &self.coordinates[vertex * self.dimension..][..self.dimension]
    }

    /// The vertices of one cell. Panics if there is no such cell.
    #[inline]
    pub fn cell(&self, cell: usize) -> &[usize] {
        &self.cells[cell * (self.dimension + 1)..][..self.dimension + 1]
    }

    /// The coordinates of each vertex.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.coordinates.chunks_exact(self.dimension)
    }

    /// The vertices of each cell.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = &[usize]> + Clone {
        self.cells.chunks_exact(self.dimension + 1)
    }

    pub(crate) fn simplex(&self, cell: usize) -> Simplex<'_> {
        Simplex::new(self.cell(cell), |vertex| self.vertex(vertex))
    }

    #[inline]
    pub(crate) fn connectivity(&self) -> &[usize] {
        &self.cells
    }

    /// The least and greatest coordinate along each axis.
    pub fn extent(&self) -> Vec<(f64, f64)> {
        let mut extent = vec![(f64::INFINITY, f64::NEG_INFINITY); self.dimension];
        for vertex in self.vertices() {
            for ((low, high), &x) in extent.iter_mut().zip(vertex) {
                (*low, *high) = (low.min(x), high.max(x));
            }
        }
        extent
    }

    /// Names a set of facets, given by `dimension` vertices each.
    pub fn add_boundary(&mut self, name: &str, facets: Vec<usize>) -> Result<(), Error> {
        self.add_numbered_boundary(name, None, facets)
    }

    /// Names a set of cells.
    pub fn add_region(&mut self, name: &str, cells: Vec<usize>) -> Result<(), Error> {
        self.add_numbered_region(name, None, cells)
    }

    pub(crate) fn add_numbered_boundary(
        &mut self,
        name: &str,
        number: Option<i64>,
        facets: Vec<usize>,
    ) -> Result<(), Error> {
        self.check_facets(name, &facets)?;
        insert(&mut self.boundaries, "boundary", Group { name: name.into(), number, indices: facets })
    }

    pub(crate) fn add_numbered_region(
        &mut self,
        name: &str,
        number: Option<i64>,
        cells: Vec<usize>,
    ) -> Result<(), Error> {
        check_indices("cell", &cells, self.cell_count())?;
        insert(&mut self.regions, "region", Group { name: name.into(), number, indices: cells })
    }

    /// The named boundaries.
    pub fn boundaries(&self) -> &[Group] {
        &self.boundaries
    }

    /// The named regions.
    pub fn regions(&self) -> &[Group] {
        &self.regions
    }

    /// The boundary with this name or, failing that, this number.
    pub fn boundary(&self, name: &str) -> Result<&Group, Error> {
        find(&self.boundaries, "boundary", name)
    }

    /// The region with this name or, failing that, this number.
    pub fn region(&self, name: &str) -> Result<&Group, Error> {
        find(&self.regions, "region", name)
    }

    /// The facets that belong to one cell only, named or not, `dimension` vertices to a facet.
    pub fn exterior_facets(&self) -> Vec<usize> {
        self.sorted_facets()
            .chunk_by(|a, b| a == b)
            .filter(|copies| copies.len() == 1)
            .flat_map(|copies| copies[0][..self.dimension].iter().map(|&vertex| vertex as usize))
            .collect()
    }

    pub(crate) fn check_facets(&self, name: &str, facets: &[usize]) -> Result<(), Error> {
        check_multiple("the list of facets", self.dimension, facets.len())?;
        check_indices("vertex", facets, self.vertex_count())?;
        match facets.chunks_exact(self.dimension).position(|facet| !self.has_facet(facet)) {
            Some(facet) => Err(Error::StrayFacet { name: name.into(), facet }),
            None => Ok(()),
        }
    }

    /// Whether these `dimension` vertices, all of which exist, form a side of some cell.
    pub(crate) fn has_facet(&self, vertices: &[usize]) -> bool {
        self.sorted_facets().binary_search(&facet_key(vertices.iter().copied())).is_ok()
    }

    fn sorted_facets(&self) -> &[FacetKey] {
        self.sorted_facets.get_or_init(|| {
            let mut keys = Vec::with_capacity(self.cells.len());
            for cell in self.cells() {
                for &opposite in cell {
                    keys.push(facet_key(cell.iter().copied().filter(|&vertex| vertex != opposite)));
                }
            }
            keys.sort_unstable();
            keys
        })
    }
}

fn check_multiple(what: &'static str, multiple: usize, found: usize) -> Result<(), Error> {
    if found > 0 && found.is_multiple_of(multiple) { Ok(()) } else { Err(Error::Ragged { what, multiple, found }) }
}

fn insert(groups: &mut Vec<Group>, kind: &'static str, group: Group) -> Result<(), Error> {
    if groups.iter().any(|other| other.name == group.name) {
        return Err(Error::DuplicateGroup { kind, name: group.name });
    }
    groups.push(group);
    Ok(())
}

fn find<'a>(groups: &'a [Group], kind: &'static str, name: &str) -> Result<&'a Group, Error> {
    let by_number = || {
        let number = name.parse().ok()?;
        groups.iter().find(|group| group.number == Some(number))
    };
    groups.iter().find(|group| group.name == name).or_else(by_number).ok_or_else(|| Error::UnknownGroup {
        kind,
        name: name.into(),
        known: groups.iter().map(|group| group.name.clone()).collect(),
    })
}
