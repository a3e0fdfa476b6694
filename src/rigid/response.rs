//! How the bodies' velocities depend on the liquid's impulse `f`.
//!
//! The change `U` of their velocities has `M U = b + f`. Contacts that push are made part of `M` and `b`, as dampers that
//! are all but rigid. So is friction, with the damping that gives Coulomb's force at the speed that is expected. Then a solver
//! that finds `U` and `f` together knows which bodies are held. Only the choice of contacts rests on the last step's `f`.

use glam::DVec3;
use nalgebra::{DMatrix, DVector};

use super::advance::{Advanced, SLACK};
use super::body::{Body, Matrix, Twist, inverse, parts, twist};
use super::contacts::Contact;
use super::impulses::{self, Impulse};
use crate::geometry::Partition;
use crate::scene::Scene;

/// A rigid damper is this many times the mass that it holds. More would cost a factorisation its accuracy.
const RIGID: f64 = 1e8;

/// What is known before the solve of the liquid that touches a body.
#[derive(Clone, Copy)]
pub(crate) struct Immersion {
    /// The mass that moves with the body, and an impulse, beside what the solve's stresses give.
    pub burden: Matrix,
    pub impulse: Twist,
    /// Estimates of how `f` falls with `U`: for the liquid that must make way, and for that and the stresses at its surface.
    pub added_mass: Matrix,
    pub resistance: Matrix,
}

/// Bodies that push on each other.
pub(crate) struct Island {
    /// Places in the list of bodies. Each has six rows, in this order.
    pub members: Vec<usize>,
    /// Whether no lock and no contact holds any of them to the ground.
    pub is_loose: bool,
    /// `M` and `b`.
    inertia: DMatrix<f64>,
    impulse: DVector<f64>,
    locks: Vec<bool>,
}

impl Island {
    /// With `R` the `resistance` of each member: `G = (M + R)⁻¹`, which is 0 for what is locked, and `G b`.
    pub fn mobility(&self, resistance: impl Fn(usize) -> Matrix) -> (DMatrix<f64>, DVector<f64>) {
        let mut matrix = self.inertia.clone();
        for (place, &member) in self.members.iter().enumerate() {
            let mut block = matrix.fixed_view_mut::<6, 6>(6 * place, 6 * place);
            block += resistance(member);
        }
        let size = self.locks.len();
        let open = Vec::from_iter((0..size).filter(|&row| !self.locks[row]));
        let factors = matrix.select_rows(&open).select_columns(&open).cholesky();
        let (mut mobility, mut drift) = (DMatrix::zeros(size, size), DVector::zeros(size));
        let Some(factors) = factors else { return (mobility, drift.add_scalar(f64::NAN)) };
        let (inverse, solved) =
            (factors.inverse(), factors.solve(&self.impulse.select_rows(&open)));
        for (i, &row) in open.iter().enumerate() {
            drift[row] = solved[i];
            open.iter()
                .enumerate()
                .for_each(|(j, &column)| mobility[(row, column)] = inverse[(i, j)]);
        }
        (mobility, drift)
    }

    /// Each member's own block of that `G`.
    pub fn own_mobilities(&self, resistance: impl Fn(usize) -> Matrix) -> Vec<Matrix> {
        let (mobility, _) = self.mobility(resistance);
        (0..self.members.len())
            .map(|place| mobility.fixed_view::<6, 6>(6 * place, 6 * place).into())
            .collect()
    }

    /// From a twist for each body, by its place in the list.
    pub fn gather(&self, twists: impl Fn(usize) -> Twist) -> DVector<f64> {
        DVector::from_iterator(
            self.locks.len(),
            self.members.iter().flat_map(|&it| twists(it).data.0[0]),
        )
    }

    pub fn scatter(&self, vector: &DVector<f64>, twists: &mut [Twist]) {
        for (place, &member) in self.members.iter().enumerate() {
            twists[member] = vector.fixed_rows::<6>(6 * place).into();
        }
    }
}

pub(crate) struct Response {
    /// With their old velocities.
    pub bodies: Vec<Body>,
    /// One for each body, if it touches liquid.
    pub immersions: Vec<Option<Immersion>>,
    pub islands: Vec<Island>,
    /// The `f` of each, if the liquid's force stayed as it was.
    pub expected: Vec<Twist>,
    is_touching: Vec<bool>,
    /// Whether a contact that was closing has been stopped, anywhere in its island.
    is_struck: Vec<bool>,
    dt: f64,
    stress_time: f64,
}

impl Response {
    /// The liquid's new force acts for `stress_time`, and its mean over the last step for the rest of this one.
    /// Bodies that are `held` keep their velocities, as they do at the start.
    pub fn new(
        scene: &Scene,
        advanced: Advanced,
        immersions: Vec<Option<Immersion>>,
        stress_time: f64,
        held: bool,
    ) -> Self {
        let Advanced { bodies, span: [start, end], mut impulses, contacts } = advanced;
        let (dt, slack) = (end - start, SLACK * scene.domain.cell);
        let locks = Vec::from_iter(
            bodies.iter().map(|it| if held { [true; 6] } else { it.free(scene).locks }),
        );
        let (mut inertias, mut mobilities, mut expected) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (body, immersion)) in bodies.iter().zip(&immersions).enumerate() {
            let zero = (Matrix::zeros(), Twist::zeros(), Matrix::zeros());
            let (burden, known, resistance) =
                immersion.map_or(zero, |it| (it.burden, it.impulse, it.resistance));
            let last = stress_time * twist(body.load[0], body.load[1]);
            impulses[index] += known + carried(body, immersion.is_some(), dt - stress_time);
            inertias.push(body.inertia(body.free(scene)) + burden);
            mobilities.push(inverse(&(inertias[index] + resistance), locks[index]));
            expected.push(if immersion.is_some() { last - known } else { Twist::zeros() });
        }
        // A gap may close in the next step, if that is as long as this one.
        let unchanged = |contact: &Contact| {
            let allowed =
                if contact.gap > slack { contact.gap / dt } else { 0.0 } + contact.swing * dt;
            contact.velocity + DVec3::X * allowed.min(f64::MAX)
        };
        let change = |index: usize| mobilities[index] * (impulses[index] + expected[index]);
        let mut changes = Vec::from_iter((0..bodies.len()).map(change));
        let found = impulses::solve(&contacts, unchanged, true, &mobilities, &mut changes);
        let pushing =
            Vec::from_iter(contacts.iter().zip(found).filter(|(_, impulse)| impulse.normal > 0.0));

        let mut is_touching = vec![false; bodies.len()];
        let touching =
            contacts.iter().filter(|it| it.gap <= slack).chain(pushing.iter().map(|it| it.0));
        touching.flat_map(Contact::sides).for_each(|&(body, _)| is_touching[body] = true);
        let (mut islands, places) = islands(&pushing, &inertias, &impulses, &locks);
        for island in &mut islands {
            island.is_loose =
                island.members.iter().all(|&it| !locks[it][..scene.dimension()].contains(&true));
        }
        let mut is_struck = vec![false; bodies.len()];
        for (contact, impulse) in pushing {
            if contact.gap > slack || -contact.velocity.x * dt > slack {
                let members = contact.sides().flat_map(|it| &islands[places[it.0][0]].members);
                members.for_each(|&member| is_struck[member] = true);
            }
            add_dampers(contact, impulse, unchanged(contact), &mut islands, &places);
        }
        Self { bodies, immersions, islands, expected, is_touching, is_struck, dt, stress_time }
    }

    pub fn is_wet(&self, island: &Island) -> bool {
        island.members.iter().any(|&member| self.immersions[member].is_some())
    }

    /// The bodies with their new velocities, given the `U` and the `f` that a solve found for those of wet islands, if there are any.
    pub fn finish(mut self, found: Option<[Vec<Twist>; 2]>) -> Vec<Body> {
        let [mut changes, pushes] =
            found.unwrap_or_else(|| [(); 2].map(|()| vec![Twist::zeros(); self.bodies.len()]));
        for island in self.islands.iter().filter(|island| !self.is_wet(island)) {
            island.scatter(&island.mobility(|_| Matrix::zeros()).1, &mut changes);
        }
        for (index, (body, change)) in self.bodies.iter_mut().zip(changes).enumerate() {
            let immersion = self.immersions[index];
            [body.velocity, body.spin] = parts(&(body.twist() + change));
            body.is_adrift = immersion.is_none() && !self.is_touching[index];
            body.acceleration =
                (self.dt > 0.0 && !self.is_struck[index]).then(|| parts(&(change / self.dt)));
            if self.dt > 0.0 {
                let impulse = immersion.map(|it| pushes[index] + it.impulse - it.burden * change);
                let impulse = impulse.unwrap_or_default();
                let earlier = carried(body, immersion.is_some(), self.dt - self.stress_time);
                body.load = parts(&(impulse / self.stress_time));
                body.mean_load = parts(&((earlier + impulse) / self.dt));
            }
        }
        self.bodies
    }
}

/// The impulse of the liquid's mean force in the last step, if that goes on for so much more `time`.
fn carried(body: &Body, is_wet: bool, time: f64) -> Twist {
    f64::from(is_wet) * time * twist(body.mean_load[0], body.mean_load[1])
}

/// They have no dampers yet. Also returns each body's island, and its first row there.
fn islands(
    pushing: &[(&Contact, Impulse)],
    inertias: &[Matrix],
    impulses: &[Twist],
    locks: &[[bool; 6]],
) -> (Vec<Island>, Vec<[usize; 2]>) {
    let mut partition = Partition::new(inertias.len());
    for (contact, _) in pushing {
        if let [Some((first, _)), Some((second, _))] = contact.sides {
            partition.join(first, second);
        }
    }
    let mut groups = std::collections::BTreeMap::<usize, Vec<usize>>::new();
    (0..inertias.len()).for_each(|body| groups.entry(partition.root(body)).or_default().push(body));
    let mut places = vec![[0; 2]; inertias.len()];
    let island = |(number, members): (usize, Vec<usize>)| {
        let size = 6 * members.len();
        let (mut inertia, mut impulse) = (DMatrix::zeros(size, size), DVector::zeros(size));
        for (&member, row) in members.iter().zip((0..).step_by(6)) {
            inertia.fixed_view_mut::<6, 6>(row, row).copy_from(&inertias[member]);
            impulse.fixed_rows_mut::<6>(row).copy_from(&impulses[member]);
            places[member] = [number, row];
        }
        let locks = members.iter().flat_map(|&member| locks[member]).collect();
        Island { members, is_loose: true, inertia, impulse, locks }
    };
    (groups.into_values().enumerate().map(island).collect(), places)
}

/// They resist the `velocity` that the contact has without a change, and whatever is added to that.
fn add_dampers(
    contact: &Contact,
    impulse: Impulse,
    velocity: DVec3,
    islands: &mut [Island],
    places: &[[usize; 2]],
) {
    let [normal, across] =
        impulse.mobility.map(|mobility| if mobility > 0.0 { RIGID / mobility } else { 0.0 });
    let limit = contact.friction * impulse.normal;
    let across =
        impulse.sliding.map_or(across, |speed| across.min(limit / speed.max(f64::MIN_POSITIVE)));
    for &(body, rows) in contact.sides() {
        let [number, first] = places[body];
        let island = &mut islands[number];
        island.is_loose &= contact.sides[1].is_some();
        for (row, damping) in [normal, across, across].into_iter().enumerate() {
            let mut own = island.impulse.fixed_rows_mut::<6>(first);
            own -= damping * velocity[row] * rows[row];
            for (other, other_rows) in contact.sides() {
                let mut block = island.inertia.fixed_view_mut::<6, 6>(first, places[*other][1]);
                block += damping * rows[row] * other_rows[row].transpose();
            }
        }
    }
}
