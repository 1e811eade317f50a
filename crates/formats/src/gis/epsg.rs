//! What we know of EPSG's codes for coordinate systems.

use super::zone::Zone;

pub const WGS_84: u32 = 4326;
pub const WEB_MERCATOR: u32 = 3857;
pub const WORLD_MERCATOR: u32 = 3395;

/// The geographic systems that agree with WGS 84 to a few metres.
const LIKE_WGS_84: [&[u32]; 6] = [
    // WGS 84, in two and three dimensions, and ITRF2014.
    &[WGS_84, 4979, 9000],
    // ETRS89, and its forms in France, Sweden and Italy.
    &[4258, 4937, 4171, 4619, 6706],
    // NAD83 and its later forms, and SIRGAS 2000.
    &[4269, 4152, 4617, 4759, 6318, 4674],
    // GDA94, GDA2020 and NZGD2000.
    &[4283, 4939, 7843, 7844, 4167],
    // The systems of Japan, China and Korea since 2000.
    &[4612, 6668, 4490, 4737],
    // Hartebeesthoek94.
    &[4148],
];

pub fn is_like_wgs_84(code: u32) -> bool {
    LIKE_WGS_84.iter().any(|codes| codes.contains(&code))
}

/// Most codes of this block are geographic. The numbers of a file tell the others apart.
pub fn may_be_geographic(code: u32) -> bool {
    (4000..5000).contains(&code)
}

/// The UTM zone that a code stands for, if its datum is like WGS 84.
pub fn zone(code: u32) -> Option<Zone> {
    let (zero, is_south) = match code {
        32_601..=32_660 => (32_600, false), // WGS 84
        32_701..=32_760 => (32_700, true),
        25_828..=25_837 => (25_800, false), // ETRS89
        26_901..=26_923 => (26_900, false), // NAD83
        6330..=6348 => (6329, false),       // NAD83(2011)
        28_348..=28_358 => (28_300, true),  // GDA94, as MGA
        7846..=7859 => (7800, true),        // GDA2020, as MGA
        31_971..=31_976 => (31_954, false), // SIRGAS 2000
        31_977..=31_985 => (31_960, true),
        _ => return None,
    };
    Some(Zone { number: code - zero, is_south })
}

/// The code in a name such as `EPSG:4326`, `urn:ogc:def:crs:EPSG::4326` or `urn:ogc:def:crs:OGC:1.3:CRS84`.
///
/// A compound system names its horizontal part first, and that is the one taken.
pub fn code_in(name: &str) -> Option<u32> {
    let name = name.to_uppercase();
    // A definition in well-known text cites the codes of its parts too.
    if name.contains('[') {
        return None;
    }
    for (alias, code) in [("CRS84", WGS_84), ("CRS:84", WGS_84), ("CRS83", 4269), ("CRS27", 4267)] {
        if name.contains(alias) {
            return Some(code);
        }
    }
    let (_, rest) = name.split_once("EPSG").or(name.split_once("ESRI"))?;
    let first_part = rest.split([',', '+']).next()?;
    match first_part.split([':', '/', ' ', '#']).filter_map(|word| word.parse().ok()).next_back()? {
        3785 | 102_100 | 102_113 | 900_913 => Some(WEB_MERCATOR),
        code => Some(code),
    }
}
