//! Benchmarks: the paper's problem beside the peers, and the growth of time and memory with size.

mod growth;
mod ours;
mod peers;
mod plume;
mod selection;
mod worth;

use std::time::Instant;

use fixtures::Result;
pub use growth::growth;
pub use ours::Ours;
pub use peers::{Pythons, compare};

/// The last result and the least time of some runs, which is the one least disturbed.
fn fastest<T>(runs: usize, mut work: impl FnMut() -> Result<T>) -> Result<(T, f64)> {
    let mut timed = || {
        let start = Instant::now();
        work().map(|result| (result, start.elapsed().as_secs_f64()))
    };
    let first = timed()?;
    (1..runs).try_fold(first, |(_, least), _| timed().map(|(result, seconds)| (result, least.min(seconds))))
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work)
}

fn time(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.2} µs", seconds * 1e6),
        ..1.0 => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

/// A random Jacobian whose columns fall off in strength, as those of a smoothing model do.
fn smoothing_rows(rows: usize, columns: usize) -> impl Iterator<Item = f64> {
    let mut rng = bayes::stream(1, 0);
    let damped = |(column, entry): (usize, f64)| entry / (1.0 + column as f64 / 20.0);
    (0..rows).flat_map(move |_| bayes::standard_normals(&mut rng, columns).into_iter().enumerate().map(damped))
}

fn read_npy(path: &std::path::Path) -> Result<Vec<f64>> {
    Ok(npyz::NpyFile::new(&std::fs::read(path)?[..])?.into_vec()?)
}

fn write_npy(path: &std::path::Path, shape: &[u64], values: impl IntoIterator<Item = f64>) -> Result<()> {
    use npyz::WriterBuilder;
    let file = std::io::BufWriter::new(std::fs::File::create(path)?);
    let mut writer = npyz::WriteOptions::new().default_dtype().shape(shape).writer(file).begin_nd()?;
    writer.extend(values)?;
    Ok(writer.finish()?)
}
