//! A formula in time, cut into pieces on which it hardly changes, so that its integral and its events are known.

use std::collections::BinaryHeap;

use glam::DVec3;

use super::Expression;
use super::interval::Interval;

/// A frame starts with this many pieces, or fewer if that would pass the second number in all.
const FIRST_PIECES: [f64; 2] = [16.0, 1e5];
/// A piece is halved while its bounds are further apart than this share of its size,
const EVENNESS: f64 = 0.05;
/// down to this share of a first piece, and no more often than this in each of those.
const SHORTEST: f64 = 1e-9;
const MOST_HALVINGS: usize = 256;
/// The bounds of some formulas, such as `abs(s) + s`, never close. This many halvings in all keep those quick.
const BUDGET: usize = 4_000_000;
/// A change within this share of a frame is a jump.
const INSTANT: f64 = 1e-6;
/// A change matters once it is this share of the signal's range, and the second share of its size.
const NOTABLE: [f64; 2] = [0.25, 0.01];
/// The trapezium rule is rough if it is off by this share of such a change. On a wave of 16 steps it is off by half that.
const ROUGH: f64 = 0.05;

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    /// In order. The last one goes on for good.
    pieces: Vec<Piece>,
    instant: f64,
    notable: f64,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    start: f64,
    mean: f64,
    /// Of the pieces before it.
    integral: f64,
}

impl Signal {
    /// `formula` depends on `t` alone. The error has the time and the value where it is first not `is_sound`.
    pub fn new(
        formula: &Expression,
        [start, end]: Interval,
        fps: f64,
        is_sound: impl Fn(f64) -> bool,
    ) -> Result<Self, [f64; 2]> {
        let finest = (FIRST_PIECES[0] * fps).recip();
        let step =
            finest * ((end - start) / finest / FIRST_PIECES[1]).max(1.0).log2().ceil().exp2();
        let count = if formula.as_constant().is_some() { 0.0 } else { (end - start) / step };
        let (mut pieces, mut integral, mut budget) = (Vec::<Piece>::new(), 0.0, BUDGET);
        let [mut least, mut greatest] = [f64::MAX, f64::MIN];
        for index in 0..=count.max(0.0) as u32 {
            let span = [index, index + 1].map(|k| start + step * f64::from(k));
            for pair in cuts(formula, span, &mut budget).windows(2) {
                let (length, mut mean) = (pair[1] - pair[0], 0.0);
                // Gauss's two-point rule.
                for time in [-1.0, 1.0].map(|sign| pair[0] + length * (0.5 + sign / 12_f64.sqrt()))
                {
                    match formula.at(DVec3::ZERO, time) {
                        value if is_sound(value) => mean += value / 2.0,
                        value if time <= end => return Err([time, value]),
                        _ => (),
                    }
                }
                if pieces.last().is_none_or(|last| last.mean != mean) {
                    pieces.push(Piece { start: pair[0], mean, integral });
                }
                if pair[0] <= end.max(start) {
                    (least, greatest) = (least.min(mean), greatest.max(mean));
                }
                integral += mean * length;
            }
        }
        let notable = (NOTABLE[0] * (greatest - least)).max(NOTABLE[1] * greatest.max(-least));
        Ok(Self { pieces, instant: INSTANT / fps, notable })
    }

    fn place(&self, time: f64) -> usize {
        self.pieces.partition_point(|piece| piece.start <= time).saturating_sub(1)
    }

    /// From the signal's start.
    pub fn integral(&self, time: f64) -> f64 {
        let Piece { start, mean, integral } = self.pieces[self.place(time)];
        integral + mean * (time - start)
    }

    /// From `start` to `end`, or just after `start` if they are the same.
    pub fn mean(&self, [start, end]: Interval) -> f64 {
        if end <= start {
            self.pieces[self.place(start + self.instant)].mean
        } else if self.place(start) == self.place(end) {
            self.pieces[self.place(start)].mean
        } else {
            (self.integral(end) - self.integral(start)) / (end - start)
        }
    }

    /// The means of the pieces that lie within a span.
    pub fn values(&self, [start, end]: Interval) -> impl Iterator<Item = f64> {
        self.pieces[self.place(start)..=self.place(end.max(start))].iter().map(|piece| piece.mean)
    }

    /// Whether it changes by a good part of a notable change within a span.
    pub fn varies(&self, span: Interval) -> bool {
        let mean = self.mean(span);
        self.values([span[0] + self.instant, span[1] - self.instant])
            .any(|value| (value - mean).abs() > ROUGH * self.notable)
    }

    /// When it has first changed notably from what it is just after `start`, or else `end`.
    pub fn steady_until(&self, [start, end]: Interval) -> f64 {
        let own = self.place(start + self.instant);
        let mut later =
            self.pieces[own + 1..].iter().take_while(|it| it.start < end - self.instant);
        let change = later.find(|it| (it.mean - self.pieces[own].mean).abs() > self.notable);
        change.map_or(end, |piece| piece.start)
    }

    /// Whether the values just within the ends of a span miss its mean, as they do round a pulse.
    pub fn is_rough(&self, span @ [start, end]: Interval) -> bool {
        let [first, last] = [start + self.instant, end - self.instant]
            .map(|time| self.pieces[self.place(time)].mean);
        end > start && (first.midpoint(last) - self.mean(span)).abs() > ROUGH * self.notable
    }

    /// A time within a span at which it is nearest to its mean there.
    pub fn typical_time(&self, span @ [start, end]: Interval) -> f64 {
        let (mean, places) = (self.mean(span), self.place(start)..=self.place(end));
        let miss = |&place: &usize| (self.pieces[place].mean - mean).abs();
        let own = places.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0);
        let next = self.pieces.get(own + 1).map_or(end, |it| it.start.min(end));
        self.pieces[own].start.max(start).midpoint(next)
    }

    pub fn jumps_at(&self, time: f64) -> bool {
        let [before, after] =
            [-1.0, 1.0].map(|side| self.pieces[self.place(time + side * self.instant)].mean);
        (after - before).abs() > self.notable
    }
}

/// The times that cut `span` into pieces, with its ends. The piece whose integral is least sure is halved first.
fn cuts(formula: &Expression, span: Interval, budget: &mut usize) -> Vec<f64> {
    // The bits of a positive number are in the same order as the number.
    let doubt = |own @ [start, end]: Interval| {
        let [low, high] = formula.bounds(own);
        let is_even = (high - low).is_finite() && high - low <= EVENNESS * high.max(-low);
        let is_short = end - start < (SHORTEST * (span[1] - span[0])).max(1e-14 * end);
        (!is_even && !is_short).then(|| {
            (((high - low).min(f64::MAX) * (end - start)).abs().to_bits(), own.map(f64::to_bits))
        })
    };
    let (mut cuts, mut waiting) = (span.to_vec(), BinaryHeap::from_iter(doubt(span)));
    while let Some((_, bits)) = waiting.pop().filter(|_| *budget > 0 && cuts.len() < MOST_HALVINGS)
    {
        let [start, end] = bits.map(f64::from_bits);
        let middle = start.midpoint(end);
        waiting.extend([[start, middle], [middle, end]].into_iter().filter_map(doubt));
        cuts.push(middle);
        *budget -= 1;
    }
    cuts.sort_by(f64::total_cmp);
    cuts
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::Names;
    use super::*;

    fn signal(text: &str, fps: f64) -> Signal {
        let formula =
            Expression::parse(text, &Names { lookup: &|_| None, parameters: &[] }).unwrap();
        Signal::new(&formula, [0.0, 1.0], fps, f64::is_finite).unwrap()
    }

    #[test]
    fn the_integral_misses_no_pulse_at_any_frame_rate() {
        for (text, exact) in [
            ("max(0, sign(0.0025 - abs(t - 0.507)))", 0.005),
            ("max(0, sign(1e-6 - abs(t - 0.31234)))", 2e-6),
            ("exp(-((t - 0.777)/1e-5)^2)", 1e-5 * PI.sqrt()),
            ("floor(40*t + 0.03) - floor(40*t)", 0.03),
            ("abs(sin(6*pi*t)) + sin(6*pi*t)", 2.0 / PI),
            ("1 + 1e4*max(0, 1 - abs(t - 0.1)/1e-4)", 2.0),
        ] {
            for fps in [0.3, 10.0, 24.0, 1000.0] {
                let integral = signal(text, fps).integral(1.0);
                assert!((integral / exact - 1.0).abs() < 1e-3, "{text} at {fps}: {integral}");
            }
        }
    }

    #[test]
    fn a_pulse_begins_and_ends_with_a_jump() {
        let pulse = signal("3 + max(0, sign(0.0025 - abs(t - 0.507)))", 30.0);
        let start = pulse.steady_until([0.0, 1.0]);
        let end = pulse.steady_until([start, 1.0]);
        assert!((start - 0.5045).abs() + (end - 0.5095).abs() < 1e-9);
        assert_eq!([0.3, start, end].map(|time| pulse.jumps_at(time)), [false, true, true]);
        assert_eq!(pulse.steady_until([end, 1.0]), 1.0);
    }
}
