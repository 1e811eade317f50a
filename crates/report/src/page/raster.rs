//! A field on a mesh as a picture whose size does not depend on the mesh's.

use base64::prelude::{BASE64_STANDARD, Engine};
use fem::Mesh;

use super::axis::Axis;

/// Few enough to compress well. The palette's next two entries are `OUTLINE` and `OUTSIDE`.
const LEVELS: u8 = 64;
const OUTLINE: u8 = LEVELS;
const OUTSIDE: u8 = LEVELS + 1;
/// In barycentric coordinates, so that a pixel on a shared side falls in at least one cell.
const SLACK: f64 = 1e-9;

/// Rows from the top, with `None` off the mesh.
pub struct Raster {
    size: [usize; 2],
    pixels: Vec<Option<f64>>,
}

impl Raster {
    /// The P1 field at each pixel's centre or, in 3D, its exact mean along the line of sight within the mesh.
    pub fn new(mesh: &Mesh, values: &[f64], shown: [usize; 2], window: [Axis; 2], size: [usize; 2]) -> Self {
        let hidden = 3 - shown[0] - shown[1];
        let in_pixels = |vertex: usize| {
            let point = mesh.vertex(vertex);
            let [x, y] = [0, 1].map(|i| window[i].fraction(point[shown[i]]));
            [x * size[0] as f64 - 0.5, (1.0 - y) * size[1] as f64 - 0.5, point.get(hidden).copied().unwrap_or(0.0)]
        };
        let mut sums = vec![(0.0, 0.0); size[0] * size[1]];
        for cell in mesh.cells() {
            let origin = in_pixels(cell[0]);
            // A triangle is given a unit edge along the line of sight, which carries no value.
            let corners = [0, 1, 2, 3].map(|i| cell.get(i).map_or([origin[0], origin[1], 1.0], |&v| in_pixels(v)));
            let [columns, rows] = [0, 1].map(|i| {
                let reach = Axis::around(corners.map(|corner| corner[i])).padded(1e-6);
                reach.low.ceil() as usize..((reach.high.floor() + 1.0) as usize).min(size[i])
            });
            if columns.is_empty() || rows.is_empty() {
                continue;
            }
            let gradients = barycentric_gradients(corners, cell.len());
            for row in rows {
                for column in columns.clone() {
                    let offset = [column as f64 - origin[0], row as f64 - origin[1]];
                    if let Some((length, weights)) = chord(&gradients[..cell.len()], offset) {
                        let value: f64 = cell.iter().zip(weights).map(|(&vertex, w)| w * values[vertex]).sum();
                        let sum = &mut sums[row * size[0] + column];
                        *sum = (sum.0 + length * value, sum.1 + length);
                    }
                }
            }
        }
        let mean = |(integral, length): (f64, f64)| Some(integral / length).filter(|mean| mean.is_finite());
        Self { size, pixels: sums.into_iter().map(mean).collect() }
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.pixels.iter().flatten().copied()
    }

    /// An indexed PNG as a `data:` address: clear off the mesh, with a dark line around it and its holes.
    pub fn data_url(&self, scale: Axis) -> String {
        let [width, height] = self.size;
        // The browser shrinks a large picture, which would break up a line of one pixel.
        let thickness = 1 + width.max(height) / 800;
        let near = |at: usize, end: usize| at.saturating_sub(thickness)..(at + thickness + 1).min(end);
        let index = |pixel: usize| {
            let (column, row) = (pixel % width, pixel / width);
            let mut around = near(row, height).flat_map(|row| &self.pixels[row * width..][near(column, width)]);
            match self.pixels[pixel] {
                Some(value) => ((scale.fraction(value) * f64::from(LEVELS)) as u8).min(LEVELS - 1),
                None if around.any(Option::is_some) => OUTLINE,
                None => OUTSIDE,
            }
        };
        let indices: Vec<u8> = (0..self.pixels.len()).map(index).collect();
        let levels = (0..LEVELS).map(|level| colour((f64::from(level) + 0.5) / f64::from(LEVELS)).into_array());

        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(levels.chain([[0x1c, 0x27, 0x33], [0xff; 3]]).flatten().collect::<Vec<_>>());
        encoder.set_trns((0..=OUTSIDE).map(|index| if index == OUTSIDE { 0 } else { 0xff }).collect::<Vec<_>>());
        encoder.set_filter(png::Filter::Up);
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&indices));
        written.expect("a picture that is not empty can be written to memory");
        format!("data:image/png;base64,{}", BASE64_STANDARD.encode(file))
    }
}

/// Viridis, which reads the same to colour-blind eyes and in grey.
pub fn colour(fraction: f64) -> colorous::Color {
    colorous::VIRIDIS.eval_continuous(fraction)
}

fn barycentric_gradients(corners: [[f64; 3]; 4], vertices: usize) -> [[f64; 3]; 4] {
    let edge = |to: usize| [0, 1, 2].map(|i| corners[to][i] - corners[0][i]);
    let cross = |a: [f64; 3], b: [f64; 3]| [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]);
    let normals = [(2, 3), (3, 1), (1, 2)].map(|(a, b)| cross(edge(a), edge(b)));
    let determinant: f64 = normals[0].iter().zip(edge(1)).map(|(n, e)| n * e).sum();
    let others = normals.map(|normal| normal.map(|n| n / determinant));
    let first = [0, 1, 2].map(|i| -others[..vertices - 1].iter().map(|gradient| gradient[i]).sum::<f64>());
    [first, others[0], others[1], others[2]]
}

/// The length within a cell of the line of sight at `offset` from its first vertex, and the barycentric coordinates
/// half way along it.
fn chord(gradients: &[[f64; 3]], offset: [f64; 2]) -> Option<(f64, [f64; 4])> {
    let (mut near, mut far) = if gradients.len() == 3 { (0.0, 1.0) } else { (f64::MIN, f64::MAX) };
    let mut weights = [1.0, 0.0, 0.0, 0.0];
    for (weight, &[x, y, slope]) in weights.iter_mut().zip(gradients) {
        *weight += x * offset[0] + y * offset[1];
        if slope > 0.0 {
            near = near.max(-(*weight + SLACK) / slope);
        } else if slope < 0.0 {
            far = far.min(-(*weight + SLACK) / slope);
        } else if *weight < -SLACK {
            return None;
        }
    }
    for (weight, gradient) in weights.iter_mut().zip(gradients) {
        *weight += gradient[2] * 0.5 * (near + far);
    }
    (far > near).then_some((far - near, weights))
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT: Axis = Axis { low: 0.0, high: 1.0 };

    #[test]
    fn projections_of_a_linear_field_are_its_values_half_way_through() {
        let linear = |point: &[f64]| point.iter().zip([1.0, 10.0, 100.0]).map(|(x, slope)| x * slope).sum::<f64>();
        let (square, cube) = (Mesh::rectangle([1.0; 2], [7, 7]).unwrap(), Mesh::cuboid([1.0; 3], [3, 4, 5]).unwrap());
        for (mesh, shown) in [(&square, [0, 1]), (&cube, [0, 1]), (&cube, [0, 2]), (&cube, [1, 2])] {
            let values: Vec<f64> = mesh.vertices().map(linear).collect();
            let raster = Raster::new(mesh, &values, shown, [UNIT; 2], [11, 13]);
            for (pixel, value) in raster.pixels.iter().enumerate() {
                let mut point = vec![0.5; mesh.dimension()];
                point[shown[0]] = ((pixel % 11) as f64 + 0.5) / 11.0;
                point[shown[1]] = 1.0 - ((pixel / 11) as f64 + 0.5) / 13.0;
                approx::assert_abs_diff_eq!(value.unwrap(), linear(&point), epsilon = 1e-6);
            }
        }
    }

    #[test]
    fn the_mean_weighs_cells_by_their_depth() {
        let even = Mesh::cuboid([1.0; 3], [1, 1, 2]).unwrap();
        let graded = even.vertices().flat_map(|p| [p[0], p[1], p[2] * p[2]]).collect();
        let mesh = Mesh::new(3, graded, even.cells().flatten().copied().collect()).unwrap();
        // A ramp over the lowest quarter, and 1 above.
        let values: Vec<f64> = mesh.vertices().map(|p| (4.0 * p[2]).min(1.0)).collect();
        for value in Raster::new(&mesh, &values, [0, 1], [UNIT; 2], [5, 4]).pixels {
            approx::assert_abs_diff_eq!(value.unwrap(), 0.875, epsilon = 1e-6);
        }
    }

    #[test]
    fn a_hole_is_clear_and_outlined() {
        let full = Mesh::rectangle([1.0; 2], [3, 3]).unwrap();
        let ring = full.cells().enumerate().filter(|(cell, _)| cell / 2 != 4).flat_map(|(_, cell)| cell.to_vec());
        let mesh = Mesh::new(2, full.vertices().flatten().copied().collect(), ring.collect()).unwrap();
        let url = Raster::new(&mesh, &[1.0; 16], [0, 1], [UNIT; 2], [9, 9]).data_url(UNIT);
        let file = BASE64_STANDARD.decode(url.split_once(',').unwrap().1).unwrap();
        let mut indices = [0; 81];
        png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap().next_frame(&mut indices).unwrap();
        let top = LEVELS - 1;
        assert_eq!(indices[36..45], [top, top, top, OUTLINE, OUTSIDE, OUTLINE, top, top, top]);
    }
}
