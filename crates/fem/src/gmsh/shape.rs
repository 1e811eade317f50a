//! Gmsh's element types.

use super::Error;
use super::scanner::Scanner;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub dimension: u8,
    /// The corners come first among an element's nodes.
    pub corners: u8,
    pub nodes: u8,
}

/// The dimension, the corners, and each type's code and node count: orders 1 to 5, complete and then incomplete.
type Family = (u8, u8, &'static [(i32, u8)]);

#[rustfmt::skip]
const FAMILIES: [Family; 5] = [
    (2, 3, &[(2, 3), (9, 6), (21, 10), (23, 15), (25, 21), (20, 9), (22, 12), (24, 15)]),
    (3, 4, &[(4, 4), (11, 10), (29, 20), (30, 35), (31, 56), (137, 16), (32, 22), (33, 28)]),
    (2, 4, &[(3, 4), (10, 9), (36, 16), (37, 25), (38, 36), (16, 8), (39, 12), (40, 16), (41, 20)]),
    (1, 2, &[(1, 2), (8, 3), (26, 4), (27, 5), (28, 6)]),
    (0, 1, &[(15, 1)]),
];

impl Shape {
    pub fn read(scanner: &mut Scanner) -> Result<Self, Error> {
        let code = scanner.int("an element type")?;
        for (dimension, corners, types) in FAMILIES {
            if let Some(&(_, nodes)) = types.iter().find(|&&(known, _)| known == code) {
                return Ok(Self { dimension, corners, nodes });
            }
        }
        let at = scanner.here();
        let name = match code {
            5 | 12 | 17 | 92..=105 => "hexahedra",
            6 | 13 | 18 | 90 | 91 | 106..=117 => "prisms",
            7 | 14 | 19 | 118..=131 => "pyramids",
            _ => return Err(Error::UnknownShape { at, code }),
        };
        Err(Error::UnsupportedShape { at, name, code })
    }

    pub fn is_simplex(self) -> bool {
        self.corners == self.dimension + 1
    }

    pub fn is_high_order(self) -> bool {
        self.nodes > self.corners
    }
}
