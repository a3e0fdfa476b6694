//! A formula in time, cut into straight pieces on which it hardly changes, so that its integral and its events are known.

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
/// How far the points of Gauss's two-point rule lie from the middle of a piece, as a share of its length: `1 / √12`.
const GAUSS: f64 = 0.288_675_134_594_812_9;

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
    /// Its value at its start, and the rate at which that changes.
    first: f64,
    slope: f64,
    /// Of the pieces before it.
    integral: f64,
}

impl Piece {
    /// The line through the `values` at Gauss's two points. It changes sign only if they do.
    fn new([start, end]: Interval, [early, late]: [f64; 2], integral: f64) -> Self {
        let mean = early.midpoint(late);
        let most = if early * late < 0.0 { f64::MAX } else { mean.abs() };
        let half_rise = (0.25 * (late - early) / GAUSS).clamp(-most, most);
        let slope = if end > start { 2.0 * half_rise / (end - start) } else { 0.0 };
        Self { start, mean, first: mean - half_rise, slope, integral }
    }

    fn at(&self, time: f64) -> f64 {
        self.first + self.slope * (time - self.start)
    }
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
                let length = pair[1] - pair[0];
                let [early, late] = [-GAUSS, GAUSS].map(|offset| {
                    let time = pair[0] + length * (0.5 + offset);
                    match formula.at(DVec3::ZERO, time) {
                        value if is_sound(value) => Ok(value),
                        value if time <= end => Err([time, value]),
                        _ => Ok(0.0),
                    }
                });
                let piece = Piece::new([pair[0], pair[1]], [early?, late?], integral);
                let goes_on = |last: &Piece| [last.mean, last.slope] == [piece.mean, 0.0];
                if piece.slope != 0.0 || !pieces.last().is_some_and(goes_on) {
                    pieces.push(piece);
                }
                if pair[0] <= end.max(start) {
                    (least, greatest) = (least.min(piece.mean), greatest.max(piece.mean));
                }
                integral += piece.mean * length;
            }
        }
        let notable = (NOTABLE[0] * (greatest - least)).max(NOTABLE[1] * greatest.max(-least));
        Ok(Self { pieces, instant: INSTANT / fps, notable })
    }

    fn place(&self, time: f64) -> usize {
        self.pieces.partition_point(|piece| piece.start <= time).saturating_sub(1)
    }

    fn at(&self, time: f64) -> f64 {
        self.pieces[self.place(time)].at(time)
    }

    /// From the signal's start.
    pub fn integral(&self, time: f64) -> f64 {
        let piece = &self.pieces[self.place(time)];
        piece.integral + piece.at(piece.start.midpoint(time)) * (time - piece.start)
    }

    /// From `start` to `end`, or just after `start` if they are the same.
    pub fn mean(&self, [start, end]: Interval) -> f64 {
        if end <= start {
            self.at(start + self.instant)
        } else if self.place(start) == self.place(end) {
            self.at(start.midpoint(end))
        } else {
            (self.integral(end) - self.integral(start)) / (end - start)
        }
    }

    /// Just before the end of a span, or just after its start if it has no length.
    pub fn last(&self, span @ [start, end]: Interval) -> f64 {
        if end - start > self.instant { self.at(end - self.instant) } else { self.mean(span) }
    }

    /// The means of the pieces that lie within a span.
    pub fn values(&self, [start, end]: Interval) -> impl Iterator<Item = f64> {
        self.pieces[self.place(start)..=self.place(end.max(start))].iter().map(|piece| piece.mean)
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

    /// The time within a span at which it is nearest to `value`. It is `None` if the span's end is near enough.
    pub fn time_of(&self, value: f64, span @ [start, end]: Interval) -> Option<f64> {
        if (self.last(span) - value).abs() <= ROUGH * self.notable {
            return None;
        }
        let nearest = |place: usize| {
            let (piece, next) = (&self.pieces[place], self.pieces.get(place + 1));
            let own = [piece.start.max(start), next.map_or(end, |it| it.start.min(end))];
            // A formula may jump at either end of a piece, so the time keeps clear of them.
            let (middle, reach) = (own[0].midpoint(own[1]), GAUSS * (own[1] - own[0]).max(0.0));
            let shift =
                if piece.slope == 0.0 { 0.0 } else { (value - piece.at(middle)) / piece.slope };
            let time = middle + shift.clamp(-reach, reach);
            ((piece.at(time) - value).abs(), time)
        };
        let places = (self.place(start + self.instant)..=self.place(end - self.instant)).rev();
        places.map(nearest).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, time)| time)
    }

    /// By how much it changes at `time`, if it does so notably and all at once, and otherwise 0.
    pub fn jump(&self, time: f64) -> f64 {
        let change = self.at(time + self.instant) - self.at(time - self.instant);
        if change.abs() > self.notable { change } else { 0.0 }
    }

    pub fn jumps_at(&self, time: f64) -> bool {
        self.jump(time) != 0.0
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
    fn a_short_step_sees_no_staircase_at_any_frame_rate() {
        for fps in [0.3, 24.0] {
            let (wave, span) = (signal("3 + sin(2*t)", fps), [0.3, 0.301]);
            assert!((wave.mean(span) - 3.0 - 0.601_f64.sin()).abs() < 2e-3);
            assert!((wave.last(span) - 3.0 - 0.602_f64.sin()).abs() < 2e-3);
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
