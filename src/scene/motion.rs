//! How solids and inflows move.

use glam::DVec3;

use super::Time;
use super::error::{Checked, Key};
use super::file::{self, Ease};
use super::literal::OneOrMany;
use super::numbers::Numbers;
use crate::geometry::{Bounds, Keyframe, Motion};

const MAX_KEYFRAMES: usize = 20_000;

/// One number about `z` in 2D, and three in 3D.
fn about_axes(raw: &Option<OneOrMany>, numbers: &Numbers, key: &Key) -> Checked<Option<DVec3>> {
    match (raw, numbers.dimension) {
        (None, _) => Ok(None),
        (Some(OneOrMany::One(n)), 2) => Ok(Some(DVec3::Z * numbers.scalar(n, key)?)),
        (Some(OneOrMany::Many(v)), 3) => numbers.vector(v, key).map(Some),
        _ => Err(key.fault("give one number in 2D, and three in 3D")),
    }
}

/// What a keyframe leaves out stays as it was. Unless the first is at time 0, the motion starts from rest.
pub(super) fn keyframes(
    raw: &[file::Keyframe],
    numbers: &Numbers,
    time: &Time,
    owner: &Key,
) -> Checked<Vec<Keyframe>> {
    owner
        .at("keyframe")
        .require(raw.len() <= MAX_KEYFRAMES, format!("give at most {MAX_KEYFRAMES} of these"))?;
    let mut keyframes = Vec::from_iter(raw.first().map(|_| Keyframe::default()));
    for (index, raw) in raw.iter().enumerate() {
        let (key, last) = (owner.at("keyframe").at(index), keyframes[keyframes.len() - 1]);
        let moment = time.tidy(numbers.between(&raw.time, &key.at("time"), 0.0, f64::INFINITY)?);
        key.at("time")
            .require(index == 0 || moment > last.time, "must be later than the keyframe before")?;
        keyframes.pop_if(|rest| rest.time == moment);
        let angles = about_axes(&raw.rotate, numbers, &key.at("rotate"))?;
        keyframes.push(Keyframe {
            time: moment,
            shift: numbers
                .optional_vector(&raw.translate, &key.at("translate"))?
                .unwrap_or(last.shift),
            angles: angles.map_or(last.angles, |degrees| degrees.map(f64::to_radians)),
            is_smooth: raw.ease == Ease::Smooth,
        });
    }
    Ok(keyframes)
}

/// How it starts.
pub(super) fn of_free_solid(
    raw: &file::Solid,
    pivot: DVec3,
    numbers: &Numbers,
    key: &Key,
) -> Checked<Motion> {
    Ok(Motion {
        velocity: numbers.optional_vector(&raw.velocity, &key.at("velocity"))?.unwrap_or_default(),
        spin: about_axes(&raw.spin, numbers, &key.at("spin"))?.unwrap_or_default(),
        pivot,
        keyframes: Vec::new(),
    })
}

/// `own` holds the solid's shape, and `domain` the scene.
pub(super) fn of_solid(
    raw: &file::Solid,
    [own, domain]: [Bounds; 2],
    numbers: &Numbers,
    time: &Time,
    key: &Key,
) -> Checked<Motion> {
    let keyframes = keyframes(&raw.keyframe, numbers, time, key)?;
    let is_steady = raw.velocity.is_some() || raw.spin.is_some();
    key.at("keyframe").require(
        keyframes.is_empty() || !is_steady,
        "give keyframes, or else `velocity` and `spin`",
    )?;
    let spin = about_axes(&raw.spin, numbers, &key.at("spin"))?.unwrap_or_default();
    let has_use = raw.spin.is_some() || raw.name.is_some() || !keyframes.is_empty();
    let message =
        "a pivot does nothing without `spin`, keyframes or a `name`; add one, or remove this";
    key.at("pivot").require(has_use || raw.pivot.is_none(), message)?;
    let middle = if numbers.dimension == 2 { own.centre().with_z(0.0) } else { own.centre() };
    let turns = spin != DVec3::ZERO || keyframes.iter().any(|it| it.angles != DVec3::ZERO);
    let pivot = match numbers.optional_vector(&raw.pivot, &key.at("pivot"))? {
        Some(pivot) => pivot,
        None if middle.is_finite() => middle,
        None if !turns => domain.centre(),
        None => return Err(key.fault("this shape has no centre to turn about; give a `pivot`")),
    };
    let velocity = numbers.optional_vector(&raw.velocity, &key.at("velocity"))?.unwrap_or_default();
    Ok(Motion { velocity, spin, pivot, keyframes })
}
