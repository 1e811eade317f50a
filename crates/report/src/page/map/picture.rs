//! The encoding of a raster as a PNG picture that the page can hold inline.

use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::raster::Raster;
use crate::page::chart::axis::Axis;
use crate::page::chart::colours::Scale;

/// The field is shown in this many colours, which are few enough to compress well. They come first in the palette.
const LEVELS: u8 = 64;
/// The palette's index for the dark line around the mesh.
const OUTLINE: u8 = LEVELS;
/// The palette's index for the transparent pixels off the mesh.
const OUTSIDE: u8 = LEVELS + 1;
const OUTLINE_COLOUR: [u8; 3] = [0x1c, 0x27, 0x33];
const OUTSIDE_COLOUR: [u8; 3] = [0xff; 3];

/// Encodes a raster as the `data:` address of a PNG, whose colours span the values of `scale`.
///
/// The picture is transparent off the mesh, and has a dark line around the mesh and its holes.
pub fn data_url(raster: &Raster, scale: Axis) -> String {
    let [width, height] = raster.size;
    let indices = palette_indices(raster, scale);
    let mut opacities = vec![0xff; usize::from(OUTSIDE) + 1];
    opacities[usize::from(OUTSIDE)] = 0;

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette());
    encoder.set_trns(opacities);
    encoder.set_filter(png::Filter::Up);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&indices));
    written.expect("a picture that is not empty can be written to memory");
    format!("data:image/png;base64,{}", BASE64_STANDARD.encode(file))
}

/// Returns the red, green and blue of each entry of the palette, laid end to end.
fn palette() -> Vec<u8> {
    let mut palette = Vec::new();
    for level in 0..LEVELS {
        let middle = (f64::from(level) + 0.5) / f64::from(LEVELS);
        palette.extend(Scale::Pale.colour(middle).into_array());
    }
    palette.extend(OUTLINE_COLOUR);
    palette.extend(OUTSIDE_COLOUR);
    palette
}

/// Returns the palette's index for each pixel, row by row from the top.
fn palette_indices(raster: &Raster, scale: Axis) -> Vec<u8> {
    let [width, height] = raster.size;
    let mut indices = Vec::with_capacity(width * height);
    for row in 0..height {
        for column in 0..width {
            let index = match raster.pixels[row * width + column] {
                Some(value) => level_of(value, scale),
                None if is_near_mesh(raster, column, row) => OUTLINE,
                None => OUTSIDE,
            };
            indices.push(index);
        }
    }
    indices
}

fn level_of(value: f64, scale: Axis) -> u8 {
    let level = (scale.fraction(value) * f64::from(LEVELS)) as u8;
    level.min(LEVELS - 1)
}

/// Returns whether a pixel is within the outline's thickness of one that is on the mesh.
fn is_near_mesh(raster: &Raster, column: usize, row: usize) -> bool {
    let [width, height] = raster.size;
    // The browser shrinks a large picture, which would break up a line of one pixel.
    let thickness = 1 + width.max(height) / 800;
    for nearby_row in indices_near(row, thickness, height) {
        for nearby_column in indices_near(column, thickness, width) {
            if raster.pixels[nearby_row * width + nearby_column].is_some() {
                return true;
            }
        }
    }
    false
}

/// Returns the indices below `count` that are within `distance` of `centre`.
fn indices_near(centre: usize, distance: usize, count: usize) -> Range<usize> {
    centre.saturating_sub(distance)..(centre + distance + 1).min(count)
}

#[cfg(test)]
mod tests {
    use fem::Mesh;

    use super::*;
    use crate::page::map::raster::PixelGrid;

    const UNIT: Axis = Axis { low: 0.0, high: 1.0 };

    #[test]
    fn a_hole_is_clear_and_outlined() {
        let full = Mesh::rectangle([1.0; 2], [3, 3]).unwrap();
        let ring = full.cells().enumerate().filter(|(cell, _)| cell / 2 != 4).flat_map(|(_, cell)| cell.to_vec());
        let mesh = Mesh::new(2, full.vertices().flatten().copied().collect(), ring.collect()).unwrap();
        let grid = PixelGrid { shown: [0, 1], window: [UNIT; 2], size: [9, 9] };
        let url = data_url(&Raster::new(&mesh, &[1.0; 16], &grid), UNIT);
        let file = BASE64_STANDARD.decode(url.split_once(',').unwrap().1).unwrap();
        let mut indices = [0; 81];
        png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap().next_frame(&mut indices).unwrap();
        let top = LEVELS - 1;
        assert_eq!(indices[36..45], [top, top, top, OUTLINE, OUTSIDE, OUTLINE, top, top, top]);
    }
}
