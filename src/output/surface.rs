//! A [`Skin`] as a PLY or an OBJ file.

use std::io::{self, Write};

use glam::Vec3;

use super::skin::{Skin, Vertex};

impl Skin {
    /// `colors` has one for each material.
    pub fn write_ply(&self, file: &mut impl Write, colors: &[Vec3]) -> io::Result<()> {
        writeln!(
            file,
            "ply\nformat binary_little_endian 1.0\nelement vertex {}",
            self.vertices.len()
        )?;
        for name in ["x", "y", "z"] {
            writeln!(file, "property {} {name}", if self.is_far { "double" } else { "float" })?;
        }
        for name in ["nx", "ny", "nz", "vx", "vy", "vz"] {
            writeln!(file, "property float {name}")?;
        }
        for name in ["red", "green", "blue", "material"] {
            writeln!(file, "property uchar {name}")?;
        }
        writeln!(
            file,
            "element face {}\nproperty list uchar uint vertex_indices\nend_header",
            self.faces.len()
        )?;
        for &Vertex { position, normal, velocity, material } in &self.vertices {
            if self.is_far {
                file.write_all(position.to_array().map(f64::to_le_bytes).as_flattened())?;
            } else {
                file.write_all(position.as_vec3().to_array().map(f32::to_le_bytes).as_flattened())?;
            }
            let numbers = [normal, velocity].map(|vector| vector.to_array().map(f32::to_le_bytes));
            let color = colors[material.min(colors.len() - 1)] * 255.0;
            file.write_all(numbers.as_flattened().as_flattened())?;
            file.write_all(&color.round().extend(material as f32).to_array().map(|it| it as u8))?;
        }
        self.faces.iter().try_for_each(|face| {
            file.write_all(&[3])?;
            file.write_all(face.map(u32::to_le_bytes).as_flattened())
        })
    }

    pub fn write_obj(&self, file: &mut impl Write, name: &str) -> io::Result<()> {
        writeln!(file, "o {name}")?;
        for Vertex { position, normal: n, .. } in &self.vertices {
            let [x, y, z] = position
                .to_array()
                .map(|x| if self.is_far { x.to_string() } else { (x as f32).to_string() });
            writeln!(file, "v {x} {y} {z}\nvn {:.4} {:.4} {:.4}", n.x, n.y, n.z)?;
        }
        writeln!(file, "s 1")?;
        let mut faces = self.faces.iter().map(|face| face.map(|index| index + 1));
        faces.try_for_each(|[a, b, c]| writeln!(file, "f {a}//{a} {b}//{b} {c}//{c}"))
    }
}
