//! Sums over the scene's probes. Those whose shapes differ only in their numbers share a kernel, and each visits only the tiles
//! within its bounds.

use std::sync::LazyLock;

use crate::gpu::bind;
use crate::gpu::{Bindings, Buffer, Engine, uniform};
use crate::grid::solids::Shapes;
use crate::grid::storage::{BAND, Block, Reduction, Tiles, Total, Units};
use crate::scene::{MAX_OBJECTS, Scene};

/// No part of a cell is in a probe that is further than this from its centre, in cells.
const REACH: f64 = 1.5;

static KERNELS: LazyLock<Vec<String>> =
    LazyLock::new(|| (0..MAX_OBJECTS).map(|kind| format!("probes_{kind}")).collect());

uniform! {
    /// Some of one probe's tiles, for one workgroup, and where that probe's numbers begin.
    struct ProbeChunk {
        first: u32,
        end: u32,
        first_number: u32,
        /// How many chunks there are. Only the first one says.
        count: u32,
    }
}

/// The code that some probes share, which has `count` numbers to be filled in. Then each one's place in the scene, and all their numbers.
struct Kind {
    code: String,
    count: usize,
    members: Vec<usize>,
    numbers: Vec<f32>,
}

fn kinds(scene: &Scene) -> Vec<Kind> {
    let mut kinds: Vec<Kind> = Vec::new();
    for (index, probe) in scene.probes.iter().enumerate() {
        let mut shapes = Shapes::new(scene, "shape");
        let function = shapes.function(&probe.shape);
        let (code, numbers) = hoisted(&format!(
            "{}fn probe_distance(p: vec3f) -> f32 {{ return {function}(p); }}\n",
            shapes.code
        ));
        let kind = kinds.iter().position(|kind| kind.code == code).unwrap_or_else(|| {
            kinds.push(Kind {
                code,
                count: numbers.len(),
                members: Vec::new(),
                numbers: Vec::new(),
            });
            kinds.len() - 1
        });
        kinds[kind].members.push(index);
        kinds[kind].numbers.extend(numbers);
    }
    kinds
}

/// `code` with each [number](crate::expression::wgsl_number) in it read from the array `numbers`, and those.
fn hoisted(code: &str) -> (String, Vec<f32>) {
    let (mut text, mut numbers) = (String::new(), Vec::new());
    for piece in code.split_inclusive([' ', ',', ';', '(', ')']) {
        let number = piece[..piece.len() - 1].strip_suffix('f').and_then(|it| it.parse().ok());
        match number.filter(|it: &f32| it.is_finite()) {
            None => text += piece,
            Some(number) => {
                text += &format!("numbers[{}]{}", numbers.len(), &piece[piece.len() - 1..]);
                numbers.push(number);
            }
        }
    }
    (text, numbers)
}

/// A kernel for each kind.
pub(crate) fn wgsl(scene: &Scene) -> String {
    let kernel = |(Kind { code, count, .. }, name): (Kind, &String)| {
        let loads = String::from_iter(
            (0..count).map(|k| format!("numbers[{k}] = probe_numbers[first + {k}u]; ")),
        );
        format!(
            "#kernel {name}\n#import probe shapes\n{code}var<private> numbers: array<f32, {}>;\nfn load_numbers(first: u32) {{ {loads}}}\n",
            count.max(1)
        )
    };
    let kernels = String::from_iter(kinds(scene).into_iter().zip(KERNELS.iter()).map(kernel));
    format!("{}#part probe_reach\nconst PROBE_REACH = {REACH:?};\n{kernels}", ProbeChunk::wgsl())
}

pub(crate) struct Probes(Vec<Group>);

/// The probes of one kind.
struct Group {
    kernel: &'static str,
    /// How many numbers each has.
    count: usize,
    members: Vec<Member>,
    numbers: Buffer,
    chunks: Buffer,
    tiles: Buffer,
    partials: Buffer,
}

struct Member {
    index: usize,
    /// The places of the tiles that it may reach.
    places: Block,
    /// How many chunks it last had.
    chunks: usize,
}

impl Probes {
    pub fn new(band: &Tiles, scene: &Scene, units: &Units) -> Self {
        let member = |index: usize| {
            let room = scene.domain.bounds.grown(BAND * units.cell);
            let own =
                scene.probes[index].shape.bounds().grown(REACH * units.cell).intersection(room);
            let [min, max] = [own.min, own.max].map(|corner| {
                band.layout.tile_of(units.cells(corner).floor().as_ivec3()) * band.layout.axes()
            });
            Member { index, places: Block { min, max }, chunks: 0 }
        };
        let group = |(kind, kernel): (Kind, &'static String)| {
            let engine: &Engine = band.engine();
            let numbers = engine.buffer::<f32>(kind.numbers.len());
            engine.write(&numbers, 0, &kind.numbers);
            let [chunks, tiles, partials] = [(); 3].map(|()| engine.buffer::<Reduction>(1));
            let members = kind.members.into_iter().map(member).collect();
            Group { kernel, count: kind.count, members, numbers, chunks, tiles, partials }
        };
        Self(kinds(scene).into_iter().zip(KERNELS.iter()).map(group).collect())
    }

    /// Starts the sums over these `fields`.
    pub fn begin(&mut self, band: &Tiles, fields: Bindings) {
        self.0.iter_mut().for_each(|group| group.begin(band, fields));
    }

    /// What must then be read back: buffers, with their counts of partial results.
    pub fn partials(&self) -> impl Iterator<Item = (&Buffer, usize)> {
        self.0.iter().map(|group| (&group.partials, group.members.iter().map(|it| it.chunks).sum()))
    }

    /// Each probe's total, in the scene's order, from what was read.
    pub fn totals(&self, read: &[Vec<Reduction>]) -> Vec<Total> {
        let mut totals = Vec::new();
        for (group, partials) in self.0.iter().zip(read) {
            let mut rest = partials.iter();
            totals.extend(
                group.members.iter().map(|it| (it.index, Total::of(rest.by_ref().take(it.chunks)))),
            );
        }
        totals.sort_by_key(|&(index, _)| index);
        totals.into_iter().map(|(_, total)| total).collect()
    }
}

impl Group {
    fn begin(&mut self, band: &Tiles, fields: Bindings) {
        let (engine, mut chunks, mut tiles) = (band.engine(), Vec::new(), Vec::new());
        for (place, member) in self.members.iter_mut().enumerate() {
            let (first, before) = (tiles.len(), chunks.len());
            tiles.extend(band.within(member.places).map(|number| number as u32));
            let length = band.tiles_per_partial();
            chunks.extend((first..tiles.len()).step_by(length).map(|first| ProbeChunk {
                first: first as u32,
                end: tiles.len().min(first + length) as u32,
                first_number: (place * self.count) as u32,
                count: 0,
            }));
            member.chunks = chunks.len() - before;
        }
        let count = chunks.len() as u32;
        chunks.iter_mut().take(1).for_each(|first| first.count = count);
        engine.make_room::<ProbeChunk>(&mut self.chunks, chunks.len());
        engine.make_room::<Reduction>(&mut self.partials, chunks.len());
        engine.make_room::<u32>(&mut self.tiles, tiles.len());
        engine.write(&self.chunks, 0, &chunks);
        engine.write(&self.tiles, 0, &tiles);
        let own = bind![
            probe_chunks = self.chunks,
            probe_tiles = self.tiles,
            probe_numbers = self.numbers,
            partials = self.partials
        ];
        let [] = band.run_groups(self.kernel, chunks.len(), &[&own[..], fields].concat());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn probes_that_differ_only_in_numbers_share_a_kernel() {
        let text = "
            domain = { min = [0, 0], max = [1, 1], resolution = 8 }
            time.end = 1
            liquid = [{ material = 'water', shape.implicit = 'y - 0.5' }]
            probe = [
                { name = 'a', shape.sphere = { center = [0.5, 0.25], radius = 0.125 } },
                { name = 'b', shape.implicit = 'x^2 - 0.3*y' },
                { name = 'c', shape.sphere = { center = [-0.25, 1e-3], radius = 2 } },
                { name = 'd', shape.implicit = 'x^3 - 0.7*y' },
            ]";
        let kinds = kinds(&Scene::parse("test", text, &[]).unwrap());
        assert_eq!(Vec::from_iter(kinds.iter().map(|it| &it.members[..])), [[0, 2], [1, 3]]);
        assert_eq!(kinds[0].numbers, [4.0, 2.0, 0.0, 1.0, -2.0, 8e-3, 0.0, 16.0]);
    }
}
