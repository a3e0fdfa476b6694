//! Surface meshes are closed and manifold, and enclose the liquid.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::Desk;

/// The position, normal and velocity of each vertex, and the faces.
fn read_ply(bytes: &[u8]) -> (Vec<[Vec3; 3]>, Vec<[usize; 3]>) {
    let end = bytes.windows(11).position(|it| it == b"end_header\n").unwrap() + 11;
    let count = str::from_utf8(&bytes[..end])
        .unwrap()
        .lines()
        .find_map(|it| it.strip_prefix("element vertex "))
        .unwrap();
    let (vertices, faces) = bytes[end..].split_at(56 * count.parse::<usize>().unwrap());
    let vector =
        |bytes: &[u8]| Vec3::from([0, 1, 2].map(|k| f32::from_le_bytes(bytes.as_chunks().0[k])));
    let face =
        |bytes: &[u8]| [0, 1, 2].map(|k| u32::from_le_bytes(bytes[1..].as_chunks().0[k]) as usize);
    (
        vertices.chunks(56).map(|it| [0, 12, 24].map(|at| vector(&it[at..]))).collect(),
        faces.chunks(13).map(face).collect(),
    )
}

/// The surface of the first frame, or else of the last, which must be manifold and enclose the history's volume.
fn closed_surface(desk: &Desk, frame: u32, shape: &str) -> (Vec<[Vec3; 3]>, Vec<[usize; 3]>) {
    let (vertices, faces) =
        read_ply(&std::fs::read(desk.path(&format!("out/surface/{frame:06}.ply"))).unwrap());
    let volumes = &desk.history()["volume"];
    let expected = volumes[if frame == 0 { 0 } else { volumes.len() - 1 }];

    // Round each vertex, the far edges of its faces make a single loop.
    let mut fans = vec![HashMap::new(); vertices.len()];
    for [a, b, c] in faces.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]) {
        assert_eq!(fans[a].insert(b, c), None, "{shape}");
    }
    for fan in &fans {
        let first = *fan.keys().next().unwrap();
        let steps = std::iter::successors(Some(fan[&first]), |it| fan.get(it).copied())
            .take(fan.len())
            .position(|it| it == first);
        assert_eq!(steps, Some(fan.len() - 1), "{shape}");
    }
    let corners = || faces.iter().map(|face| face.map(|it| vertices[it][0].as_dvec3()));
    let volume = corners().map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() / 6.0;
    assert!((volume / expected - 1.0).abs() < 0.01, "{shape}: {volume}");
    (vertices, faces)
}

#[test]
fn a_thread_and_a_film_thinner_than_a_cell_are_exported_whole() {
    let desk = Desk::new();
    desk.write(
        "thin.toml",
        "gravity = [0, 0, 0]
         domain = { min = [0, 0, 0], max = [16, 16, 16], resolution = 16 }
         time = { end = 1, fps = 1, max_step = 0.1 }
         output.formats = ['ply']
         materials.it = { density = 1, viscosity = 100 }
         solid = [{ shape.half_space = { point = [0, 2.45, 0], normal = [0.1, 1, 0] } }]
         liquid = [{ material = 'it' }]",
    );
    for (shape, least_extent) in [
        ("{ cylinder = { from = [2, 6, 3], to = [14, 13, 8], radius = 0.45 } }", 11.0),
        ("{ half_space = { point = [0, 2.75, 0], normal = [0.1, 1, 0] } }", 15.0),
    ] {
        desk.run("thin.toml", &["output.formats=['ply']", &format!("liquid.0.shape={shape}")])
            .succeeds();
        let (vertices, faces) = closed_surface(&desk, 1, shape);
        // Euler's formula, for one piece with no holes.
        assert_eq!(2 * vertices.len() - faces.len(), 4, "{shape}");
        let xs = || vertices.iter().map(|it| it[0].x);
        assert!(xs().fold(0.0, f32::max) - xs().fold(16.0, f32::min) > least_extent, "{shape}");
    }
}

#[test]
fn surfaces_are_closed_in_corners_on_grid_planes_and_round_thin_threads() {
    let desk = Desk::new();
    for shape in [
        "{ box = { min = [0, 0, 0], max = [0.5, 0.5, 0.5] } }",
        "{ implicit = 'y - 17/32' }",
        "{ cylinder = { from = [0.2, 0.3, 0.2], to = [0.8, 0.8, 0.7], radius = 0.08 } }",
        "{ union = [{ box = { min = [0.25, 0.25, 0.25], max = [0.5, 0.5, 0.5] } }, { box = { min = [0.5, 0.5, 0.25], max = [0.75, 0.75, 0.5] } }] }",
    ] {
        let liquid =
            format!("liquid.0={{ material = 'goo', velocity = [0.5, 0, 0], shape = {shape} }}");
        let settings = [
            "domain.resolution=16",
            "domain.walls={ x = 'periodic', y = 'slip', z = 'slip' }",
            "solid=[]",
            "time.end=0.001",
            "output.formats=['ply', 'obj']",
            &liquid,
        ];
        desk.run("slump", &settings).succeeds();
        let (vertices, faces) = closed_surface(&desk, 0, shape);
        let corners = || faces.iter().map(|face| face.map(|it| vertices[it][0].as_dvec3()));
        let agreement = |(face, [a, b, c]): (&[usize; 3], [DVec3; 3])| {
            (b - a).cross(c - a).normalize().dot(vertices[face[0]][1].as_dvec3())
        };
        assert!(
            faces.iter().zip(corners()).map(agreement).sum::<f64>() > 0.8 * faces.len() as f64,
            "{shape}"
        );
        assert!(
            vertices.iter().map(|it| it[2].x).sum::<f32>() > 0.45 * vertices.len() as f32,
            "{shape}"
        );
        assert_eq!(desk.read("out/surface/000000.obj").matches("\nf ").count(), faces.len());
    }
}

#[test]
fn a_scene_far_from_the_origin_keeps_its_shapes() {
    let desk = Desk::new();
    desk.write(
        "far.toml",
        "gravity = [0, 0, 0]
         domain = { min = [499998.6, -1.4, 4199998.6], max = [500001.4, 1.4, 4200001.4], resolution = 28 }
         time.end = 0.001
         liquid = [{ material = 'lava', shape.implicit = 'y - 9' }]
         solid = [{ shape.implicit = '1 - (x - 500000)^2 - y^2 - (z - 4.2e6)^2' }]",
    );
    desk.run("far.toml", &["output.formats=['obj', 'ply']"]).succeeds();
    let (history, centre) = (desk.history(), DVec3::new(5e5, 0.0, 4.2e6));
    assert!((history["volume"][0] * 3.0 / (4.0 * std::f64::consts::PI) - 1.0).abs() < 0.01);
    assert!((history["centroid_z"][0] - centre.z).abs() < 1e-4);
    let (obj, ply) = (
        desk.read("out/surface/000000.obj"),
        std::fs::read(desk.path("out/surface/000000.ply")).unwrap(),
    );
    let body = &ply[ply.windows(11).position(|it| it == b"end_header\n").unwrap() + 11..];
    assert!(ply.windows(17).any(|it| it == b"property double z"));
    let lines = Vec::from_iter(obj.lines().filter_map(|line| line.strip_prefix("v ")));
    assert!(lines.len() > 1000);
    for (line, record) in lines.into_iter().zip(body.chunks(80)) {
        let point =
            DVec3::from_slice(&Vec::from_iter(line.split(' ').map(|it| it.parse().unwrap())));
        assert_eq!(
            point.to_array(),
            [0, 1, 2].map(|k| f64::from_le_bytes(record.as_chunks().0[k]))
        );
        assert!((point.distance(centre) - 1.0).abs() < 0.005, "{line}");
    }
}

#[test]
fn mp4_without_ffmpeg_is_refused_before_the_run() {
    let desk = Desk::new();
    let output = desk
        .command(&Desk::arguments("jet-2d", "--force", &["output.formats=['mp4']"]))
        .env("PATH", "")
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains("ffmpeg")
    );
    assert!(!desk.path("out").exists());
}
