//! `cargo bench`: our own times on the paper's problem. `cargo xtask bench` sets them beside the peers'.

fn main() -> fixtures::Result<()> {
    benches::Ours::measure().map(|ours| ours.print())
}
