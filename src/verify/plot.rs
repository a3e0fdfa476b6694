//! Convergence plots, as SVG.

use std::fmt::Write;

const SIZE: [f64; 2] = [420.0, 300.0];
/// The frame of the plot: left, right, bottom and top.
const FRAME: [f64; 4] = [52.0, 300.0, 258.0, 32.0];
const COLORS: [&str; 4] = ["#d9820f", "#c23b4e", "#2f86c5", "#4aa564"];

/// Errors against resolution, on logarithmic axes.
pub(crate) struct Plot {
    pub curves: Vec<(&'static str, Vec<[f64; 2]>)>,
}

impl Plot {
    pub fn svg(&self, title: &'static str) -> String {
        let points =
            || self.curves.iter().flat_map(|(_, curve)| curve).filter(|point| point[1] > 0.0);
        let range = |part: usize| {
            points().fold([f64::MAX, f64::MIN], |[a, b], p| [a.min(p[part]), b.max(p[part])])
        };
        let ([coarsest, finest], [least, most]) = (range(0), range(1));
        let decades = [least.log10().floor().max(-30.0), most.log10().ceil().min(30.0)];
        let [left, right, bottom, top] = FRAME;
        let x = |n: f64| {
            left + 12.0 + (right - left - 24.0) * (n / coarsest).ln() / (finest / coarsest).ln()
        };
        let y = |error: f64| {
            bottom + (top - bottom) * (error.log10() - decades[0]) / (decades[1] - decades[0])
        };

        let [width, height] = SIZE;
        let mut svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' \
             font-family='sans-serif' font-size='12'>\n<rect width='{width}' height='{height}' fill='white'/>\n"
        );
        let mut labels =
            vec![(left, top - 12.0, "start", format!("{title}: error against cells along a side"))];
        for decade in decades[0] as i32..=decades[1] as i32 {
            let level = y(10_f64.powi(decade));
            let _ = writeln!(svg, "<path d='M{left} {level:.1}H{right}' stroke='#ddd'/>");
            labels.push((left - 6.0, level + 4.0, "end", format!("1e{decade}")));
        }
        labels.extend(
            self.curves[0].1.iter().map(|&[n, _]| (x(n), bottom + 18.0, "middle", n.to_string())),
        );
        let first_order = vec![[coarsest, least * finest / coarsest], [finest, least]];
        let styles = COLORS.iter().map(|color| format!("stroke='{color}' stroke-width='2'"));
        let lines = self.curves.iter().map(|(name, curve)| (*name, curve)).zip(styles);
        let guide = (("first order", &first_order), "stroke='#888' stroke-dasharray='4'".into());
        for (row, ((name, curve), style)) in lines.chain([guide]).enumerate() {
            let path: Vec<String> =
                curve.iter().map(|&[n, error]| format!("{:.1} {:.1}", x(n), y(error))).collect();
            let level = top + 8.0 + 18.0 * row as f64;
            let _ = writeln!(
                svg,
                "<path d='M{} M{} {level}h18' fill='none' {style}/>",
                path.join("L"),
                right + 10.0
            );
            labels.push((right + 34.0, level + 4.0, "start", name.into()));
        }
        for (x, y, anchor, text) in labels {
            let _ =
                writeln!(svg, "<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{text}</text>");
        }
        svg + "</svg>\n"
    }
}
