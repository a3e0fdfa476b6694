//! Which contacts push, and which of them slide: Coulomb's law by projected Gauss-Seidel.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::body::{Matrix, Twist};
use super::contacts::Contact;

const MOST_SWEEPS: usize = 400;
/// Sweeps end once none changes a contact's speed by this share of the first one's greatest change.
const SETTLED: f64 = 1e-7;

/// Of one contact.
#[derive(Clone, Copy, Default)]
pub(super) struct Impulse {
    pub normal: f64,
    tangential: DVec2,
    /// The speed along the surface, if friction does not stop it.
    pub sliding: Option<f64>,
    /// The speed that a unit impulse gives it: along the normal, and at most across it.
    pub mobility: [f64; 2],
}

/// Adds to each body's `changes`, through its `mobilities`, until no contact closes. `unchanged` has each one's
/// velocity without any change, of which the normal part may not end below 0.
pub(super) fn solve(
    contacts: &[Contact],
    unchanged: impl Fn(&Contact) -> DVec3,
    has_friction: bool,
    mobilities: &[Matrix],
    changes: &mut [Twist],
) -> Vec<Impulse> {
    let answer = |contact: &Contact| {
        contact
            .sides
            .map(|side| side.map(|(body, rows)| (body, rows.map(|row| mobilities[body] * row))))
    };
    let answers = Vec::from_iter(contacts.iter().map(answer));
    let start = |contact: &Contact| {
        let [normal, first, second] = [0, 1, 2].map(|row| {
            contact
                .sides()
                .map(|(body, rows)| rows[row].dot(&(mobilities[*body] * rows[row])))
                .sum::<f64>()
        });
        Impulse { mobility: [normal, first + second], ..Impulse::default() }
    };
    let mut impulses = Vec::from_iter(contacts.iter().map(start));
    let (velocities, mut first_change) = (Vec::from_iter(contacts.iter().map(unchanged)), 0.0_f64);
    for _ in 0..MOST_SWEEPS {
        let mut greatest = 0.0_f64;
        for (index, (contact, own)) in contacts.iter().zip(&mut impulses).enumerate() {
            let ([normal, across], velocity) = (own.mobility, velocities[index]);
            // A lock may leave a contact no way to move.
            if normal <= 1e-9 * across {
                continue;
            }
            let push = |changes: &mut [Twist], row: usize, amount: f64| {
                for (body, rows) in answers[index].iter().flatten() {
                    changes[*body] += amount * rows[row];
                }
            };
            let more = (-(velocity.x + contact.rows(0, changes)) / normal).max(-own.normal);
            if more == 0.0 && own.normal == 0.0 && own.tangential == DVec2::ZERO {
                continue;
            }
            own.normal += more;
            push(changes, 0, more);
            greatest = greatest.max(more.abs() * normal);
            if has_friction && across > 0.0 {
                let slip =
                    velocity.yz() + DVec2::new(contact.rows(1, changes), contact.rows(2, changes));
                let (wanted, most) =
                    (own.tangential - slip / across, contact.friction * own.normal);
                let more = if most > 0.0 { wanted.clamp_length_max(most) } else { DVec2::ZERO }
                    - own.tangential;
                own.tangential += more;
                own.sliding = (wanted.length() >= most).then(|| slip.length());
                push(changes, 1, more.x);
                push(changes, 2, more.y);
                greatest = greatest.max(more.length() * across);
            }
        }
        first_change = first_change.max(greatest);
        if greatest <= SETTLED * first_change {
            break;
        }
    }
    impulses
}
