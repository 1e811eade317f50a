//! Tables, and the bars inside their cells.

use maud::{Markup, html};

use super::plot::css_percent;
use crate::numbers::{count, share};

/// A table shows this many rows, and only counts the rest.
const MOST_ROWS: usize = 60;

/// The heading of a column, with the side to which it is aligned.
pub struct Heading {
    text: String,
    is_right_aligned: bool,
}

impl Heading {
    pub fn left(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_right_aligned: false }
    }

    pub fn right(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_right_aligned: true }
    }
}

/// Makes a table of the first rows, with a note if there are more. Each of `rows` holds the cells of one row.
pub fn table(headings: &[Heading], rows: impl ExactSizeIterator<Item = Markup>) -> Markup {
    let left_out = rows.len().saturating_sub(MOST_ROWS);
    html! {
        .scroll {
            table {
                thead {
                    tr {
                        @for heading in headings { th.right[heading.is_right_aligned] { (heading.text) } }
                    }
                }
                tbody {
                    @for row in rows.take(MOST_ROWS) { tr { (row) } }
                }
            }
        }
        @if left_out > 0 { p.note { "The output folder's files hold " (count(left_out, "more row")) "." } }
    }
}

/// Makes a cell with a label and a bar. The bar starts at zero, and fills its track when `value` reaches `full`.
pub fn bar_cell(value: f64, full: f64, is_highlighted: bool, label: &str) -> Markup {
    let length = share(value, full).unwrap_or(0.0).clamp(0.0, 1.0);
    html! {
        td.bar {
            div {
                span { (label) }
                @if full > 0.0 {
                    span.track { i.strong[is_highlighted] style={ "width:" (css_percent(length)) } {} }
                }
            }
        }
    }
}
