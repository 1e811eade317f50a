//! Which part of a date comes first, from a whole column of them.

use jiff::Timestamp;

use super::origin::{Origin, SECONDS_PER_DAY};
use super::spelling::{Order, Spelling};

const ORDERS: [Order; 3] = [Order::Day, Order::Month, Order::Year];

/// A date of a column, as each of the [`ORDERS`] reads it.
struct Readings<'a> {
    text: &'a str,
    instants: [Option<Timestamp>; 3],
    has_customary_order: bool,
}

impl Readings<'_> {
    fn under(&self, order: Order) -> Option<Timestamp> {
        self.instants[order as usize]
    }
}

/// The order that reads every date among `texts`, or why the column does not settle it.
pub fn settle(texts: &[&str], origin: Origin) -> Result<Order, String> {
    let dates: Vec<Readings> = texts.iter().filter_map(|text| readings(text, origin)).collect();
    let mut orders = ORDERS.to_vec();
    for date in &dates {
        orders.retain(|&order| date.under(order).is_some());
        if orders.is_empty() {
            let cure = "write them all in one form, such as 2024-01-31";
            return Err(format!(
                "`{}` has its day and month in another order than the dates before it; {cure}",
                date.text
            ));
        }
    }
    drop_remote(&mut orders, &dates, origin);
    if orders[0] == Order::Day && dates.iter().all(|date| date.has_customary_order) {
        return Ok(Order::Day);
    }
    let doubtful = dates.iter().find(|date| orders.iter().any(|&order| date.under(order) != date.under(orders[0])));
    match doubtful {
        None => Ok(orders[0]),
        Some(date) => Err(doubt(date.text, &orders)),
    }
}

/// `None` for a text that is no date in any order, which its own row will tell.
fn readings(text: &str, origin: Origin) -> Option<Readings<'_>> {
    let spelling = Spelling::new(text)?;
    let instants = ORDERS.map(|order| spelling.instant(order, origin.year()));
    instants.iter().flatten().next()?;
    Some(Readings { text, instants, has_customary_order: spelling.has_customary_order() })
}

/// Years of two digits may stand at either end. Drops an order that puts the dates years further from the start.
fn drop_remote(orders: &mut Vec<Order>, dates: &[Readings], origin: Origin) {
    let nearest = orders.iter().map(|&order| reach(order, dates, origin)).fold(f64::INFINITY, f64::min);
    orders.retain(|&order| reach(order, dates, origin) <= nearest + 366.0 * SECONDS_PER_DAY);
}

/// The seconds from the start to the furthest date.
fn reach(order: Order, dates: &[Readings], origin: Origin) -> f64 {
    let instants = dates.iter().filter_map(|date| date.under(order));
    instants.map(|instant| origin.seconds_until(instant).abs()).fold(0.0, f64::max)
}

fn doubt(text: &str, orders: &[Order]) -> String {
    let keys: Vec<String> = orders.iter().map(|&order| format!("`dates = \"{}\"`", key(order))).collect();
    let parts = if orders.contains(&Order::Year) { "day, month and year" } else { "day and month" };
    format!(
        "{parts} cannot be told apart in `{text}`, and no other date of the column settles it; give {} under [time]",
        keys.join(" or ")
    )
}

pub fn key(order: Order) -> &'static str {
    match order {
        Order::Day => "day-first",
        Order::Month => "month-first",
        Order::Year => "year-first",
    }
}

/// Whether some order makes a date of the `spelling`.
pub fn has_any(spelling: &Spelling, usual_year: i16) -> bool {
    ORDERS.iter().any(|&order| spelling.instant(order, usual_year).is_some())
}
