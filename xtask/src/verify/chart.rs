//! Scatter and line charts as SVG.

use fixtures::Result;
use plotters::prelude::*;

use super::statistics::{greatest, least};

/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(230, 159, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];
const GREY: RGBColor = RGBColor(170, 170, 170);

pub struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    /// Of the dots, repeated as needed. A line has none.
    radii: Vec<f64>,
    muted: bool,
}

impl Series {
    pub fn line(name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { name: name.into(), points: points.into_iter().collect(), radii: Vec::new(), muted: false }
    }

    pub fn dots(name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::line(name, points).sized([3.0])
    }

    pub fn sized(self, radii: impl IntoIterator<Item = f64>) -> Self {
        Self { radii: radii.into_iter().collect(), ..self }
    }

    pub fn muted(self) -> Self {
        Self { muted: true, ..self }
    }
}

pub struct Chart {
    title: String,
    axes: [&'static str; 2],
    series: Vec<Series>,
}

impl Chart {
    pub fn new(title: &str, x: &'static str, y: &'static str) -> Self {
        Self { title: title.into(), axes: [x, y], series: Vec::new() }
    }

    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// The plot, with its legend below it.
    pub fn draw(self) -> Result<String> {
        let (xs, ys): (Vec<f64>, Vec<f64>) =
            self.series.iter().flat_map(|series| series.points.iter().copied()).unzip();
        let [x_range, y_range] = [xs, ys].map(|values| {
            let margin = (0.06 * (greatest(&values) - least(&values))).max(1e-9);
            least(&values) - margin..greatest(&values) + margin
        });
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (440, 416)).into_drawing_area();
            let (plot, legend) = area.split_vertically(360);
            let mut chart = ChartBuilder::on(&plot)
                .caption(&self.title, ("sans-serif", 19))
                .margin(8)
                .x_label_area_size(42)
                .y_label_area_size(58)
                .build_cartesian_2d(x_range, y_range)?;
            let font = ("sans-serif", 15);
            chart
                .configure_mesh()
                .disable_mesh()
                .x_labels(6)
                .y_labels(6)
                .label_style(font)
                .x_desc(self.axes[0])
                .y_desc(self.axes[1])
                .draw()?;
            let (mut colours, mut entries) = (COLOURS.into_iter().cycle(), 0);
            for Series { name, points, radii, muted } in self.series {
                let colour = if muted { GREY } else { colours.next().unwrap_or(GREY) };
                if radii.is_empty() {
                    chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
                } else {
                    chart.draw_series(
                        points
                            .into_iter()
                            .zip(radii.iter().cycle())
                            .map(|(point, &radius)| Circle::new(point, radius, colour.mix(0.8).filled())),
                    )?;
                }
                if !name.is_empty() {
                    let (x, y) = (70 + 185 * (entries % 2), 8 + 18 * (entries / 2));
                    legend.draw(&Circle::new((x, y), 4, colour.filled()))?;
                    legend.draw(&Text::new(name, (x + 10, y - 5), font))?;
                    entries += 1;
                }
            }
            area.present()?;
        }
        Ok(svg)
    }
}
