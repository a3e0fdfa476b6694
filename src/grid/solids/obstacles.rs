//! The solids' fields. They are worked out afresh only where they can have changed.

use super::inflows::{Nozzle, PLUG, surroundings};
use super::shapes;
use crate::geometry::Bounds;
use crate::gpu::{Buffer, Engine, Field, GpuError, Resource, bind, uniform};
use crate::grid::storage::{Band, Named, Tile, Tiles, Units, fields, touched, vector, wetting};
use crate::scene::{Scene, Solid};

uniform! {
    /// Where a solid is, and how it moves.
    struct Body {
        pivot: [f32; 4],
        rest_pivot: [f32; 4],
        /// The quaternion that turns it back to how it started.
        unturn_vector: [f32; 3],
        unturn_scalar: f32,
        velocity: [f32; 4],
        spin: [f32; 3],
        suction: f32,
        /// The velocity of its surface along itself.
        belt: [f32; 3],
        /// The cosine of the contact angle.
        wetting: f32,
    }
}

impl Body {
    fn new(solid: &Solid, units: &Units, time: f64) -> Self {
        let (pose, [velocity, spin]) = (solid.motion.pose(time), solid.motion.twist(time));
        Self {
            pivot: vector(units.cells(pose.pivot)),
            rest_pivot: vector(units.cells(pose.rest_pivot)),
            unturn_vector: pose.unturn.xyz().as_vec3().into(),
            unturn_scalar: pose.unturn.w as f32,
            velocity: vector(velocity / units.cell),
            spin: spin.as_vec3().into(),
            suction: (solid.suction / units.cell) as f32,
            belt: (solid.surface_velocity / units.cell).as_vec3().into(),
            wetting: wetting(solid.contact_angle),
        }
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
    }
}

/// Keeps the [`Solids`] up to date, in place.
pub(crate) struct Obstacles {
    pub fields: Solids,
    tables: SolidTables,
    near_inflows: Tiles,
}

impl Obstacles {
    /// `band` must hold the tiles round the inflows, as it always will.
    pub fn new(
        band: &Tiles,
        scene: &Scene,
        units: &Units,
        tables: SolidTables,
    ) -> Result<Self, GpuError> {
        // Where anything moves, the whole band is worked out afresh.
        let still = scene.inflows.iter().filter(|_| !scene.has_moving_solids());
        let blocks = still.map(|inflow| surroundings(inflow, units, &band.layout, 0.0));
        let places = touched(&band.layout, blocks).into_iter();
        let mut near_inflows = band.subset();
        near_inflows
            .assign(places.map(|place| Tile { place, slot: band.slot(place) }).collect())?;
        let [solid, inflow, fluid_face, fluid_edge] =
            [(); 4].map(|()| band.pool.take(band.engine().gpu()));
        Ok(Self { fields: Solids { solid, inflow, fluid_face, fluid_edge }, tables, near_inflows })
    }

    /// Puts the solids where they are at `end`, with the inflows as they are from `start`.
    pub fn update(&self, band: &Band, scene: &Scene, units: &Units, [start, end]: [f64; 2]) {
        let engine = band.tiles.engine();
        let bodies: Vec<Body> =
            scene.solids.iter().map(|solid| Body::new(solid, units, end)).collect();
        let nozzle = |(index, inflow)| {
            Nozzle::new(inflow, index, units, scene.domain.dimension, [start, end])
        };
        let nozzles: Vec<Nozzle> = scene.inflows.iter().enumerate().map(nozzle).collect();
        engine.write(&self.tables.bodies, 0, &bodies);
        engine.write(&self.tables.nozzles, 0, &nozzles);
        let Solids { solid, inflow, .. } = &self.fields;
        let changed = if scene.has_moving_solids() { &band.tiles } else { &band.fresh };
        self.measure_fractions(changed);
        let [] = changed.run("solid_motion", bind![solid, inflow]);
        let [] = self.near_inflows.run("solid_motion", bind![solid, inflow]);
    }

    pub fn measure_fractions(&self, tiles: &Tiles) {
        let Solids { fluid_face, fluid_edge, .. } = &self.fields;
        let [] = tiles.run("solid_fractions", bind![fluid_face, fluid_edge]);
    }

    /// The fields that a checkpoint must hold, since they depend on when their tiles were last renewed.
    pub fn lasting(&self) -> Named {
        let Solids { solid, inflow, .. } = &self.fields;
        Named::from_iter([("solid", solid.clone()), ("inflow", inflow.clone())])
    }

    pub fn table_bytes(&self) -> u64 {
        self.near_inflows.table_bytes()
    }
}

/// A bound on the speed of any solid or running inflow within `region` over a `span` of time, in m/s.
pub(crate) fn speed(scene: &Scene, region: Bounds, span @ [time, _]: [f64; 2]) -> f64 {
    let farthest = |bounds: Bounds, pivot| {
        bounds.corners().map(|c| c.distance(pivot)).into_iter().fold(0.0, f64::max)
    };
    let solids = scene.solids.iter().map(|solid| {
        let motion = &solid.motion;
        let mut own = solid.shape.bounds();
        if scene.domain.dimension == 2 {
            (own.min.z, own.max.z) = (0.0, 0.0);
        }
        let region = if region.is_empty() { scene.domain.bounds } else { region };
        let arm = farthest(own, motion.pivot).min(farthest(region, motion.pose(time).pivot));
        motion.speed(span, arm) + solid.surface_velocity.length() + solid.suction
    });
    let inflows = scene.inflows.iter().map(|inflow| {
        let jet =
            inflow.speed_over([time; 2]).max(inflow.speed_over([time, inflow.steady_until(span)]));
        jet + inflow.motion.speed(span, inflow.radius + PLUG[0] * scene.domain.cell)
    });
    solids.chain(inflows).fold(0.0, f64::max)
}
