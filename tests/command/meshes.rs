//! Meshes as programs write them all give the same shape.

use super::Desk;

const SCENE: &str = "
    domain = { min = [0, 0, 0], max = [1, 1, 1], resolution = 16 }
    time.end = 0.001
    liquid = [{ material = 'honey', shape.box = { min = [0, 0, 0], max = [1, 0.9, 1] } }]
    [[solid]]
    shape.mesh = { file = 'none', scale = 0.5, translate = [0.25, 0.25, 0.25] }";
/// Of the unit cube, whose corners are numbered by their bits.
const QUADS: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

fn corner(bits: usize) -> [f32; 3] {
    [1, 2, 4].map(|bit| f32::from(bits & bit > 0))
}

fn obj(corner: impl Fn(usize) -> [f32; 3], face: impl Fn(usize, [usize; 4]) -> String) -> String {
    let vertices = (0..8).map(corner).map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    vertices.chain((0..6).map(|index| face(index, QUADS[index]))).collect()
}

fn quad([a, b, c, d]: [usize; 4]) -> String {
    format!("f {} {} {} {}\n", a + 1, b + 1, c + 1, d + 1)
}

/// The back begins so many corners on, which decides its diagonal.
fn two_sided(face @ [a, b, c, d]: [usize; 4], turn: usize) -> String {
    let mut back = [a, d, c, b];
    back.rotate_left(turn);
    quad(face) + &quad(back)
}

/// The unit cube as `count`³ that touch.
fn blocks(count: usize, is_two_sided: fn(usize) -> bool) -> String {
    let block = |number: usize| {
        let place = [1, count, count * count].map(|stride| (number / stride % count) as f32);
        let corner = |bits| [0, 1, 2].map(|axis| (place[axis] + corner(bits)[axis]) / count as f32);
        obj(corner, |_, face| {
            let face = face.map(|it| it + 8 * number);
            if is_two_sided(number) { two_sided(face, 1) } else { quad(face) }
        })
    };
    (0..count.pow(3)).map(block).collect()
}

fn binary_stl(count: u32) -> Vec<u8> {
    let triangles = QUADS.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    let record = |face: [usize; 3]| {
        [
            &[0; 12],
            face.map(|it| corner(it).map(f32::to_le_bytes)).as_flattened().as_flattened(),
            &[0; 2],
        ]
        .concat()
    };
    [format!("{:80}", "solid cube").into_bytes(), count.to_le_bytes().into()]
        .into_iter()
        .chain(triangles.map(record))
        .flatten()
        .collect()
}

/// With `extra` after each face, and `count` of them in the header.
fn text_ply(count: usize, extra: &str) -> String {
    let header = format!(
        "ply\nformat ascii 1.0\nelement vertex 8\nproperty float x\nproperty float y\nproperty float z\n\
         element face {count}\nproperty list uchar int vertex_indices\nproperty uchar red\nend_header\n"
    );
    let vertices = (0..8).map(corner).map(|[x, y, z]| format!("{x} {y} {z}\n"));
    let faces = QUADS.map(|[a, b, c, d]| format!("4 {a} {b} {c} {d}{extra}\n"));
    [header].into_iter().chain(vertices).chain(faces).collect()
}

fn run(desk: &Desk, name: &str, bytes: &[u8], extra: &[&str]) -> super::Outcome {
    desk.write("cube.toml", SCENE);
    desk.write(name, bytes);
    desk.run("cube.toml", &[&[format!("solid.0.shape.mesh.file={name}").as_str()], extra].concat())
}

#[test]
fn every_way_of_writing_a_cube_displaces_its_volume() {
    let sample = |name: &str| {
        std::fs::read(format!("{}/tests/meshes/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let plain = obj(corner, |_, face| quad(face));
    let negative = |_, face: [usize; 4]| {
        format!("vt 0 0\nf {}\n", face.map(|it| format!("{}/1/1", it as i32 - 8)).join(" \\\n"))
    };
    let flipped = |index, [a, b, c, d]: [usize; 4]| {
        quad(if index % 3 == 0 { [a, b, c, d] } else { [d, c, b, a] })
    };
    let halves = |width: f32, is_mirrored: bool| {
        let part = |from: f32, to: f32| {
            move |bits| [if bits & 1 > 0 { to } else { from }, corner(bits)[1], corner(bits)[2]]
        };
        let second = if is_mirrored { part(1.0, 1.0 - width) } else { part(1.0 - width, 1.0) };
        obj(part(0.0, width), |_, face| quad(face))
            + &obj(second, |_, face| quad(face.map(|it| it + 8)))
    };
    let upright = |bits| corner(bits).map(|x| 1000.0 * x);
    let z_up = [
        "solid.0.shape.mesh.scale=0.5 mm",
        "solid.0.shape.mesh.up=Z",
        "solid.0.shape.mesh.translate=[0.25, 0.25, 0.75]",
    ];
    let variants: [(&str, Vec<u8>, &[&str]); 23] = [
        ("two-sided.obj", obj(corner, |_, face| two_sided(face, 0)).into(), &[]),
        ("other diagonals.obj", obj(corner, |_, face| two_sided(face, 1)).into(), &[]),
        (
            "partly two-sided.obj",
            obj(
                corner,
                |index, face| if index % 2 == 0 { two_sided(face, index / 2) } else { quad(face) },
            )
            .into(),
            &[],
        ),
        ("one part two-sided.obj", blocks(2, |block| block == 5).into(), &[]),
        ("all parts two-sided.obj", blocks(2, |_| true).into(), &[]),
        ("blocks.obj", blocks(3, |_| false).into(), &[]),
        (
            "remark.ply",
            text_ply(6, " 255")
                .replace("1.0\n", "1.0\ncomment café\n")
                .chars()
                .map(|c| c as u8)
                .collect(),
            &[],
        ),
        (
            "wide.ply",
            format!("\u{feff}{}", text_ply(6, " 255"))
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect(),
            &[],
        ),
        ("text.ply", text_ply(6, " 255").into(), &[]),
        ("wrapped.ply", text_ply(6, "\n255").into(), &[]),
        ("touching.obj", halves(0.5, false).into(), &[]),
        ("overlapping.obj", halves(0.7, false).into(), &[]),
        ("mirrored.obj", halves(0.7, true).into(), &[]),
        ("plain.obj", plain.clone().into(), &[]),
        ("négatif et espacé.OBJ", obj(corner, negative).replace('\n', "\r\n").into(), &[]),
        (
            "wide.obj",
            format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            &[],
        ),
        ("flipped.obj", obj(corner, flipped).into(), &[]),
        (
            "holed.obj",
            obj(corner, |index, face| if index == 3 { String::new() } else { quad(face) }).into(),
            &[],
        ),
        ("millimetres.obj", obj(upright, |_, face| quad(face)).into(), &z_up),
        ("solid.stl", binary_stl(12), &[]),
        ("uncounted.stl", binary_stl(0), &[]),
        ("text.stl", sample("text.stl"), &[]),
        ("binary.ply", sample("binary.ply"), &[]),
    ];
    let desk = Desk::new();
    for (name, bytes, extra) in variants {
        let outcome = run(&desk, name, &bytes, extra).succeeds();
        assert_eq!(
            outcome.stderr.contains("hole"),
            name == "holed.obj",
            "{name}: {}",
            outcome.stderr
        );
        let displaced = 0.9 - desk.history()["volume"][0];
        assert!((displaced / 0.125 - 1.0).abs() < 0.01, "{name}: {displaced}");
    }
}

#[test]
fn a_mesh_that_cannot_be_used_says_why() {
    let (desk, plain) = (Desk::new(), obj(corner, |_, face| quad(face)));
    let boast =
        "ply\nformat ascii 1.0\nelement vertex 99999999999999\nproperty float x\nend_header\n1\n";
    for (name, bytes, word) in [
        ("cut.stl", binary_stl(u32::MAX), "cut short"),
        ("boast.ply", boast.into(), "cut short"),
        ("more.ply", text_ply(6, " 3 1 1 1").into(), "line 19 has more values"),
        ("fewer.ply", text_ply(6, "").into(), "line 19 has fewer values"),
        ("uncounted.ply", text_ply(4, " 255").into(), "more than its header says"),
        ("unnamed.ply", text_ply(6, " 255").replace(" red", "").into(), "`property uchar`"),
        ("comma.obj", plain.replace("v 1 1 1", "v 1,0 1,0 1,0").into(), "decimal point"),
        (
            "spaced.obj",
            plain.replace("v 1 1 1", "v\u{a0}1 1 1").chars().map(|c| c as u8).collect(),
            "line 8: this has bytes that are not UTF-8",
        ),
        ("stray.obj", format!("{plain}f 1 2 9").into(), "vertex number 9"),
        (
            "flat.obj",
            obj(corner, |index, face| if index == 0 { quad(face) } else { String::new() }).into(),
            "thickness",
        ),
        (
            "huge.obj",
            obj(|bits| corner(bits).map(|x| 1000.0 * x), |_, face| quad(face)).into(),
            "millimetres",
        ),
        ("cube.fbx", plain.into(), ".obj"),
    ] {
        run(&desk, name, &bytes, &[]).fails(2, &[name, word]);
    }
}

#[test]
fn an_inflow_that_a_repair_buries_is_refused() {
    // A trough, open at the top. Its floor is at y = 0.25, and its lid will be at 0.75.
    let trough = obj(corner, |index, face| if index == 3 { String::new() } else { quad(face) });
    let desk = Desk::new();
    let pour = |height: f64, way: i32, more: &str| {
        let inflow = format!(
            "inflow=[{{ material = 'honey', center = [0.5, {height}, 0.5], diameter = 0.2, velocity = [0, {way}, 0] }}]"
        );
        run(&desk, "trough.obj", trough.as_bytes(), &["liquid=[]", &inflow, more])
    };
    pour(0.72, 1, "time.fps=30")
        .fails(2, &["inflow.0.center", "buried in solid.0", "lid", "thickness"]);
    pour(0.75, 1, "time.fps=30").succeeds();
    let plate = "solid.0.shape={ box = { min = [0.1, 0.5, 0.1], max = [0.9, 0.51, 0.9] } }";
    pour(0.49, 1, plate).fails(2, &["buried in solid.0", "thickened"]);
    pour(0.5, -1, plate).succeeds();
}
