//! A [`Skin`] as a PLY or an OBJ file.

use std::io::{self, Write};

use glam::DVec3;

use super::skin::{Skin, Vertex};

impl Skin {
    fn write_point(&self, file: &mut impl Write, point: DVec3) -> io::Result<()> {
        if self.is_far {
            file.write_all(point.to_array().map(f64::to_le_bytes).as_flattened())
        } else {
            file.write_all(point.as_vec3().to_array().map(f32::to_le_bytes).as_flattened())
        }
    }

    pub fn write_ply(&self, file: &mut impl Write) -> io::Result<()> {
        writeln!(
            file,
            "ply\nformat binary_little_endian 1.0\nelement vertex {}",
            self.vertices.len()
        )?;
        let place = if self.is_far { "double" } else { "float" };
        for name in ["x", "y", "z"] {
            writeln!(file, "property {place} {name}")?;
        }
        for name in ["nx", "ny", "nz", "vx", "vy", "vz"] {
            writeln!(file, "property float {name}")?;
        }
        for name in ["red", "green", "blue", "material"] {
            writeln!(file, "property uchar {name}")?;
        }
        writeln!(file, "property float age")?;
        for name in ["rest_x", "rest_y", "rest_z"] {
            writeln!(file, "property {place} {name}")?;
        }
        writeln!(
            file,
            "element face {}\nproperty list uchar uint vertex_indices\nend_header",
            self.faces.len()
        )?;
        for &Vertex { position, normal, velocity, material, color, rest, age } in &self.vertices {
            self.write_point(file, position)?;
            let numbers = [normal, velocity].map(|vector| vector.to_array().map(f32::to_le_bytes));
            let color = color * 255.0;
            file.write_all(numbers.as_flattened().as_flattened())?;
            file.write_all(&color.round().extend(material as f32).to_array().map(|it| it as u8))?;
            file.write_all(&age.to_le_bytes())?;
            self.write_point(file, rest)?;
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
