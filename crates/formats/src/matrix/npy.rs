//! NumPy's `.npy` arrays.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use npyz::{DType, Deserialize, NpyHeader, Order, TypeChar};

use super::dense::{BUFFER_BYTES, Matrix, Want, checked_shape, zeros};
use crate::error::{Error, Result};
use crate::text::{open, unreadable};

/// NumPy's own limit on the header's text.
const MAX_HEADER_BYTES: usize = 10_000;
const DAMAGED: &str = "has a damaged header; save it again with numpy.save";
const NOT_REAL: &str =
    "does not hold plain real numbers; save numpy.asarray(matrix, dtype=float), dense if it is sparse";

/// A file whose length agrees with its header.
pub struct NpyFile<'a> {
    path: &'a Path,
    file: npyz::NpyFile<BufReader<File>>,
    read_values: fn(Self) -> Result<Vec<f64>>,
    shape: [usize; 3],
}

impl<'a> NpyFile<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let refuse = |cause: &str| Error::in_file(path, cause);
        let (mut file, length) = open(path)?;
        let mut start = Vec::new();
        let read = file.by_ref().take(MAX_HEADER_BYTES as u64).read_to_end(&mut start);
        read.map_err(|error| unreadable(path, error))?;
        screen_header(&start).map_err(refuse)?;
        file.rewind().map_err(|error| unreadable(path, error))?;
        let mut reader = BufReader::with_capacity(BUFFER_BYTES, file);
        let header = NpyHeader::from_reader(&mut reader).map_err(|_| refuse(DAMAGED))?;

        let DType::Plain(element) = header.dtype() else { return Err(refuse(NOT_REAL)) };
        let read_values: fn(Self) -> Result<Vec<f64>> = match (element.type_char(), element.size_field()) {
            (TypeChar::Float, 8) => |file| file.values(|value: f64| value),
            (TypeChar::Float, 4) => |file| file.values(|value: f32| value.into()),
            (TypeChar::Int, 8) => |file| file.values(|value: i64| value as f64),
            (TypeChar::Int, 4) => |file| file.values(|value: i32| value.into()),
            (TypeChar::Int, 2) => |file| file.values(|value: i16| value.into()),
            (TypeChar::Int, 1) => |file| file.values(|value: i8| value.into()),
            (TypeChar::Uint, 8) => |file| file.values(|value: u64| value as f64),
            (TypeChar::Uint, 4) => |file| file.values(|value: u32| value.into()),
            (TypeChar::Uint, 2) => |file| file.values(|value: u16| value.into()),
            (TypeChar::Uint, 1) => |file| file.values(|value: u8| value.into()),
            _ => return Err(refuse(&format!("has the type `{element}`; save numpy.asarray(matrix, dtype=float)"))),
        };
        let shape = match *header.shape() {
            [rows, columns] => [1, rows, columns],
            [layers, rows, columns] => [layers, rows, columns],
            ref other => {
                let cure = "reshape it to (rows, columns) or (samples, rows, columns)";
                return Err(refuse(&format!("holds a {}-dimensional array; {cure}", other.len())));
            }
        };
        let held = length.saturating_sub(reader.stream_position().map_err(|error| unreadable(path, error))?);
        let claimed =
            shape.iter().map(|&length| u128::from(length)).product::<u128>() * u128::from(element.size_field());
        if claimed != u128::from(held) {
            let claim = format!("the header claims the shape {:?}, which takes {claimed} bytes", header.shape());
            return Err(refuse(&format!("{claim}, but {held} follow it; save it again with one call of numpy.save")));
        }
        let shape = checked_shape(path, shape)?;
        Ok(Self { path, file: npyz::NpyFile::with_header(header, reader), read_values, shape })
    }

    pub fn read(self, want: Want) -> Result<Matrix> {
        Ok(Matrix::unnamed(self.shape, if want == Want::Outline { Vec::new() } else { (self.read_values)(self)? }))
    }

    fn values<T: Deserialize>(self, to_f64: impl Fn(T) -> f64) -> Result<Vec<f64>> {
        let Self { path, file, shape: shape @ [layers, rows, columns], .. } = self;
        let mut values = zeros(path, shape)?;
        let order = file.order();
        let mut elements = file.data::<T>().map_err(|_| Error::in_file(path, NOT_REAL))?;
        let mut store = |index: usize| {
            let element = elements.next().unwrap_or_else(|| Err(std::io::ErrorKind::UnexpectedEof.into()));
            element.map(|element| values[index] = to_f64(element))
        };
        let stored = match order {
            Order::C => (0..layers * rows * columns).try_for_each(store),
            Order::Fortran => (0..columns).try_for_each(|column| {
                (0..rows).try_for_each(|row| {
                    (0..layers).try_for_each(|layer| store((layer * rows + row) * columns + column))
                })
            }),
        };
        stored.map_err(|error| unreadable(path, error))?;
        Ok(values)
    }
}

/// Refuses the headers that `npyz` trusts too far: it allocates whatever length one claims, takes exponential time
/// over nested brackets, and multiplies the dimensions unchecked.
fn screen_header(start: &[u8]) -> Result<(), &'static str> {
    let (length, rest) = match start.strip_prefix(b"\x93NUMPY") {
        Some([1, _, a, b, rest @ ..]) => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        Some([2 | 3, _, a, b, c, d, rest @ ..]) => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        Some(_) => return Err(DAMAGED),
        None if start.starts_with(b"PK") => return Err("is an .npz archive; save the matrix alone with numpy.save"),
        None => return Err("is not a NumPy array; write it with numpy.save, or give it the extension of its format"),
    };
    let text = rest.get(..length as usize).and_then(|text| str::from_utf8(text).ok()).ok_or(DAMAGED)?;
    if text.contains('[') {
        return Err(NOT_REAL);
    }
    if text.matches(['{', '(']).count() > 2 {
        return Err(DAMAGED);
    }
    let (dimensions, _) = text.split_once('(').and_then(|(_, rest)| rest.split_once(')')).ok_or(DAMAGED)?;
    let mut dimensions = dimensions.split(',').map(str::trim).filter(|length| !length.is_empty());
    let product = dimensions.try_fold(1_u64, |product, length| product.checked_mul(length.parse::<u64>().ok()?.max(1)));
    product.map(drop).ok_or(DAMAGED)
}
