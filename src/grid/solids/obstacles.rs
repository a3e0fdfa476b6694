//! The solids' fields. They are worked out afresh only where they can have changed.

use super::free::Neighbourhood;
use super::inflows::{Nozzle, surroundings};
use super::shapes;
use crate::geometry::Bounds;
use crate::gpu::{Buffer, Engine, Field, GpuError, Resource, bind, uniform};
use crate::grid::storage::{
    Band, Fields, Named, Tile, Tiles, Units, fields, touched, vector, wetting,
};
use crate::rigid;
use crate::scene::{PLUG, Scene, Solid};

uniform! {
    /// Where a solid is, and how it moves.
    struct Body {
        pivot: [f32; 4],
        rest_pivot: [f32; 4],
        /// The quaternion that turns it back to how it started.
        unturn_vector: [f32; 3],
        unturn_scalar: f32,
        /// At the end of the step, and over it.
        velocity: [f32; 4],
        spin: [f32; 3],
        suction: f32,
        mean_velocity: [f32; 4],
        mean_spin: [f32; 4],
        /// The velocity of its surface along itself.
        belt: [f32; 3],
        /// The cosine of the contact angle.
        wetting: f32,
        /// Of a free solid that is a sphere or a box: the box that it is, from its pivot, once that is grown by `rounding`.
        core_min: [f32; 3],
        rounding: f32,
        core_max: [f32; 3],
        is_free: u32,
        /// See [`Solid::thickening`].
        thickening: f32,
        /// About how deep the liquid is that a free solid sets moving, if there is no end to it.
        wake: f32,
        padding: [f32; 2],
    }
}

impl Body {
    /// As it is at the end of a `span`. If it is free, it has got there as `body`.
    fn new(
        (scene, units): (&Scene, &Units),
        solid: &Solid,
        body: Option<&rigid::Body>,
        span @ [start, end]: [f64; 2],
    ) -> Self {
        let (motion, middle) = (&solid.motion, start.midpoint(end));
        let (pose, [[velocity, spin], [mean_velocity, mean_spin]]) = match body {
            None => (motion.pose(end), [motion.last_twist(span), motion.twist(middle)]),
            Some(body) => {
                let twists = [body.twist(), body.twist_after(middle - start)];
                (body.kinematics(scene).pose, twists.map(|it| rigid::parts(&it)))
            }
        };
        let cells = |metres: f64| (metres / units.cell) as f32;
        let (core, rounding) =
            solid.shape.as_rounded_box().unwrap_or((Bounds::point(pose.pivot), 0.0));
        let [core_min, core_max] = [core.min, core.max]
            .map(|it| shapes::snapped((it - pose.rest_pivot) / units.cell).as_vec3().into());
        let free = solid.free.as_deref();
        Self {
            pivot: vector(units.cells(pose.pivot)),
            rest_pivot: vector(units.cells(pose.rest_pivot)),
            unturn_vector: pose.unturn.xyz().as_vec3().into(),
            unturn_scalar: pose.unturn.w as f32,
            velocity: vector(velocity / units.cell),
            spin: spin.as_vec3().into(),
            suction: (solid.suction / units.cell) as f32,
            mean_velocity: vector(mean_velocity / units.cell),
            mean_spin: vector(mean_spin),
            belt: (solid.surface_velocity / units.cell).as_vec3().into(),
            wetting: wetting(solid.contact_angle),
            core_min,
            rounding: cells(rounding),
            core_max,
            is_free: free.is_some().into(),
            thickening: cells(solid.thickening()),
            wake: free.map_or(0.0, |it| cells(wake(it.bounds))),
            padding: [0.0; 2],
        }
    }
}

/// An added mass, over the density and the area that faces the motion. That is about a quarter of the width for a
/// sphere and for a round plate, and nearly a half for their sections in 2D.
fn wake(bounds: Bounds) -> f64 {
    let size = bounds.size();
    if size.z == 0.0 {
        0.45 * size.max_element()
    } else {
        0.25 * (size.element_sum() - size.max_element() - size.min_element())
    }
}

/// What the shapes' code reads. Any kernel may bind these.
pub(crate) struct SolidTables {
    bodies: Buffer,
    nozzles: Buffer,
    distances: Buffer,
}

impl SolidTables {
    pub fn new(engine: &Engine, scene: &Scene) -> Self {
        Self {
            bodies: engine.buffer::<Body>(scene.solids.len()),
            nozzles: engine.buffer::<Nozzle>(scene.inflows.len()),
            distances: shapes::distances(engine, scene),
        }
    }

    pub fn bindings(&self) -> [(&'static str, Resource); 3] {
        let Self { bodies, nozzles, distances } = self;
        bind![bodies, nozzles, distances].clone()
    }
}

fields! {
    struct Solids {
        solid: Field,
        inflow: Field,
        fluid_face: Field,
        fluid_edge: Field,
        /// Only with free solids.
        near_bodies: Option<Field>,
    }
}

/// Keeps the [`Solids`] up to date, in place.
pub(crate) struct Obstacles {
    pub fields: Solids,
    tables: SolidTables,
    near_inflows: Tiles,
    /// Only with free solids.
    neighbourhood: Option<Neighbourhood>,
}

impl Obstacles {
    /// `band` must hold the tiles round the inflows, as it always will.
    pub fn new(
        band: &Tiles,
        scene: &Scene,
        units: &Units,
        tables: SolidTables,
    ) -> Result<Self, GpuError> {
        // Where the scene moves anything, the whole band is worked out afresh.
        let still = scene.inflows.iter().filter(|_| !scene.has_driven_motion());
        let blocks = still.map(|inflow| surroundings(inflow, units, &band.layout, 0.0));
        let places = touched(&band.layout, blocks).into_iter();
        let mut near_inflows = band.subset();
        near_inflows
            .assign(places.map(|place| Tile { place, slot: band.slot(place) }).collect())?;
        let [solid, inflow, fluid_face, fluid_edge] =
            [(); 4].map(|()| band.engine().field(&band.pool));
        let neighbourhood = scene.has_free_solids().then(|| Neighbourhood::new(band));
        let near_bodies = scene.has_free_solids().then(|| band.engine().field(&band.pool));
        let fields = Solids { solid, inflow, fluid_face, fluid_edge, near_bodies };
        Ok(Self { fields, tables, near_inflows, neighbourhood })
    }

    /// Puts the solids where they are at `end`, with the inflows as they are from `start`.
    pub fn update(
        &mut self,
        band: &Band,
        (scene, units): (&Scene, &Units),
        free: &[rigid::Body],
        [start, end]: [f64; 2],
    ) -> Result<(), GpuError> {
        let engine = band.tiles.engine();
        let body = |(index, solid)| {
            let own = free.iter().find(|body| body.solid == index);
            Body::new((scene, units), solid, own, [start, end])
        };
        let bodies: Vec<Body> = scene.solids.iter().enumerate().map(body).collect();
        let nozzle = |(index, inflow)| {
            Nozzle::new(inflow, index, units, scene.domain.dimension, [start, end])
        };
        let nozzles: Vec<Nozzle> = scene.inflows.iter().enumerate().map(nozzle).collect();
        engine.write(&self.tables.bodies, 0, &bodies);
        engine.write(&self.tables.nozzles, 0, &nozzles);
        if let Some((neighbourhood, near_bodies)) =
            self.neighbourhood.as_mut().zip(self.fields.near_bodies.as_ref())
        {
            neighbourhood.follow(band, (scene, units), free, near_bodies)?;
        }
        let changed = self.changing(band, scene);
        self.measure_fractions(changed);
        for tiles in [changed, &self.near_inflows] {
            let [] = tiles.run("solid_motion", &self.fields.named().bindings());
        }
        Ok(())
    }

    /// The tiles whose fields the last update can have changed.
    pub fn changing<'a>(&'a self, band: &'a Band, scene: &Scene) -> &'a Tiles {
        match &self.neighbourhood {
            _ if scene.has_driven_motion() => &band.tiles,
            Some(neighbourhood) => &neighbourhood.tiles,
            None => &band.fresh,
        }
    }

    /// The tiles round the free solids, if there are any.
    pub fn near_free_solids(&self) -> Option<&Tiles> {
        self.neighbourhood.as_ref().map(|it| &it.tiles)
    }

    /// Has the next update look for free solids in all of `band`.
    pub fn forget(&mut self, band: &Tiles) {
        self.neighbourhood.iter_mut().for_each(|it| it.forget(band));
    }

    pub fn measure_fractions(&self, tiles: &Tiles) {
        let [] = tiles.run("solid_fractions", &self.fields.named().bindings());
    }

    /// The fields that a checkpoint must hold, since they depend on when their tiles were last renewed.
    pub fn lasting(&self) -> Named {
        let Solids { solid, inflow, .. } = &self.fields;
        Named::from_iter([("solid", solid.clone()), ("inflow", inflow.clone())])
    }
}

/// Bounds on the speed of any driven solid or moving inflow, and of any inflow, within `region` over a `span` of time, in m/s.
pub(crate) fn speeds(scene: &Scene, region: Bounds, span @ [time, _]: [f64; 2]) -> [f64; 2] {
    let farthest = |bounds: Bounds, pivot| {
        bounds.corners().map(|c| c.distance(pivot)).into_iter().fold(0.0, f64::max)
    };
    let solids = scene.solids.iter().map(|solid| {
        let (motion, own) = (&solid.motion, solid.shape.bounds().flattened(scene.dimension()));
        let region = if region.is_empty() { scene.domain.bounds } else { region };
        let arm = farthest(own, motion.pivot).min(farthest(region, motion.pose(time).pivot));
        let driven = if solid.free.is_some() { 0.0 } else { motion.speed(span, arm) };
        driven + solid.surface_velocity.length() + solid.suction
    });
    let inflows = scene.inflows.iter().map(|inflow| {
        let jet =
            inflow.speed_over([time; 2]).max(inflow.last_speed([time, inflow.steady_until(span)]));
        let nozzle = inflow.motion.speed(span, inflow.radius + PLUG[0] * scene.domain.cell);
        [if nozzle > 0.0 { jet + nozzle } else { 0.0 }, jet + nozzle]
    });
    inflows.fold([solids.fold(0.0, f64::max), 0.0], |most, own| [0, 1].map(|k| most[k].max(own[k])))
}
