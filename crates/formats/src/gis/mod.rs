//! GeoJSON in and out, and the projection of longitude and latitude to metres.
//!
//! ```
//! use formats::gis::{PointWriter, read_site};
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("site.geojson");
//! std::fs::write(&path, r#"{"type": "Polygon", "coordinates": [[[9, 48], [9.1, 48], [9, 48.1], [9, 48]]]}"#)?;
//! let site = read_site(&path)?;
//! assert_eq!(site.projection.plane().to_string(), "UTM zone 32N (EPSG:32632)");
//!
//! let mut writer = PointWriter::new(&site.projection);
//! writer.add(site.domain[0][1], [("name", "W1".into()), ("chosen", true.into())])?;
//! assert!(writer.finish().contains("[9.1,48.0]"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | The file's `crs` member | Its coordinates |
//! |---|---|
//! | is missing, and the numbers can be degrees | are longitude and latitude |
//! | is missing, and they cannot | are plain map units, and are kept |
//! | names a geographic system, such as CRS84 or EPSG:4326 | are longitude and latitude |
//! | names a Mercator map of the world, such as EPSG:3857 | are projected afresh, since they are not ground metres |
//! | names any other system, or `local` | are kept |
//!
//! No datum is shifted. WGS 84, ETRS89, NAD83, GDA and their like, which agree to about two metres, count as one.

mod epsg;
mod feature;
mod geometry;
mod layer;
mod projection;
mod property;
mod site;
mod system;
mod writer;
mod zone;

pub use feature::Feature;
pub(crate) use layer::is_geojson;
pub use layer::{Layer, read_geojson};
pub use projection::Projection;
pub use property::Property;
pub use site::{Named, Site, read_site};
pub use system::CoordinateSystem;
pub use writer::PointWriter;
