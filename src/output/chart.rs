//! Line charts, as SVG.

use std::fmt::Write;

use crate::text::figures;

const SIZE: [f64; 2] = [440.0, 300.0];
/// The frame of the plot: left and right, then bottom and top.
const FRAME: [[f64; 2]; 2] = [[62.0, 310.0], [266.0, 36.0]];
const COLORS: [&str; 6] = ["#d9820f", "#c23b4e", "#2f86c5", "#4aa564", "#8659b5", "#6b4226"];

pub(crate) struct Chart {
    pub title: String,
    pub scales: [Scale; 2],
    pub curves: Vec<Curve>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scale {
    Linear,
    /// Logarithmic, with a tick at each power of this.
    Powers(f64),
}

pub(crate) struct Curve {
    name: String,
    points: Vec<[f64; 2]>,
    style: Style,
}

enum Style {
    Line,
    Marked,
    Guide,
}

impl Curve {
    pub fn line(name: &str, points: Vec<[f64; 2]>) -> Self {
        Self { name: name.into(), points, style: Style::Line }
    }

    pub fn marked(name: &str, points: Vec<[f64; 2]>) -> Self {
        Self { style: Style::Marked, ..Self::line(name, points) }
    }

    pub fn guide(name: &str, points: Vec<[f64; 2]>) -> Self {
        Self { style: Style::Guide, ..Self::line(name, points) }
    }
}

impl Scale {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Powers(base) => value.log(base),
        }
    }

    /// Round places that span `[low, high]`, which are already on this scale, each with its label.
    fn ticks(self, [low, high]: [f64; 2]) -> Vec<(f64, String)> {
        let rough = (high - low).max(1e-6 * high.abs()).max(1e-30) / 6.0;
        let decade = 10_f64.powf(rough.log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|k| k * decade >= rough).unwrap_or(10.0) * decade;
        let step = if self == Self::Linear { step } else { step.ceil() };
        let first = (low / step + 1e-6).floor();
        let count = ((high / step - 1e-6).ceil() - first).clamp(1.0, 10.0) as u32;
        let label = |place: f64| match self {
            Self::Linear => figures(place + 0.0, 8),
            Self::Powers(base) => figures(base.powf(place), 6),
        };
        (0..=count)
            .map(|tick| (first + f64::from(tick)) * step)
            .map(|place| (place, label(place)))
            .collect()
    }
}

impl Chart {
    /// Leaves out the points that the scales cannot show.
    fn scaled(&self, curve: &Curve) -> Vec<[f64; 2]> {
        let scaled = curve
            .points
            .iter()
            .map(|point| [0, 1].map(|axis| self.scales[axis].apply(point[axis])));
        scaled.filter(|point| point.iter().all(|x| x.is_finite())).collect()
    }

    fn draw(&self, svg: &mut String) -> std::fmt::Result {
        let all: Vec<[f64; 2]> = self.curves.iter().flat_map(|curve| self.scaled(curve)).collect();
        let ticks = [0, 1].map(|axis| {
            let ends = all
                .iter()
                .map(|point| [point[axis]; 2])
                .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            self.scales[axis].ticks(ends.unwrap_or_default())
        });
        let place = |axis: usize, value: f64| {
            let (ticks, [from, to]) = (&ticks[axis], FRAME[axis]);
            from + (to - from) * (value - ticks[0].0) / (ticks[ticks.len() - 1].0 - ticks[0].0)
        };
        let [[left, right], [bottom, top]] = FRAME;
        let mut labels = vec![(left, top - 16.0, "start", &self.title)];
        for (value, label) in &ticks[0] {
            writeln!(svg, "<path d='M{:.1} {bottom}V{top}' stroke='#ddd'/>", place(0, *value))?;
            labels.push((place(0, *value), bottom + 18.0, "middle", label));
        }
        for (value, label) in &ticks[1] {
            writeln!(svg, "<path d='M{left} {:.1}H{right}' stroke='#ddd'/>", place(1, *value))?;
            labels.push((left - 6.0, place(1, *value) + 4.0, "end", label));
        }
        for (row, (curve, color)) in self.curves.iter().zip(COLORS.iter().cycle()).enumerate() {
            let pair = |[x, y]: [f64; 2]| format!("M{:.1} {:.1}", place(0, x), place(1, y));
            let (points, level) = (
                Vec::from_iter(self.scaled(curve).into_iter().map(pair)),
                top + 8.0 + 18.0 * row as f64,
            );
            let path = format!(
                "{} M{} {level}h18",
                points.concat().replace('M', "L").replacen('L', "M", 1),
                right + 14.0
            );
            let style = match curve.style {
                Style::Guide => "stroke='#888' stroke-dasharray='4'".into(),
                _ => format!("stroke='{color}' stroke-width='2'"),
            };
            writeln!(svg, "<path d='{path}' fill='none' {style}/>")?;
            if let Style::Marked = curve.style {
                let dots: String = points.iter().map(|point| format!("{point}h0")).collect();
                writeln!(
                    svg,
                    "<path d='{dots}' stroke='{color}' stroke-width='7' stroke-linecap='round'/>"
                )?;
            }
            labels.push((right + 38.0, level + 4.0, "start", &curve.name));
        }
        labels.into_iter().try_for_each(|(x, y, anchor, text)| {
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            writeln!(svg, "<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{text}</text>")
        })
    }
}

/// A picture of `charts`, one above another.
pub(crate) fn stack(charts: &[Chart]) -> String {
    let [width, height] = [SIZE[0], SIZE[1] * charts.len() as f64];
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' \
         font-family='sans-serif' font-size='12'>\n<rect width='{width}' height='{height}' fill='white'/>\n"
    );
    for (row, chart) in charts.iter().enumerate() {
        svg += &format!("<g transform='translate(0 {})'>\n", SIZE[1] * row as f64);
        // Writing to a string cannot fail.
        let _ = chart.draw(&mut svg);
        svg += "</g>\n";
    }
    svg + "</svg>\n"
}
