//! Speeds, and numbers of steps, that no one means.

use glam::DVec3;

use crate::grid::ALONG;
use crate::pace::{Pace, TooShort, Trend};
use crate::scene::Scene;
use crate::text::figures;

/// In m/s. Only a cutting jet is faster.
const ABSURD_SPEED: f64 = 100.0;
/// Even at 10 ms each, these take most of an hour.
const MANY_STEPS: f64 = 250_000.0;

struct Mover {
    key: String,
    /// In m/s.
    speed: f64,
    /// For how long it keeps that up, in all.
    duration: f64,
    advice: &'static str,
}

fn movers(scene: &Scene) -> impl Iterator<Item = Mover> {
    const VELOCITY: &str = "a plain velocity is in m/s, so give a unit, as in \"5 cm/s\"";
    let (domain, end) = (&scene.domain, scene.time.end);
    let inflows = scene.inflows.iter().enumerate().map(move |(index, inflow)| Mover {
        key: format!("inflow.{index}"),
        speed: inflow.speed,
        duration: inflow.poured(end) / inflow.speed.max(f64::MIN_POSITIVE),
        advice: if domain.dimension == 2 {
            "a plain flow_rate is in m²/s and a velocity in m/s, so give a unit, as in \"6 cm^2/s\""
        } else {
            "a plain flow_rate is in m³/s and a velocity in m/s, so give a unit, as in \"6 mL/s\""
        },
    });
    let liquids = scene.liquids.iter().enumerate().map(move |(index, liquid)| {
        let points = liquid.shape.bounds().intersection(domain.bounds).lattice(5);
        let speed = |p: DVec3| liquid.velocity.iter().map(|u| u.at(p, 0.0)).fold(0.0, f64::hypot);
        let speed =
            points.filter(|&p| liquid.shape.distance(p) < 0.0).map(speed).fold(0.0, f64::max);
        Mover { key: format!("liquid.{index}"), speed, duration: 0.0, advice: VELOCITY }
    });
    let solids = scene.solids.iter().enumerate().map(move |(index, solid)| {
        let (motion, own) = (&solid.motion, solid.shape.bounds().intersection(domain.bounds));
        let arm = if own.is_empty() { 0.0 } else { own.size().max_element() / 2.0 };
        let steady =
            motion.velocity.length() + motion.spin.length() * arm + solid.surface_velocity.length();
        let advice = if motion.spin == DVec3::ZERO {
            VELOCITY
        } else {
            "a plain spin is in rad/s, so give a unit, as in \"30 rpm\""
        };
        Mover {
            key: format!("solid.{index}"),
            speed: steady + solid.suction,
            duration: if solid.free.is_some() { 0.0 } else { end },
            advice,
        }
    });
    inflows.chain(liquids).chain(solids)
}

pub(super) fn absurd_speeds(scene: &Scene) -> Vec<String> {
    let absurd = movers(scene).filter(|it| it.speed > ABSURD_SPEED);
    let warning = |Mover { key, speed, advice, .. }| {
        let speed = if speed < 1e3 {
            format!("{speed:.0} m/s")
        } else {
            format!("{} km/s", figures(speed / 1e3, 3))
        };
        format!("{key} has a speed of {speed}; {advice}")
    };
    absurd.map(warning).collect()
}

/// Counts only what is sure to limit the steps, so a run may take more.
pub(super) fn too_many_steps(scene: &Scene) -> Option<String> {
    let (time, domain) = (&scene.time, &scene.domain);
    let trend = Trend { gravity: scene.gravity.at(0.0).length(), ..Trend::default() };
    let (Ok((dt, cause)) | Err(TooShort { dt, cause })) =
        Pace::of(scene).limit_and_cause(scene, trend, &[]);
    let advice = match cause {
        "time.max_step" => "raise it, or shorten time.end",
        "surface tension" => {
            "check the units of surface_tension and of the domain, or else lower domain.resolution or time.end"
        }
        _ => "check the units of the domain and of time.end, or else lower domain.resolution",
    };
    let stride = if scene.lagrangian.is_some() { time.cfl } else { ALONG * time.crossing };
    let by_speed = movers(scene).map(|Mover { key, speed, duration, advice }| {
        (speed * duration / (stride * domain.cell), format!("the speed of {key}"), advice)
    });
    let (steps, cause, advice) = by_speed
        .chain([(time.end / dt, cause.to_owned(), advice)])
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    (steps > MANY_STEPS).then(|| {
        format!(
            "the run will take {} steps or more to reach time.end, because of {cause}; {advice}",
            figures(steps, 2)
        )
    })
}
