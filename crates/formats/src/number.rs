//! Numbers as people and programs write them.

use std::borrow::Cow;

use super::faults::Quoted;

const MARKS: [char; 2] = ['.', ','];
const POINT: usize = 0;
const COMMA: usize = 1;
/// From ASCII to the wide forms that East Asian keyboards type.
const FULL_WIDTH_OFFSET: u32 = 0xfee0;

/// What the point or comma of a number means, as far as that number alone tells. Each holds an index of `MARKS`.
#[derive(Clone, Copy)]
enum Marks {
    None,
    Decimal(usize),
    /// The other mark, if present, is the decimal one.
    Thousands(usize),
    /// As in `1,234`.
    Either(usize),
}

/// How one file uses the point and the comma, which settles a number such as `1,234`.
#[derive(Debug)]
pub struct NumberStyle {
    /// The decimal mark that goes with the separator of cells.
    usual: usize,
    seen_decimal: [bool; 2],
    seen_thousands: [bool; 2],
    /// Whether a program wrote all the numbers, so that one decimal mark rules out the other.
    pub has_one_locale: bool,
}

impl NumberStyle {
    pub fn new(separator: char) -> Self {
        let usual = if separator == ';' { COMMA } else { POINT };
        Self { usual, seen_decimal: [false; 2], seen_thousands: [false; 2], has_one_locale: false }
    }

    /// Show it every cell that should be a number before the first call of `parse`.
    pub fn observe(&mut self, cell: &str) {
        let text = with_plain_characters(cell);
        match marks(&text) {
            Marks::Decimal(mark) if !self.seen_decimal[mark] => self.seen_decimal[mark] = value(&text, mark).is_some(),
            Marks::Thousands(mark) if value(&text, 1 - mark).is_some() => self.seen_thousands[mark] = true,
            _ => {}
        }
    }

    /// A finite number, or the end of a sentence that says why not.
    pub fn parse(&self, cell: &str) -> Result<f64, String> {
        if cell.is_empty() {
            return Err("is empty; fill it in".into());
        }
        let text = with_plain_characters(cell);
        let decimal = match marks(&text) {
            Marks::None => POINT,
            Marks::Decimal(mark) => mark,
            Marks::Thousands(mark) => 1 - mark,
            Marks::Either(mark) => self.decimal_mark_for(mark).ok_or_else(|| {
                let (whole, fraction) = (text.replace(MARKS, ""), text.replace(MARKS, "."));
                format!("{} is ambiguous: write {whole} if it has a thousands mark, else {fraction}0", Quoted(cell))
            })?,
        };
        match value(&text, decimal) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(format!("{} is not a finite number; replace it with one", Quoted(cell))),
            None => Err(format!("{} is not a number; write one such as 1.5 or 2e-3, without a unit", Quoted(cell))),
        }
    }

    fn decimal_mark_for(&self, mark: usize) -> Option<usize> {
        let other = 1 - mark;
        let as_decimal = self.seen_decimal[mark] || self.seen_thousands[other];
        let as_thousands = self.seen_decimal[other] || self.seen_thousands[mark];
        match (as_decimal, as_thousands) {
            (true, false) => Some(mark),
            (false, false) if mark == self.usual => Some(mark),
            // The other decimal mark is not enough: people mix the two when they type.
            (false, true) if self.seen_thousands[mark] || self.has_one_locale => Some(other),
            _ => None,
        }
    }
}

/// A finite number in a file of PEST's. Fortran leaves out the `E` before an exponent of three digits.
pub fn fortran_number(word: &str) -> Result<f64, String> {
    let text = with_plain_characters(word);
    let with_exponent = || {
        let (mantissa, exponent) = text.split_at(text.rfind(['+', '-'])?);
        (exponent.len() == 4 && mantissa.contains('.')).then(|| format!("{mantissa}e{exponent}").parse().ok())?
    };
    let value = text.parse().ok().or_else(with_exponent).filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| format!("{} is not a finite number; write one such as 1.5 or 2e-3", Quoted(word)))
}

/// Whether the cell is a number in any style. NaN and infinity count.
pub fn is_number(cell: &str) -> bool {
    let text = with_plain_characters(cell);
    value(&text, POINT).or_else(|| value(&text, COMMA)).is_some()
}

/// Replaces typographic minus signs, Fortran's exponent and the unambiguous thousands marks, which become spaces.
fn with_plain_characters(cell: &str) -> Cow<'_, str> {
    if !cell.bytes().any(|byte| matches!(byte, b'd' | b'D' | b'\'' | 0x80..)) {
        return cell.into();
    }
    let plain = cell.chars().map(|c| match c {
        '\u{2010}'..='\u{2013}' | '\u{2212}' => '-',
        'd' | 'D' => 'e',
        '\u{ff0b}'..='\u{ff19}' => char::from((c as u32 - FULL_WIDTH_OFFSET) as u8),
        '\'' | '\u{2019}' | '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        _ => c,
    });
    // A leading apostrophe is how a spreadsheet is told to keep a number as typed.
    plain.skip_while(|&c| c == ' ').collect()
}

fn marks(text: &str) -> Marks {
    let mut found = text.bytes().filter(|byte| matches!(byte, b'.' | b',')).map(|byte| usize::from(byte == b','));
    match (found.next(), found.next()) {
        (None, _) => Marks::None,
        (Some(mark), Some(_)) => Marks::Thousands(mark),
        (Some(mark), None) if is_grouped(text, MARKS[mark]) => Marks::Either(mark),
        (Some(mark), None) => Marks::Decimal(mark),
    }
}

/// Whether the text is an integer with `mark` between its groups of three digits.
fn is_grouped(text: &str, mark: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    text.strip_prefix(['-', '+']).unwrap_or(text).split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && digits(first)
            && !first.starts_with('0')
            && rest.split(mark).all(|group| group.len() == 3 && digits(group))
    })
}

fn value(text: &str, decimal: usize) -> Option<f64> {
    if decimal == POINT
        && let Ok(value) = text.parse()
    {
        return Some(value);
    }
    let (whole, fraction) = match text.split_once(MARKS[decimal]) {
        Some((_, "")) => return None,
        Some((whole, fraction)) => (whole, Some(fraction)),
        None => (text, None),
    };
    let thousands = [MARKS[1 - decimal], ' '].into_iter().find(|&mark| is_grouped(whole, mark));
    let mut plain: String = whole.chars().filter(|&c| Some(c) != thousands).collect();
    if let Some(fraction) = fraction {
        plain.extend([".", fraction]);
    } else if decimal == COMMA && plain.contains('.') {
        return None;
    }
    plain.parse().ok()
}
