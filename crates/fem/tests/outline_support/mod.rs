//! Drawings for the mesher, and measures of its meshes.

#![allow(dead_code, reason = "each test file uses some of these")]

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use fem::Mesh;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

pub type Point = [f64; 2];

pub fn rectangle([left, bottom]: Point, [right, top]: Point) -> Vec<Point> {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

/// A ring with a corner at each of evenly spread angles.
pub fn star(centre: Point, corners: usize, mut radius: impl FnMut() -> f64) -> Vec<Point> {
    let mut ring = Vec::new();
    for corner in 0..corners {
        let (sine, cosine) = (TAU * corner as f64 / corners as f64).sin_cos();
        let radius = radius();
        ring.push([centre[0] + radius * cosine, centre[1] + radius * sine]);
    }
    ring
}

pub fn near(centre: Point, spread: f64, rng: &mut ChaCha8Rng) -> Point {
    centre.map(|x| x + rng.random_range(-spread..spread))
}

pub fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn signed_area(ring: &[Point]) -> f64 {
    let offsets: Vec<Point> = ring.iter().map(|point| [point[0] - ring[0][0], point[1] - ring[0][1]]).collect();
    offsets.windows(2).map(|pair| pair[0][0] * pair[1][1] - pair[0][1] * pair[1][0]).sum::<f64>() / 2.0
}

pub fn ring_area(ring: &[Point]) -> f64 {
    signed_area(ring).abs()
}

pub fn position(mesh: &Mesh, vertex: usize) -> Point {
    mesh.vertex(vertex).try_into().unwrap()
}

pub fn corners(mesh: &Mesh, cell: usize) -> [Point; 3] {
    [0, 1, 2].map(|corner| position(mesh, mesh.cell(cell)[corner]))
}

pub fn area(mesh: &Mesh) -> f64 {
    (0..mesh.cell_count()).map(|cell| ring_area(&corners(mesh, cell))).sum()
}

pub fn region_area(mesh: &Mesh, name: &str) -> f64 {
    mesh.region(name).unwrap().indices().iter().map(|&cell| ring_area(&corners(mesh, cell))).sum()
}

pub fn length(mesh: &Mesh, facets: &[usize]) -> f64 {
    facets.chunks(2).map(|ends| distance(position(mesh, ends[0]), position(mesh, ends[1]))).sum()
}

pub fn boundary_length(mesh: &Mesh, name: &str) -> f64 {
    length(mesh, mesh.boundary(name).unwrap().indices())
}

/// The least angle of any cell, in degrees.
pub fn least_angle(mesh: &Mesh) -> f64 {
    let mut least = f64::INFINITY;
    for cell in 0..mesh.cell_count() {
        let [a, b, c] = corners(mesh, cell);
        let mut sides = [distance(a, b), distance(b, c), distance(c, a)];
        sides.sort_by(f64::total_cmp);
        least = least.min((2.0 * ring_area(&[a, b, c]) / (sides[1] * sides[2])).asin().to_degrees());
    }
    least
}

/// Asserts that every cell runs anticlockwise, and that no two lie on the same side of an edge.
#[track_caller]
pub fn assert_conforming(mesh: &Mesh) {
    let mut sides = BTreeMap::new();
    for (number, cell) in mesh.cells().enumerate() {
        assert!(signed_area(&corners(mesh, number)) > 0.0, "cell {number} is folded");
        for corner in 0..3 {
            assert_eq!(sides.insert([cell[corner], cell[(corner + 1) % 3]], number), None, "cell {number} overlaps");
        }
    }
}

/// Euler's formula counts the holes of a connected mesh. A hanging vertex would add one.
pub fn holes(mesh: &Mesh) -> usize {
    let edges = (3 * mesh.cell_count() + mesh.exterior_facets().len() / 2) / 2;
    edges + 1 - mesh.vertex_count() - mesh.cell_count()
}
