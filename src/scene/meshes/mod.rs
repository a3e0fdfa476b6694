//! `shape.mesh`: a file of triangles to a shape.
//!
//! The readers of STL, OBJ and PLY are viscid's own because they must bear whatever programs write, and trust no count.

mod gltf;
mod obj;
mod ply;
mod reading;
mod stl;

use std::f64::consts::FRAC_PI_2;

use glam::{DQuat, DVec3};

use super::domain::{AXES, Domain};
use super::error::{Checked, Key};
use super::file::{self, Up};
use super::shapes::Shapes;
use crate::geometry::{Bounds, Lattice, Triangles, turn};
use crate::text::figures;

/// A lattice has two points a cell if that makes no more than the first number, and otherwise one.
/// All of a scene's lattices may have the second number, which fills a binding on the GPU.
const POINTS: [f64; 2] = [3e6, 32e6];
/// The cells round a mesh that its lattice covers.
const MARGIN: f64 = 5.0;
/// A mesh is cut by the domain if more than this share of its width lies outside. Less is a foot set into the floor.
const CUT_SHARE: f64 = 0.15;

/// `companion` reads a file that this one names.
fn parse(name: &str, bytes: &[u8], companion: gltf::Companion) -> Result<Triangles, String> {
    let triangles = match name.rsplit('.').next().unwrap_or_default().to_lowercase().as_str() {
        _ if bytes.is_empty() => Err("the file is empty".into()),
        "stl" => stl::read(bytes),
        "obj" => obj::read(bytes),
        "ply" => ply::read(bytes),
        "gltf" | "glb" => gltf::read(bytes, companion),
        _ => Err("only .stl, .obj, .ply, .gltf and .glb files can be read".into()),
    }?;
    let count = triangles.points.len();
    if let Some(index) = triangles.faces.iter().flatten().find(|&&index| index as usize >= count) {
        Err(format!("a face has vertex number {} of only {count}", u64::from(*index) + 1))
    } else if !triangles
        .points
        .iter()
        .all(|point| point.is_finite() && point.abs().max_element() < 1e15)
    {
        Err("a vertex is not finite, or is beyond ±1e15".into())
    } else {
        Ok(triangles)
    }
}

impl Shapes<'_> {
    /// A shape that `moves` may bring any part of itself into the domain.
    pub(super) fn mesh(
        &mut self,
        raw: &mut file::Mesh,
        moves: bool,
        key: &Key,
    ) -> Checked<Lattice> {
        let (numbers, domain, name) = (self.numbers, self.domain, raw.file.clone());
        key.require(numbers.dimension == 3, "a mesh needs a 3D scene")?;
        let scale = numbers.positive(&raw.scale, &key.at("scale"))?;
        let [angles, shift] = [(&raw.rotate, "rotate"), (&raw.translate, "translate")]
            .map(|(raw, name)| numbers.optional_vector(raw, &key.at(name)));
        let upright =
            if raw.up == Up::Z { DQuat::from_rotation_x(-FRAC_PI_2) } else { DQuat::IDENTITY };
        let (rotation, shift) = (
            turn(angles?.unwrap_or_default().map(f64::to_radians)) * upright,
            shift?.unwrap_or_default(),
        );
        let thickness = raw
            .thickness
            .as_ref()
            .map(|n| numbers.positive(n, &key.at("thickness")))
            .transpose()?;

        let fault = |why: String| key.at("file").fault(format!("cannot use {name}: {why}"));
        let bytes = self.beside.read(&mut raw.file).map_err(|error| fault(error.to_string()))?;
        self.checksums.push(crc32fast::hash(&bytes));
        let mut companion = |other: &str| {
            let bytes = self.beside.read_for(&raw.file, other);
            bytes.inspect(|bytes| self.checksums.push(crc32fast::hash(bytes)))
        };
        let mut triangles = parse(&name, &bytes, &mut companion).map_err(fault)?;
        triangles.points.iter_mut().for_each(|point| *point = rotation * (*point * scale) + shift);
        let (lids, warning) = repair(&mut triangles, thickness.is_some()).map_err(fault)?;
        self.warnings.extend(warning.map(|what| format!("{name} {what}")));
        self.lids.extend(lids);

        let bounds = Bounds::from_iter(triangles.points.iter().copied());
        check_place(bounds, domain.bounds, domain.cell, moves)
            .map_err(|why| key.fault(format!("{name} {why}")))?;
        // What is cut from a probe, a drain or a tool that carves another shape is no loss.
        let is_shown = ["solid", "liquid"].contains(&key.0[0].as_str())
            && !key.0.iter().any(|part| part == "subtract" || part == "intersect");
        if let Some(what) = cut_off(bounds, domain).filter(|_| is_shown && !moves) {
            let advice = match raw.up {
                Up::Z => "check its `up`, `scale` and `translate`",
                Up::Y => {
                    "if it was made with z up, give up = \"z\"; or else check its `scale` and `translate`"
                }
            };
            self.warnings.push(format!("{key}: {name} is cut by the domain: {what}; {advice}"));
            self.cut.push(self.lattices.len());
        }
        let around = bounds.grown(thickness.unwrap_or(0.0) / 2.0 + MARGIN * domain.cell);
        // The preview shows what is cut off, if that is no larger than the domain.
        let is_cut = self.cut.last() == Some(&self.lattices.len());
        let region = if moves
            || is_cut && around.size().element_product() < domain.bounds.size().element_product()
        {
            around
        } else {
            around.intersection(domain.bounds.grown(2.0 * MARGIN * domain.cell))
        };
        // On the grid's own points, so that a flat face is exact there.
        let min = domain.bounds.min
            + (((region.min - domain.bounds.min) / domain.cell).floor() - 0.5) * domain.cell;
        let points = |spacing: f64| ((region.max - min) / spacing + 2.0).element_product();
        let spacing =
            if points(domain.cell / 2.0) <= POINTS[0] { domain.cell / 2.0 } else { domain.cell };
        let total =
            points(spacing) + self.lattices.iter().map(|it| it.values.len() as f64).sum::<f64>();
        key.require(
            total <= POINTS[1],
            format!(
                "the meshes span over {} million cells in all; lower domain.resolution",
                POINTS[1] / 1e6
            ),
        )?;
        Ok(Lattice::new(&triangles, thickness, Bounds { min, ..region }, spacing))
    }
}

/// Returns the triangles that cover its holes, and what the user should know of it.
fn repair(
    triangles: &mut Triangles,
    is_shell: bool,
) -> Result<(Vec<[DVec3; 3]>, Option<String>), String> {
    triangles.weld(is_shell);
    let area = triangles.area();
    if area == 0.0 {
        return Err("it has no faces".into());
    } else if is_shell {
        return Ok((Vec::new(), None));
    }
    triangles.orient();
    let (given, holes) = (triangles.faces.len(), triangles.close());
    let lids = triangles.faces[given..].iter().map(|&face| triangles.corners(face)).collect();
    triangles.agree();
    let percent = 100.0 * (triangles.area() / area - 1.0);
    if triangles.volume().abs() < 1e-7 * area.powf(1.5) {
        return Err("it encloses nothing; give a `thickness` to make a wall of it".into());
    }
    Ok((lids, (percent > 1e-3).then(|| {
        let percent = figures(percent, 2);
        format!("has {holes} hole(s), of {percent}% of its area, which are now closed. To keep it open as a wall, give a `thickness`")
    })))
}

fn check_place(mesh: Bounds, domain: Bounds, cell: f64, moves: bool) -> Result<(), String> {
    let size = mesh.size().max_element();
    let corner = |point: DVec3| point.to_array().map(|x| figures(x, 3)).join(", ");
    let spans = format!("spans from ({}) to ({}) m", corner(mesh.min), corner(mesh.max));
    if size > 50.0 * domain.size().max_element() {
        Err(format!(
            "{spans}, which dwarfs the domain. If it is in millimetres, give scale = 0.001"
        ))
    } else if size < 0.5 * cell {
        Err(format!("{spans}, which is less than a cell; check its `scale`"))
    } else if !moves && mesh.grown(cell).intersection(domain).is_empty() {
        Err(format!("{spans}, outside the domain; check its `scale`, `translate` and `up`"))
    } else {
        Ok(())
    }
}

/// How much of a mesh lies outside. One that reaches right across the domain is scenery, and meant to.
fn cut_off(mesh: Bounds, domain: &Domain) -> Option<String> {
    let [below, above] = [domain.bounds.min - mesh.min, mesh.max - domain.bounds.max];
    let (outside, is_scenery) = (below.max(above), below.min(above).max_element() > -domain.cell);
    let shares = outside / mesh.size().max(DVec3::splat(domain.cell));
    let axis = shares.max_position();
    (!is_scenery && shares[axis] > CUT_SHARE && outside[axis] > domain.cell).then(|| {
        let side = if below[axis] > above[axis] { "min" } else { "max" };
        format!(
            "{:.0}% of its width along {} lies beyond domain.{side}",
            100.0 * shares[axis].min(1.0),
            AXES[axis]
        )
    })
}
