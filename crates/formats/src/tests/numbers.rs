use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::assert_refused;
use crate::number::NumberStyle;

fn parse(separator: char, cell: &str, elsewhere: &str) -> Result<f64, String> {
    let mut style = NumberStyle::new(separator);
    style.observe(cell);
    style.observe(elsewhere);
    style.parse(cell)
}

#[test]
fn unambiguous_spellings_are_read_with_any_separator() {
    for (cell, value) in [
        ("1.0D-3", 1e-3),
        ("−2,5E−1", -0.25),
        ("+.5", 0.5),
        ("－１９．５", -19.5),
        ("5.", 5.0),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("4,000,000", 4e6),
        ("4.000.000,5", 4_000_000.5),
        ("-1,234.5", -1234.5),
        ("4\u{202f}000\u{a0}000,25", 4_000_000.25),
        ("1'234.567", 1234.567),
        ("'-7", -7.0),
    ] {
        for separator in [',', ';', '\t'] {
            assert_eq!(parse(separator, cell, ""), Ok(value), "{cell}");
        }
    }
}

#[test]
fn a_possible_thousands_mark_is_settled_by_the_file_or_refused() {
    for (separator, cell, elsewhere, value) in [
        (',', "1.234", "", 1.234),
        ('\t', "1.234", "", 1.234),
        (';', "1,234", "", 1.234),
        (';', "1.234", "0.5", 1.234),
        ('\t', "1,234", "0,5", 1.234),
        (';', "1.234", "5.000,5", 1234.0),
        (',', "1,234", "4,000,000", 1234.0),
    ] {
        assert_eq!(parse(separator, cell, elsewhere), Ok(value), "{cell} beside {elsewhere}");
    }
    for (separator, cell, elsewhere) in
        [(';', "1.234", ""), (';', "1.234", "0,5"), (';', "1,234", "0.5"), ('\t', "1,234", ""), (',', "1,234", "0.5")]
    {
        assert_refused(parse(separator, cell, elsewhere), &["write 1234 if it has a thousands mark, else 1.2340"]);
    }
}

#[test]
fn other_cells_are_refused() {
    for cell in ["5 m", "5%", "1.2.3", "12,34,5", "1 2", "1,", "01.02.2024", "1.5,2", "#N/A", "-", "d"] {
        assert_refused(parse(';', cell, ""), &["is not a number"]);
    }
    for cell in ["NaN", "-inf", "1e999"] {
        assert_refused(parse(';', cell, ""), &["not a finite number"]);
    }
}

#[test]
fn printed_numbers_come_back_exactly() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..2000 {
        let value = f64::from(rng.random_range(-2_000_000..2_000_000)) / 10_f64.powi(rng.random_range(0..9));
        for text in [format!("{value}"), format!("{value:e}"), format!("{value:E}").replace('E', "D")] {
            assert_eq!(parse(',', &text, ""), Ok(value));
            assert_eq!(parse(';', &text.replace('.', ","), ""), Ok(value));
        }
    }
}
