//! Lays the [relief](super::forms::Relief) over each sheet: the surfaces that part the same two bodies with the same
//! tension. Where sheets meet there is none across their seam, since their pulls truly differ there.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::forms::{PrescribeFields, ReliefFields, TensionFields};
use super::layout::Layout;
use super::terms::Term;
use crate::fem::{Shape, Side};
use crate::scene::SteadyScene;
use crate::scene::steady::{Contact, ContactLine};

/// The nodes at which a sheet meets another, or ends with no pull. Periodic twins count as one.
fn seams(scene: &SteadyScene, sheet: &[usize], lines: &[&ContactLine]) -> HashSet<usize> {
    let root = |node: usize| scene.outline.twins.root(node);
    // An end of a side is known by its last node, which in 3D is its middle.
    let mut ends: HashMap<usize, Vec<usize>> = HashMap::new();
    for side in sheet.iter().map(|&index| &scene.outline.sides[index].1) {
        for end in side.shape.sides() {
            let nodes = Vec::from_iter(end.iter().map(|&local| root(side.nodes[local])));
            if ends.remove(&nodes[nodes.len() - 1]).is_none() {
                ends.insert(nodes[nodes.len() - 1], nodes);
            }
        }
    }
    for last in lines.iter().filter_map(|line| scene.outline.end(line).pop()) {
        ends.remove(&root(last));
    }
    ends.into_values().flatten().collect()
}

/// By node, the entries of its traction's components.
type Tractions = HashMap<usize, Vec<usize>>;

/// A sheet's unknowns, by node.
#[derive(Default)]
struct Unknowns {
    tractions: Tractions,
    pressures: HashMap<usize, usize>,
}

impl Layout<'_> {
    /// Liquid at rest has [friction](super::forms::Stillness) in their place, which takes no unknowns.
    pub(super) fn add_reliefs(&mut self) {
        if !self.scene.is_at_rest {
            let shared = self.along_junctions();
            self.sheets().iter().for_each(|sheet| self.add_relief(sheet, &shared));
        }
    }

    /// Each with its sides, as indices into the outline's.
    fn sheets(&self) -> Vec<Vec<usize>> {
        let scene = self.scene;
        let setups = Vec::from_iter(scene.waypoints().flat_map(|values| scene.setup_at(&values)));
        let mut sheets: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for index in self.surfaces() {
            let (boundary, side) = &scene.outline.sides[index];
            let tensions = setups.iter().map(|setup| setup.surface_tension(*boundary, side.region));
            if tensions.clone().any(|it| it > 0.0) {
                let kind = (self.parted(side), Vec::from_iter(tensions.map(f64::to_bits)));
                sheets.entry(kind).or_default().push(index);
            }
        }
        sheets.into_values().collect()
    }

    /// In 3D, the traction that three sheets share where they meet. It is held to the direction of their line.
    fn along_junctions(&mut self) -> Tractions {
        let mut tractions = Tractions::new();
        for (node, sides) in self.junctions().into_iter().filter(|_| self.scene.mesh.dimension == 3)
        {
            if self.is_driven[node] {
                continue;
            }
            let traction = Vec::from([(); 3].map(|()| self.unknowns.add(0.0)));
            for (_, normal) in sides {
                let (d, m) = (self.constant(normal), vec![self.unknowns.add(0.0)]);
                self.add(
                    Term::Plane,
                    Shape::Point,
                    PrescribeFields { a: vec![self.zero; 3], w: traction.clone(), d, m },
                );
            }
            tractions.insert(node, traction);
        }
        tractions
    }

    fn add_relief(&mut self, sheet: &[usize], shared: &Tractions) {
        let (scene, entries) = (self.scene, self.entries);
        let is_own = |line: &&ContactLine| {
            line.contact != Contact::Sliding && sheet.binary_search(&line.surface).is_ok()
        };
        let lines = Vec::from_iter(scene.outline.contact_lines.iter().filter(is_own));
        let (own, root) = (self.unknowns_of(sheet, &seams(scene, sheet, &lines)), |node: usize| {
            scene.outline.twins.root(node)
        });
        let (zero, axes) = (self.zero, 0..scene.mesh.dimension);
        let tractions = |nodes: &[usize]| {
            let entry = |node, axis: usize| {
                own.tractions
                    .get(&root(node))
                    .or(shared.get(&root(node)))
                    .map_or(zero, |it| it[axis])
            };
            Vec::from_iter(
                axes.clone().flat_map(|axis| nodes.iter().map(move |&node| entry(node, axis))),
            )
        };
        for &(boundary, Side { shape, ref nodes, region, beyond, .. }) in
            sheet.iter().map(|&it| &scene.outline.sides[it])
        {
            let is_inner = |node: &usize| own.pressures.contains_key(&root(*node));
            let inner = nodes.iter().copied().rfind(is_inner);
            let sources = Vec::from_iter(
                nodes.iter().map(|node| inner.filter(|_| !is_inner(node)).unwrap_or(*node)),
            );
            let s = sources
                .iter()
                .map(|&node| own.pressures.get(&root(node)).map_or(zero, |&it| it))
                .collect();
            let ([x, source], t) =
                ([nodes, &sources].map(|it| entries.position.of(it)), tractions(nodes));
            self.add(
                Term::Tension { boundary, region },
                shape,
                TensionFields { x: x.clone(), u: t.clone() },
            );
            let fields = ReliefFields { x, u: entries.velocity.of(nodes), t, s, source };
            self.add(Term::Relief { region, beyond }, shape, fields);
        }
        lines.iter().for_each(|line| self.add_pull(line, tractions(&self.starting_with(line))));
    }

    /// A node has a pressure of its own just where it can move to balance that.
    fn unknowns_of(&mut self, sheet: &[usize], seams: &HashSet<usize>) -> Unknowns {
        let (outline, mut own, mut seen) =
            (&self.scene.outline, Unknowns::default(), HashSet::new());
        let nodes = sheet.iter().flat_map(|&index| &outline.sides[index].1.nodes);
        for node in nodes.map(|&node| outline.twins.root(node)).filter(|&node| seen.insert(node)) {
            if self.is_driven[node] || seams.contains(&node) {
                continue;
            }
            let traction = (0..self.scene.mesh.dimension).map(|_| self.unknowns.add(0.0));
            own.tractions.insert(node, traction.collect());
            if !self.is_held[node] {
                own.pressures.insert(node, self.unknowns.add(0.0));
            }
        }
        own
    }
}
