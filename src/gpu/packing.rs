//! How named quantities are packed into a field's `vec4f`.
//!
//! | Declaration | Gives |
//! |---|---|
//! | `#field plane { slope: xyz, height: w }` | the struct `Plane`, and the quantities `plane.slope` and `plane.height` |
//! | `#field heat: x` | a plain `f32`, and the quantity `heat` |
//! | `#field heat: x = 293` | the same with a default. It is stored less that, so a zeroed field reads as 293 |
//!
//! Each also gives `pack_NAME` and `unpack_NAME`, in a part that has the struct's name.

use std::ops::{Add, Range};

use super::texture::Texel;

const LANES: &str = "xyzw";

/// One quantity in a field.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    /// With the field's name in front.
    pub name: String,
    pub lanes: Range<usize>,
    pub default: Option<f32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Packing {
    pub name: String,
    pub channels: Vec<Channel>,
}

impl Channel {
    /// `text` is like `xyz` or `x = 1`.
    fn parse(name: String, text: &str) -> Option<Self> {
        let (lanes, default) = match text.split_once('=') {
            Some((lanes, default)) => (lanes.trim(), Some(default.trim().parse().ok()?)),
            None => (text.trim(), None),
        };
        let first = LANES.find(lanes).filter(|_| !lanes.is_empty())?;
        Some(Self { name, lanes: first..first + lanes.len(), default })
    }

    /// Its name in the struct, unless it is the whole field.
    pub fn member(&self) -> Option<&str> {
        self.name.split_once('.').map(|(_, member)| member)
    }

    fn wgsl_type(&self) -> &'static str {
        ["f32", "vec2f", "vec3f", "vec4f"][self.lanes.len() - 1]
    }

    pub fn component<T: Copy + From<f32> + Add<Output = T>>(
        &self,
        texel: &[T; 4],
        index: usize,
    ) -> T {
        let stored = texel[self.lanes.clone()][index];
        self.default.map_or(stored, |default| stored + default.into())
    }

    pub fn get<T: Copy + From<f32> + Add<Output = T>, const N: usize>(
        &self,
        texel: &[T; 4],
    ) -> [T; N] {
        assert_eq!(self.lanes.len(), N, "the width of {}", self.name);
        std::array::from_fn(|index| self.component(texel, index))
    }

    pub fn scalar<T: Copy + From<f32> + Add<Output = T>>(&self, texel: &[T; 4]) -> T {
        let [value] = self.get(texel);
        value
    }

    pub fn set<const N: usize>(&self, texel: &mut Texel, values: [f32; N]) {
        let stored = values.map(|value| value - self.default.unwrap_or(0.0));
        texel[self.lanes.clone()].copy_from_slice(&stored);
    }
}

impl Packing {
    /// `text` is what follows `#field`, without comments. `None` if it is malformed, or uses a lane twice.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (name, rest) = text.split_at(text.find([':', '{'])?);
        let name = name.trim().to_owned();
        let channels = match rest.strip_prefix(':') {
            Some(lanes) => vec![Channel::parse(name.clone(), lanes)?],
            None => {
                let members = rest.trim().strip_prefix('{')?.strip_suffix('}')?.split(',');
                let channel = |member: &str| {
                    let (member, lanes) = member.split_once(':')?;
                    Channel::parse(format!("{name}.{}", member.trim()), lanes)
                };
                members.filter(|it| !it.trim().is_empty()).map(channel).collect::<Option<_>>()?
            }
        };
        let is_in_order = channels.windows(2).all(|pair| pair[0].lanes.end <= pair[1].lanes.start);
        (is_in_order && !channels.is_empty()).then_some(Self { name, channels })
    }

    /// The name in CamelCase.
    pub fn part(&self) -> String {
        self.name.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
    }

    /// The one quantity of a field that has no struct.
    pub fn whole(&self) -> Option<&Channel> {
        self.channels.iter().find(|channel| channel.member().is_none())
    }

    /// The type that kernels see.
    pub fn wgsl_type(&self) -> String {
        self.whole().map_or_else(|| self.part(), |channel| channel.wgsl_type().into())
    }

    pub(super) fn wgsl(&self) -> String {
        let (name, own_type) = (&self.name, self.wgsl_type());
        let (mut members, mut unpacked, mut packed) = (Vec::new(), Vec::new(), Vec::new());
        let mut lane = 0;
        for channel in &self.channels {
            let shift =
                |sign: char| channel.default.map_or(String::new(), |it| format!(" {sign} {it:?}"));
            let path = channel.member().map_or(String::new(), |member| format!(".{member}"));
            members.extend(channel.member().map(|it| format!("{it}: {}", channel.wgsl_type())));
            unpacked.push(format!("t.{}{}", &LANES[channel.lanes.clone()], shift('+')));
            packed.extend((lane..channel.lanes.start).map(|_| "0.0".into()));
            packed.push(format!("v{path}{}", shift('-')));
            lane = channel.lanes.end;
        }
        packed.extend((lane..LANES.len()).map(|_| "0.0".into()));
        let [members, unpacked, packed] = [members, unpacked, packed].map(|list| list.join(", "));
        let declaration = if members.is_empty() {
            members
        } else {
            format!("struct {own_type} {{ {members} }}\n")
        };
        format!(
            "{declaration}fn unpack_{name}(t: vec4f) -> {own_type} {{ return {own_type}({unpacked}); }}\n\
             fn pack_{name}(v: {own_type}) -> vec4f {{ return vec4f({packed}); }}\n"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zeroed_texel_reads_as_the_defaults() {
        let packing = Packing::parse("heat { flux: xy, kelvin: w = 293 }").unwrap();
        let [flux, kelvin] = &packing.channels[..] else { panic!("{packing:?}") };
        let mut texel = [0.0; 4];
        assert_eq!((flux.get(&texel), kelvin.scalar(&texel)), ([0.0; 2], 293.0));
        kelvin.set(&mut texel, [300.0]);
        flux.set(&mut texel, [1.0, 2.0]);
        assert_eq!(texel, [1.0, 2.0, 0.0, 7.0]);
        assert!(packing.wgsl().contains("Heat(t.xy, t.w + 293.0)"));
        assert!(packing.wgsl().contains("vec4f(v.flux, 0.0, v.kelvin - 293.0)"));
    }

    #[test]
    fn lanes_that_overlap_or_do_not_exist_are_refused() {
        for text in ["a { b: xyz, c: z }", "a: xz", "a: q", "a {}", "a: x = hot"] {
            assert!(Packing::parse(text).is_none(), "{text}");
        }
    }
}
