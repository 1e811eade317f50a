//! What each sensor of a design is expected to read in time.

use maud::{Markup, html};
use study::results::Record;

use super::axis::Axis;
use super::chart::{css_percent, section, x_ticks, x_title};
use super::text::name;

const HEIGHT: f64 = 120.0;
const WIDTH: f64 = 220.0;
const MOST_POINTS: usize = 200;
const MOST_MARKED_POINTS: usize = 20;

pub fn expected(records: &[Record]) -> Markup {
    if records.is_empty() {
        return html! {};
    }
    let body = html! {
        p {
            "The mean of each record under the prior, in a band of one standard deviation, without the noise. "
            "A sensor tells most where its band is wide beside that noise."
        }
        .records { @for record in records { (panel(record)) } }
    };
    section("records", "What the sensors are expected to read", body)
}

fn panel(record: &Record) -> Markup {
    let count = record.times.len();
    let shown: Vec<usize> = (0..count).filter(|at| at % count.div_ceil(MOST_POINTS) == 0 || at + 1 == count).collect();
    let curve =
        |spreads: f64| shown.iter().map(move |&at| [record.times[at], record.mean[at] + spreads * record.std[at]]);
    let x = Axis::around(record.times.iter().copied()).opened();
    let y = Axis::around(curve(-1.0).chain(curve(1.0)).map(|[_, value]| value)).opened();
    let [x, y] = [x.padded(0.03 * x.span()), y.padded(0.08 * y.span())];
    let place = |[time, value]: [f64; 2]| [x.fraction(time), 1.0 - y.fraction(value)];
    let path = |points: &mut dyn Iterator<Item = [f64; 2]>| -> String {
        points.map(place).map(|[x, y]| format!("{x:.4},{y:.4} ")).collect()
    };
    html! {
        figure {
            h3 { (name(&record.name)) }
            .plot.lines style={ "height:" (HEIGHT) "px" } {
                svg role="img" aria-label="A record against time" {
                    @for (value, label) in y.ticks(HEIGHT, false, |_| 24.0) {
                        @let height = css_percent(1.0 - y.fraction(value));
                        line.grid x2="100%" y1=(height) y2=(height) {}
                        text.end x="-6" y=(height) dy="4" { (label) }
                    }
                    line.tick x2="100%" y1="100%" y2="100%" {}
                    (x_ticks(x, WIDTH, false))
                    (x_title("Time"))
                    g.first {
                        svg viewBox="0 0 1 1" preserveAspectRatio="none" {
                            polygon.band points=(path(&mut curve(1.0).chain(curve(-1.0).rev()))) {}
                            polyline.line points=(path(&mut curve(0.0))) {}
                        }
                        @for (low, (mean, high)) in curve(-1.0).zip(curve(0.0).zip(curve(1.0))).filter(|_| count <= MOST_MARKED_POINTS) {
                            @let [[x, top], [_, middle], [_, bottom]] = [high, mean, low].map(|point| place(point).map(css_percent));
                            @if count == 1 { line.line x1=(x) x2=(x) y1=(top) y2=(bottom) {} }
                            circle cx=(x) cy=(middle) r="2.5" {}
                        }
                    }
                }
            }
        }
    }
}
