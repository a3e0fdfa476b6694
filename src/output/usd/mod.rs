//! `scene.usda`, which opens a whole shot. What changes is in a value clip for each frame, so a run only adds files,
//! and a viewer reads only the frames that it shows.

mod set;
mod text;

use std::ops::Range;

use glam::DVec3;

use self::set::Prop;
pub(crate) use self::set::Shot;
use super::skin::{Skin, is_far};
use super::{Encoded, Folder, OutputError};
use crate::geometry::{Bounds, Pose};
use crate::grid::Snapshot;
use crate::scene::Scene;
use crate::text::figures;

/// What the liquid has in each frame. The last is only for several materials.
const ATTRIBUTES: [&str; 9] = [
    "float3[] extent",
    "point3f[] points",
    "normal3f[] normals",
    "vector3f[] velocities",
    "int[] faceVertexCounts",
    "int[] faceVertexIndices",
    "float3[] primvars:rest",
    "float[] primvars:age",
    "color3f[] primvars:displayColor",
];

pub(crate) struct Usd {
    first_frame: u32,
    props: [Vec<Prop>; 2],
    /// What the liquid's points are from, since they have only single precision.
    origin: DVec3,
}

impl Usd {
    /// Writes what stays the same. The frames `so_far` are in the folder already, and the others will follow them.
    pub fn begin(
        folder: &Folder,
        scene: &Scene,
        shot: &Shot,
        so_far: Range<u32>,
    ) -> Result<Self, OutputError> {
        let corner = scene.domain.bounds.min;
        let origin = if is_far(corner, scene.domain.cell) { corner } else { DVec3::ZERO };
        let own = Self { first_frame: so_far.start, props: set::props(scene), origin };
        folder.write("usd/set.usda", &set::layer(scene, shot, origin))?;
        let count = ATTRIBUTES.len() - usize::from(scene.materials.len() == 1);
        let manifest = own.clip(&vec![String::new(); count], |_, _| String::new());
        folder.write("usd/manifest.usda", &manifest)?;
        so_far.last().map_or(Ok(()), |last| own.write_root(folder, scene, last)).map(|()| own)
    }

    pub(super) fn encoded(
        &self,
        frame: u32,
        (scene, cells): (&Scene, &Snapshot),
        skin: &Skin,
    ) -> Encoded {
        let code = time_code(scene, frame);
        let sample = |value: String| format!(".timeSamples = {{ {code}: {value} }}");
        let pose = |kind: usize, index: usize| match kind {
            0 => wrapped(cells.kinematics[index].pose, scene.domain.bounds),
            _ => scene.inflows[index].motion.pose(cells.time()),
        };
        let values = Vec::from_iter(self.liquid(scene, skin).into_iter().map(sample));
        let clip = self.clip(&values, |kind, index| sample(set::transform(pose(kind, index))));
        Encoded { name: format!("usd/{frame:06}.usda"), bytes: clip.into() }
    }

    /// The values of the [`ATTRIBUTES`].
    fn liquid(&self, scene: &Scene, Skin { vertices, faces, .. }: &Skin) -> Vec<String> {
        let bounds: Bounds = vertices.iter().map(|it| it.position - self.origin).collect();
        let extent = if bounds.is_empty() { [DVec3::ZERO; 2] } else { [bounds.min, bounds.max] };
        let precision = 1e-3 * scene.domain.cell.min((extent[1] - extent[0]).min_element());
        let speed = vertices.iter().map(|it| it.velocity.length()).fold(0.0, f32::max);
        let mut values = vec![
            text::vectors(&extent, precision, |&it| it),
            text::vectors(vertices, precision, |it| it.position - self.origin),
            text::vectors(vertices, 1e-3, |it| it.normal.into()),
            text::vectors(vertices, 1e-4 * f64::from(speed), |it| it.velocity.into()),
        ];
        values.extend(text::faces(faces));
        values.push(text::vectors(vertices, 10.0 * precision, |it| it.rest - self.origin));
        values.push(text::list(vertices, |text, it| *text += &figures(it.age.into(), 4)));
        if scene.materials.len() > 1 {
            values.push(text::list(vertices, |text, it| *text += &text::color(it.color)));
        }
        values
    }

    /// Each of the liquid's attributes is followed by its text in `liquid`, and each moving prop's transform by
    /// `motion(kind, number)`, where solids are kind 0 and nozzles kind 1.
    fn clip(&self, liquid: &[String], motion: impl Fn(usize, usize) -> String) -> String {
        let mut text = String::from("#usda 1.0\nover \"World\" {\nover \"Liquid\" {\n");
        for (attribute, value) in ATTRIBUTES.iter().zip(liquid) {
            text.extend(["    ", attribute, value, "\n"]);
        }
        for (kind, group) in ["Solids", "Nozzles"].into_iter().enumerate() {
            text += &format!("}}\nover \"{group}\" {{\n");
            for (index, Prop { name, .. }) in
                self.props[kind].iter().enumerate().filter(|it| it.1.moves)
            {
                let motion = motion(kind, index);
                text += &format!(
                    "    over \"{name}\" {{\n        matrix4d xformOp:transform{motion}\n    }}\n"
                );
            }
        }
        text + "}\n}\n"
    }

    /// Clips are weaker than every layer beside them, so the set is a reference, which is weaker still.
    pub(super) fn write_root(
        &self,
        folder: &Folder,
        scene: &Scene,
        last: u32,
    ) -> Result<(), OutputError> {
        let (first, fps) = (self.first_frame, scene.time.fps);
        let [start, end] = [first, last].map(|frame| time_code(scene, frame));
        let list =
            |item: &dyn Fn(u32) -> String| Vec::from_iter((first..=last).map(item)).join(", ");
        let clips = list(&|frame| format!("@./usd/{frame:06}.usda@"));
        let active = list(&|frame| format!("({}, {})", time_code(scene, frame), frame - first));
        let text = format!(
            r##"#usda 1.0
(
    defaultPrim = "World"
    metersPerUnit = 1
    upAxis = "Y"
    startTimeCode = {start}
    endTimeCode = {end}
    framesPerSecond = {fps:?}
    timeCodesPerSecond = {fps:?}
)

def Xform "World" (
    references = @./usd/set.usda@</World>
    clips = {{
        dictionary default = {{
            string primPath = "/World"
            asset manifestAssetPath = @./usd/manifest.usda@
            asset[] assetPaths = [{clips}]
            double2[] active = [{active}]
        }}
    }}
) {{
}}
"##
        );
        folder.write("scene.usda", &text)
    }
}

/// A frame's time, in frames. That is its number, unless it is the last and the run ends between two frame times.
fn time_code(scene: &Scene, frame: u32) -> f64 {
    // Millionths leave out the rounding of the product.
    (scene.time.frame_time(frame) * scene.time.fps * 1e6).round() / 1e6
}

/// A free solid that has gone round a periodic side is shown within the domain, as the liquid is.
fn wrapped(pose: Pose, domain: Bounds) -> Pose {
    Pose { pivot: domain.centre() - pose.arm(domain.centre()), ..pose }
}
