//! The liquid with all that it carries.

use super::declared::{Kind, Tracer};
use super::passage::Passage;
use super::start;
use super::transport::{Cargo, Sweep};
use crate::gpu::{Bindings, Field, bind};
use crate::grid::advection::Paths;
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Named, Span, Tiles, Units, fields};
use crate::grid::surface::Surface;
use crate::scene::Scene;

fields! {
    struct Liquid {
        surface: Surface,
        /// The fields of the scene's tracers.
        tracers: Named,
        /// Only with several materials.
        blend: Option<Field>,
        origin: Field,
    }
}

fn shore(band: &Tiles, surface: &Surface, solids: &Solids) -> Field {
    band.map("find_shore", bind![plane = surface.plane, solid = solids.solid])
}

fn blend(band: &Tiles, cargoes: &[Cargo]) -> Option<Field> {
    let mut shares = cargoes.iter().filter(|it| it.of.is_share()).peekable();
    let none = shares.peek().map(|_| band.zeros())?;
    Some(shares.fold(none, |so_far: Field, it| it.map(band, "add_to_blend", bind![so_far])))
}

/// The shares sum to 1, their detail fits them, and the blend is theirs.
fn settle(band: &Tiles, cargoes: &mut [Cargo], given: Bindings) -> Option<Field> {
    let count = cargoes.iter().filter(|it| it.of.is_share()).count();
    let shares = &mut cargoes[..count];
    if count > 1 {
        let add = |so_far: Field, it: &Cargo| it.map(band, "add_share", bind![so_far]);
        let whole = shares.iter().fold(band.zeros(), add);
        shares.iter_mut().for_each(|it| it.change(band, "normalise_share", bind![whole]));
    }
    let blend = blend(band, shares)?;
    for cargo in shares.iter_mut().filter(|it| !it.detail.is_empty()) {
        cargo.change_detail(band, "sharpen_detail", &[bind![blend], given].concat());
    }
    Some(blend)
}

impl Liquid {
    /// Within `surface`, as the scene gives it.
    pub fn start(
        band: &Tiles,
        (scene, units, tracers): (&Scene, &Units, &[Tracer]),
        surface: Surface,
        solids: &Solids,
    ) -> Self {
        let mut cargoes =
            Vec::from_iter(tracers.iter().map(|it| start::cargo(band, scene, units, it)));
        let blend = (!cargoes.is_empty()).then(|| {
            let passage = Passage::none(band, &surface.level_set);
            let named = [passage.named(), surface.named(), solids.named()].map(|it| it.bindings());
            let shore = shore(band, &surface, solids);
            let own = bind![shore, cell_velocity = passage.passage];
            let given = [&named.concat()[..], own].concat();
            cargoes.iter_mut().for_each(|it| it.carry(band, &[], &given));
            settle(band, &mut cargoes, &given)
        });
        let tracers = cargoes.into_iter().flat_map(Cargo::named).collect();
        Self { surface, tracers, blend: blend.flatten(), origin: band.zeros() }
    }

    fn cargoes<'a>(&self, tracers: &'a [Tracer]) -> Vec<Cargo<'a>> {
        tracers.iter().filter_map(|it| Cargo::among(&self.tracers, it)).collect()
    }

    /// The same, within a `surface` that has not moved.
    pub fn within(&self, surface: Surface) -> Self {
        let (tracers, blend, origin) =
            (self.tracers.clone(), self.blend.clone(), self.origin.clone());
        Self { surface, tracers, blend, origin }
    }

    /// After a step along `paths` that ends with `surface`. A scene with tracers has a `passage`.
    pub fn carried(
        &self,
        band: &Tiles,
        (tracers, span, cell): (&[Tracer], Span, f64),
        (surface, paths, passage): (Surface, &Paths, Option<Passage>),
        solids: &Solids,
    ) -> Self {
        let named = [passage.named(), surface.named(), solids.named()].map(|it| it.bindings());
        let own = bind![
            source = self.origin,
            old_plane = self.surface.plane,
            departure = paths.departure
        ];
        let origin = band.map("carry_origin", &[&named.concat()[..], own].concat());
        if passage.is_none() {
            return Self { origin, ..self.within(surface) };
        }
        let mut given = [named.concat(), paths.halfway.named().bindings()].concat();
        let shore = shore(band, &surface, solids);
        given.extend_from_slice(bind![shore]);
        given.extend(self.blend.as_ref().map(|it| ("blend", it.resource())));
        let (mut cargoes, sweeps) =
            (self.cargoes(tracers), Sweep::all(band.layout.dimension, span, cell));
        cargoes.iter_mut().for_each(|it| it.carry(band, &sweeps, &given));
        let blend = settle(band, &mut cargoes, &given);
        Self {
            surface,
            tracers: cargoes.into_iter().flat_map(Cargo::named).collect(),
            blend,
            origin,
        }
    }

    /// Makes the blend that of the shares.
    pub fn mix(&mut self, band: &Tiles, tracers: &[Tracer]) {
        self.blend = blend(band, &self.cargoes(tracers));
    }

    /// The tracers' fields, with detail for every share.
    pub fn shown(&self, band: &Tiles, tracers: &[Tracer], solids: &Solids) -> Named {
        let mut cargoes = self.cargoes(tracers);
        for cargo in cargoes.iter_mut().filter(|it| matches!(it.of.kind, Kind::Sharp)) {
            let shore = shore(band, &self.surface, solids);
            cargo.change_detail(
                band,
                "draw_detail",
                &[&self.named().bindings()[..], bind![shore]].concat(),
            );
        }
        cargoes.into_iter().flat_map(Cargo::named).collect()
    }
}
