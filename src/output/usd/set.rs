//! What stays the same through a shot: the materials, the solids' shapes and the camera.

use std::collections::HashSet;

use glam::{DMat4, DVec3, Vec3};

use super::text;
use crate::geometry::{Bounds, Pose, Shape};
use crate::output::solids::Model;
use crate::scene::{Look, Scene, Solid};

/// A container is solid all the way out, and is given a wall of this many cells.
const WALL: f64 = 1.5;
/// A solid that has no end and moves is cut off this many of the domain's sizes beyond it.
const MOVING_REACH: f64 = 0.5;
/// The height of a full frame of film, in USD's unit for it, which is a tenth of the stage's.
const APERTURE: f64 = 0.24;
const GLASS: Look = Look { transparency: 1.0, color_depth: 1.0, index: 1.5, roughness: 0.02 };
const MATTE: Look = Look { transparency: 0.0, roughness: 0.5, ..GLASS };
const STEEL: Vec3 = Vec3::new(0.44, 0.45, 0.48);
/// A viewer that has no refraction would show nothing of a wholly clear surface.
const MOST_TRANSPARENCY: f64 = 0.85;

/// How the pictures show a scene.
pub(crate) struct Shot {
    /// The camera looks along its own `-z`, with `y` up.
    pub camera: DMat4,
    /// In radians, from top to bottom.
    pub fov: f64,
    /// The width over the height.
    pub aspect: f64,
    /// Of each solid.
    pub is_glass: Vec<bool>,
}

/// A solid or a nozzle.
pub(super) struct Prop {
    pub name: String,
    pub moves: bool,
}

/// The solids and the nozzles, in the scene's order.
pub(super) fn props(scene: &Scene) -> [Vec<Prop>; 2] {
    let mut taken = HashSet::new();
    let solid = |(index, solid): (usize, &Solid)| {
        let mut name = solid.name.as_deref().map_or(format!("solid_{index}"), text::identifier);
        while !taken.insert(name.clone()) {
            name = format!("{name}_{index}");
        }
        Prop { name, moves: solid.moves() }
    };
    let nozzles = scene.inflows.iter().enumerate();
    let nozzles = nozzles
        .map(|(index, it)| Prop { name: format!("nozzle_{index}"), moves: it.motion.moves() });
    [scene.solids.iter().enumerate().map(solid).collect(), nozzles.collect()]
}

/// Of a mesh whose points are from its pivot.
pub(super) fn transform(pose: Pose) -> String {
    text::matrix(DMat4::from_rotation_translation(pose.unturn.inverse(), pose.pivot))
}

/// The liquid's points are from `origin`.
pub(super) fn layer(scene: &Scene, shot: &Shot, origin: DVec3) -> String {
    let [solids, nozzles] = props(scene);
    let (cell, first) = (scene.domain.cell, &scene.materials[0]);
    let color = (scene.materials.len() == 1).then_some(first.color);
    let mut looks = material("liquid", color, first.look) + &material("nozzle", Some(STEEL), MATTE);
    let mut meshes = [String::new(), String::new()];
    for ((solid, Prop { name, .. }), &is_glass) in
        scene.solids.iter().zip(&solids).zip(&shot.is_glass)
    {
        let (look, (shape, bounds)) = (format!("solid_{name}"), shown(solid, scene));
        looks += &match is_glass {
            true => material(&look, Some(Vec3::ONE), GLASS),
            false => material(&look, Some(solid.color), MATTE),
        };
        let label = solid.name.as_deref().unwrap_or(name);
        let pose = solid.motion.pose(0.0);
        meshes[0] += &mesh([name, label, &look], (&shape, bounds, cell), pose, solid.color);
    }
    for (inflow, Prop { name, .. }) in scene.inflows.iter().zip(&nozzles) {
        let shape = inflow.nozzle(inflow.rest, cell);
        let own = (&shape, shape.bounds(), cell.min(inflow.radius) / 2.0);
        meshes[1] += &mesh([name, name, "nozzle"], own, inflow.motion.pose(0.0), STEEL);
    }
    let ([solids, nozzles], camera) = (meshes, camera(scene, shot));
    let (origin, colors) = (text::point(origin), color.map_or("vertex", |_| "constant"));
    let color = color.map_or(String::new(), |it| format!(" = [{}]", text::color(it)));
    format!(
        r##"#usda 1.0
def Xform "World" (kind = "component") {{
def Mesh "Liquid" (prepend apiSchemas = ["MaterialBindingAPI"]) {{
    uniform token subdivisionScheme = "none"
    rel material:binding = </World/Looks/liquid>
    normal3f[] normals (interpolation = "vertex")
    float3[] primvars:rest (interpolation = "vertex")
    float[] primvars:age (interpolation = "vertex")
    color3f[] primvars:displayColor{color} (interpolation = "{colors}")
    double3 xformOp:translate = {origin}
    uniform token[] xformOpOrder = ["xformOp:translate"]
}}
{camera}def Scope "Looks" {{
{looks}}}
def Xform "Solids" {{
{solids}}}
def Xform "Nozzles" {{
{nozzles}}}
}}
"##
    )
}

/// The part of a solid that is exported, and a box round it.
fn shown(solid: &Solid, scene: &Scene) -> (Shape, Bounds) {
    let (room, cell) = (scene.domain.bounds, scene.domain.cell);
    let shape = match &solid.shape {
        Shape::Complement(hollow) => Shape::Intersection(vec![
            Shape::Grown(hollow.clone(), WALL * cell),
            solid.shape.clone(),
        ]),
        shape => shape.clone(),
    };
    let own = solid.free.as_ref().map_or(shape.bounds(), |it| it.bounds.grown(solid.thickening()));
    let limit = match solid.moves() {
        true if own.size().is_finite() => return (shape, own),
        true => room.grown(MOVING_REACH * room.size().max_element()),
        false => room.grown(WALL * cell),
    };
    (Shape::Intersection(vec![shape, Shape::Box(limit)]), own.intersection(limit))
}

fn mesh(
    [name, label, look]: [&str; 3],
    own: (&Shape, Bounds, f64),
    pose: Pose,
    color: Vec3,
) -> String {
    let (shape, bounds, facet) = own;
    let Some(Model { triangles, normals }) = (!bounds.is_empty())
        .then(|| Model::new(shape, bounds, facet))
        .filter(|model| !model.triangles.faces.is_empty())
    else {
        return format!("def Xform \"{name}\" {{}}\n");
    };
    let vectors = |points: &[DVec3]| text::vectors(points, 1e-3 * facet, |it| it - pose.rest_pivot);
    let Bounds { min, max } = triangles.points.iter().copied().collect();
    let (extent, points) = (vectors(&[min, max]), vectors(&triangles.points));
    let ([counts, indices], normals) =
        (text::faces(&triangles.faces), text::vectors(&normals, 1e-3, |&it| it));
    let (label, color, transform) = (text::string(label), text::color(color), transform(pose));
    format!(
        r#"def Mesh "{name}" (prepend apiSchemas = ["MaterialBindingAPI"]; displayName = {label}) {{
    uniform token subdivisionScheme = "none"
    rel material:binding = </World/Looks/{look}>
    color3f[] primvars:displayColor = [{color}]
    matrix4d xformOp:transform = {transform}
    uniform token[] xformOpOrder = ["xformOp:transform"]
    float3[] extent = {extent}
    point3f[] points = {points}
    normal3f[] normals = {normals} (interpolation = "vertex")
    int[] faceVertexCounts = {counts}
    int[] faceVertexIndices = {indices}
}}
"#
    )
}

/// Without a `color` it takes the mesh's own.
fn material(name: &str, color: Option<Vec3>, look: Look) -> String {
    let path = format!("/World/Looks/{name}");
    let (color, reader) = match color {
        Some(color) => (format!(" = {}", text::color(color)), ""),
        None => (
            format!(".connect = <{path}/Color.outputs:result>"),
            r#"    def Shader "Color" {
        uniform token info:id = "UsdPrimvarReader_float3"
        string inputs:varname = "displayColor"
        float3 outputs:result
    }
"#,
        ),
    };
    let (Look { index, roughness, .. }, opacity) =
        (look, 1.0 - MOST_TRANSPARENCY * look.transparency);
    format!(
        r#"def Material "{name}" {{
    token outputs:surface.connect = <{path}/Surface.outputs:surface>
    def Shader "Surface" {{
        uniform token info:id = "UsdPreviewSurface"
        color3f inputs:diffuseColor{color}
        float inputs:opacity = {opacity:.3}
        float inputs:ior = {index}
        float inputs:roughness = {roughness}
        token outputs:surface
    }}
{reader}}}
"#
    )
}

fn camera(scene: &Scene, shot: &Shot) -> String {
    let room = scene.domain.bounds;
    let reach = shot.camera.w_axis.truncate().distance(room.centre()) + room.size().length();
    let [width, focal_length, near, far] = [
        APERTURE * shot.aspect,
        APERTURE / 2.0 / (shot.fov / 2.0).tan(),
        1e-3 * reach,
        100.0 * reach,
    ]
    .map(|it| it as f32);
    let transform = text::matrix(shot.camera);
    format!(
        r#"def Camera "Camera" {{
    float focalLength = {focal_length:?}
    float horizontalAperture = {width:?}
    float verticalAperture = {APERTURE}
    float2 clippingRange = ({near:?}, {far:?})
    matrix4d xformOp:transform = {transform}
    uniform token[] xformOpOrder = ["xformOp:transform"]
}}
"#
    )
}
