//! Made-up Jacobians, and the files in which arrays go to the peers and back.

use fixtures::Result;

/// A random Jacobian whose columns fall off in strength, as those of a smoothing model do.
pub fn smoothing_rows(rows: usize, columns: usize) -> impl Iterator<Item = f64> {
    let mut rng = bayes::stream(1, 0);
    let damped = |(column, entry): (usize, f64)| entry / (1.0 + column as f64 / 20.0);
    (0..rows).flat_map(move |_| bayes::standard_normals(&mut rng, columns).into_iter().enumerate().map(damped))
}

pub fn read_npy(path: &std::path::Path) -> Result<Vec<f64>> {
    Ok(npyz::NpyFile::new(&std::fs::read(path)?[..])?.into_vec()?)
}

pub fn write_npy(path: &std::path::Path, shape: &[u64], values: impl IntoIterator<Item = f64>) -> Result<()> {
    use npyz::WriterBuilder;
    let file = std::io::BufWriter::new(std::fs::File::create(path)?);
    let mut writer = npyz::WriteOptions::new().default_dtype().shape(shape).writer(file).begin_nd()?;
    writer.extend(values)?;
    Ok(writer.finish()?)
}
