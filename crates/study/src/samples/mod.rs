//! How samples are asked for and computed: through the cache, on all threads and all members of a team.

pub mod cache;
pub mod encoding;
mod order;
mod spread;
mod table;
mod tally;
mod workers;

pub use cache::{Cache, Origin};
pub use order::{Delivery, Order, Receiver};
pub use spread::spread;
pub use table::table_of;
pub use tally::Tally;
pub use workers::Workers;
