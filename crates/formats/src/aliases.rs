//! The other headings that people and programs give to the columns that we read.

/// A column, and the headings that stand for it where a table has none of that name. The likeliest comes first.
///
/// A heading is compared by its letters and digits alone. One that starts with `:` is the ending of a heading.
pub type Alias = (&'static str, &'static [&'static str]);

/// The column that gives the time in a table without `time`.
pub const DATE: &str = "datetime";

pub const OF_DATE: Alias =
    (DATE, &["datetime", "timestamp", "dateandtime", "date", "sampledate", "readingdate", "measurementdate"]);
pub const OF_X: Alias = ("x", &["easting", "eastings", "east", "xcoord", "xcoordinate", "utme", "utmx", "utmeasting"]);
pub const OF_Y: Alias =
    ("y", &["northing", "northings", "north", "ycoord", "ycoordinate", "utmn", "utmy", "utmnorthing"]);
pub const OF_LONGITUDE: Alias = (
    "longitude",
    &[
        "longitude",
        "lon",
        "long",
        "lng",
        "longitudedd",
        "londd",
        "longdd",
        "longitudedeg",
        "londeg",
        "decimallongitude",
    ],
);
pub const OF_LATITUDE: Alias =
    ("latitude", &["latitude", "lat", "latitudedd", "latdd", "latitudedeg", "latdeg", "decimallatitude"]);

/// The aliases of every table with a `name` column. Those of the first three columns are PEST++'s.
pub const OF_NAMED_ROWS: [Alias; 6] = [
    ("name", &["obsnme", "parnme"]),
    ("std", &["standarddeviation"]),
    ("group", &["obgnme", "pargp"]),
    OF_X,
    OF_Y,
    OF_DATE,
];

/// The words of which a heading such as `Bore ID` is made.
const WORDS_FOR_NAMES: [&str; 18] = [
    "id",
    "name",
    "no",
    "number",
    "code",
    "label",
    "bore",
    "borehole",
    "hole",
    "well",
    "piezometer",
    "site",
    "station",
    "sensor",
    "location",
    "point",
    "observation",
    "parameter",
];

/// The letters and digits of a heading.
pub fn letters(key: &str) -> String {
    key.chars().filter(|c| c.is_alphanumeric()).collect()
}

/// Whether a heading in lower case says that its column identifies the rows.
pub fn speaks_of_names(key: &str) -> bool {
    let letters = letters(key);
    WORDS_FOR_NAMES.iter().any(|first| match letters.strip_prefix(first) {
        Some(rest) => rest.is_empty() || WORDS_FOR_NAMES.contains(&rest),
        None => false,
    })
}
