//! Names that look the same are the same.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// A name in the form in which the readers give it: Unicode's composed form, NFC.
///
/// An `é` may be typed as one character, or as an `e` and an accent. Compare a name from elsewhere in this form.
pub fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect() }
}
