//! Carries one tracer through a step, as set out in `shaders/tracers/transport.wgsl` and `layers.wgsl`.

use glam::IVec3;

use super::declared::{Kind, Tracer};
use crate::gpu::{Bindings, Field, Resource, bind, uniform};
use crate::grid::storage::{Named, Span, Tiles};

/// The fastest liquid may go this many cells further than one in a sweep. What it overdraws is a defect.
const OVERRUN: f64 = 0.1;
/// As the kernels read them.
const DETAIL: [&str; 4] = ["detail0", "detail1", "detail2", "detail3"];

uniform! {
    struct Sweep {
        axis: [i32; 3],
        /// Of the step's fluxes.
        share: f32,
    }
}

impl Sweep {
    /// Those of a step, on cells of this size. Each round takes the axes in the reverse order of the one before.
    pub fn all(dimension: usize, span: Span, cell: f64) -> Vec<Self> {
        let rounds = (span.speed * span.dt() / cell - OVERRUN).ceil().max(1.0) as usize;
        let sweep = |index: usize| {
            let (round, turn) = (index / dimension + usize::from(span.is_odd), index % dimension);
            let axis = if round % 2 == 0 { turn } else { dimension - 1 - turn };
            Self { axis: IVec3::AXES[axis].into(), share: (rounds as f32).recip() }
        };
        (0..rounds * dimension).map(sweep).collect()
    }
}

/// A tracer's fields.
pub(super) struct Cargo<'a> {
    pub of: &'a Tracer,
    pub tracer: Field,
    pub detail: Vec<Field>,
}

impl<'a> Cargo<'a> {
    pub fn among(fields: &Named, of: &'a Tracer) -> Option<Self> {
        let detail = of.lasting_detail().iter().filter_map(|name| fields.get(name).cloned());
        Some(Self { of, tracer: fields.get(of.name)?.clone(), detail: detail.collect() })
    }

    pub fn named(self) -> impl Iterator<Item = (&'static str, Field)> {
        let detail = self.of.detail.iter().copied().zip(self.detail);
        [(self.of.name, self.tracer)].into_iter().chain(detail)
    }

    fn bindings<'b>(&self, band: &Tiles, given: Bindings<'b>) -> Vec<(&'b str, Resource)> {
        let number = band.engine().constant(self.of.number as u32);
        let detail = DETAIL.into_iter().zip(self.detail.iter().map(Field::resource));
        [bind![tracer = self.tracer, number], &Vec::from_iter(detail)[..], given].concat()
    }

    /// Runs a kernel that has one output.
    pub fn map(&self, band: &Tiles, kernel: &'static str, given: Bindings) -> Field {
        band.map(kernel, &self.bindings(band, given))
    }

    /// Replaces the tracer by that output.
    pub fn change(&mut self, band: &Tiles, kernel: &'static str, given: Bindings) {
        self.tracer = self.map(band, kernel, given);
    }

    /// Replaces the detail by a kernel's outputs.
    pub fn change_detail(&mut self, band: &Tiles, kernel: &'static str, given: Bindings) {
        let inputs = self.bindings(band, given);
        self.detail = match band.layout.dimension {
            3 => band.run::<2>(kernel, &inputs).into(),
            _ => band.run::<4>(kernel, &inputs).into(),
        };
    }

    /// `given` has the passage, the shore, the velocity, the solids and the blend.
    pub fn carry(&mut self, band: &Tiles, sweeps: &[Sweep], given: Bindings) {
        let offering = match self.of.kind {
            Kind::Layered => "offer_layered",
            Kind::Sharp => "offer_sharp",
            Kind::Smooth { .. } => "offer_smooth",
        };
        self.change(band, "begin_tracer", given);
        for &sweep in sweeps {
            let sweep = band.engine().constant(sweep);
            let given = [bind![sweep], given].concat();
            let offer = self.map(band, offering, &given);
            let swept = self.map(band, "take_offers", &[&given[..], bind![offer]].concat());
            if !self.detail.is_empty() {
                self.change_detail(band, "sweep_detail", &[&given[..], bind![swept]].concat());
            }
            self.tracer = swept;
        }
        self.change(band, "extend_tracer", given);
    }
}
