//! The columns of `history.csv`, for a run through time.

use crate::measurements::{Audit, FreeSolid, Measurements, ProbeReading};
use crate::row::{Entry, Row};
use crate::scene::{AXES, Scene};

pub(crate) fn history_row(scene: &Scene, m: &Measurements) -> Row {
    let axes = || AXES.iter().enumerate().take(scene.dimension());
    let spins = || AXES.iter().enumerate().skip(if scene.dimension() == 2 { 2 } else { 0 });
    // The solver's figures have single precision, and more digits would only be noise.
    let measured = Entry::single;
    let with_figures = |digits: usize| {
        move |name: String, vector: Option<[f64; 3]>| {
            axes().map(move |(index, axis)| {
                (format!("{name}_{axis}"), Entry::rounded(vector.map(|v| v[index]), digits))
            })
        }
    };
    // A scene that lies far from the origin needs more figures for the same detail.
    let bounds = scene.domain.bounds;
    let spent = (bounds.centre().length() / bounds.size().length()).log10().clamp(0.0, 8.0);
    let (vector, point) = (with_figures(9), with_figures(9 + spent as usize));
    let mut columns = vec![
        ("step".into(), Entry::Count(m.step)),
        ("time".into(), Entry::Real(m.time)),
        ("dt".into(), Entry::Real(m.dt)),
        ("volume".into(), nine_figures(m.volume)),
        ("volume_expected".into(), nine_figures(m.volume_expected)),
        ("max_speed".into(), measured(Some(m.max_speed))),
        ("kinetic_energy".into(), measured(Some(m.kinetic_energy))),
    ];
    columns.extend(point("centroid".into(), m.centroid));
    let [min, max] = [("min", 0), ("max", 1)]
        .map(|(name, end)| point(name.into(), m.extent.map(|extent| extent[end])));
    columns.extend(min.zip(max).flat_map(|(min, max)| [min, max]));
    columns.extend([
        ("iterations".into(), Entry::Count(m.iterations.into())),
        ("residual".into(), measured(Some(m.residual))),
    ]);
    let mut materials =
        scene.materials.iter().zip(&m.material_volumes).map(|(material, &volume)| {
            (format!("material.{}.volume", material.name), nine_figures(volume))
        });
    // Each method's columns keep the places that they were released in.
    if scene.lagrangian.is_some() {
        columns.extend(&mut materials);
    }
    for (probe, reading) in scene.probes.iter().zip(&m.probes) {
        let name = &probe.name;
        columns.push((format!("{name}.volume"), nine_figures(reading.volume)));
        columns.extend(point(format!("{name}.centroid"), reading.centroid));
        columns.extend(vector(format!("{name}.velocity"), reading.velocity));
        columns.push((format!("{name}.pressure"), measured(reading.pressure)));
    }
    for ((_, name), load) in scene.named_solids().zip(&m.loads) {
        columns.extend(vector(format!("solid.{name}.force"), load.map(|load| load.force)));
        for (index, axis) in spins() {
            columns.push((
                format!("solid.{name}.torque_{axis}"),
                measured(load.map(|load| load.torque[index])),
            ));
        }
    }
    for ((index, _), own) in scene.free_solids().zip(&m.free_solids) {
        let Some(name) = &scene.solids[index].name else { continue };
        columns.extend(point(format!("solid.{name}.position"), Some(own.position)));
        columns.extend(vector(format!("solid.{name}.velocity"), Some(own.velocity)));
        let ([w, x, y, z], [about_x, about_y, about_z]) = (own.rotation, own.spin);
        let turning: &[(&str, f64)] = if scene.dimension() == 2 {
            &[("spin_z", about_z), ("angle", own.angle)]
        } else {
            &[
                ("spin_x", about_x),
                ("spin_y", about_y),
                ("spin_z", about_z),
                ("rotation_w", w),
                ("rotation_x", x),
                ("rotation_y", y),
                ("rotation_z", z),
            ]
        };
        columns.extend(
            turning
                .iter()
                .map(|&(what, value)| (format!("solid.{name}.{what}"), nine_figures(value))),
        );
    }
    columns.extend(materials);
    if let Some(audit) = m.audit {
        columns.extend(vector("momentum".into(), Some(audit.momentum)));
        columns.extend(spins().map(|(index, axis)| {
            (format!("angular_momentum_{axis}"), nine_figures(audit.angular_momentum[index]))
        }));
        columns.extend([
            ("potential_energy".into(), nine_figures(audit.potential_energy)),
            ("surface_area".into(), nine_figures(audit.surface_area)),
            ("pieces".into(), Entry::Count(audit.pieces.into())),
        ]);
    }
    Row(columns)
}

/// With the columns that each row will have.
pub(crate) fn blank_row(scene: &Scene) -> Row {
    let materials = Some(scene.materials.len()).filter(|&count| count > 1).unwrap_or_default();
    let probe = ProbeReading { volume: 0.0, centroid: None, velocity: None, pressure: None };
    let [position, velocity, spin] = [[0.0; 3]; 3];
    let solid = FreeSolid { position, velocity, spin, rotation: [0.0; 4], angle: 0.0 };
    let blank = Measurements {
        probes: vec![probe; scene.probes.len()],
        loads: vec![None; scene.solids.len()],
        free_solids: vec![solid; scene.solids.len()],
        material_volumes: vec![0.0; materials],
        audit: scene.lagrangian.is_none().then(Audit::default),
        ..Measurements::default()
    };
    history_row(scene, &blank)
}

/// Sums over many cells are good to more than single precision.
fn nine_figures(value: f64) -> Entry {
    Entry::rounded(Some(value), 9)
}
