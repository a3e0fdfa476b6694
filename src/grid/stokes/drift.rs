//! The rigid motion that a step's errors would give a body of liquid.

use glam::{DMat3, DVec3, Vec3, Vec4};

/// If a body's mass has changed by more than this share, the cells round it did not hold the same liquid before.
const SAME_MASS: f64 = 0.1;
/// Walls bar a direction once it has this share of their normals' squares. Less is the rounding of a flat one's faces.
const BARRING_SHARE: f64 = 1e-3;

/// `Motion` of `shaders/stokes/momentum.wgsl`, about a tile's corner.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct TileMotion {
    masses: Vec4,
    moment: Vec4,
    momentum: Vec4,
    angular_momentum: Vec4,
}

/// The shader's struct of the same name.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct TileSums {
    earlier: TileMotion,
    last: TileMotion,
    coasting: TileMotion,
    /// The impulse of the stresses that the solve is given, and its moment. Then the same for what tension gave beyond that.
    pull: [Vec4; 2],
    excess: [Vec4; 2],
    /// The second moments of the mass.
    spread: [Vec4; 3],
    /// The squares of the directions in which the wet walls change.
    walls: [Vec4; 3],
    /// Their area along their normal, as the faces have it.
    wet_wall: Vec3,
    /// Whether liquid comes or goes here.
    is_open: f32,
}

fn matrix(columns: [Vec4; 3]) -> DMat3 {
    let [x, y, z] = columns.map(vector);
    DMat3::from_cols(x, y, z)
}

fn vector(lanes: Vec4) -> DVec3 {
    lanes.truncate().as_dvec3()
}

impl TileSums {
    pub fn has_mass(&self) -> bool {
        [self.earlier, self.last, self.coasting].iter().any(|it| vector(it.masses) != DVec3::ZERO)
    }
}

/// Sums over some liquid, with moments about the origin.
#[derive(Default)]
struct Motion {
    /// That of the faces along each axis, and the mean of those.
    masses: DVec3,
    mass: f64,
    moment: DVec3,
    momentum: DVec3,
    angular_momentum: DVec3,
}

impl Motion {
    fn centre(&self) -> DVec3 {
        self.moment / self.mass
    }

    fn velocity(&self, momentum: DVec3) -> DVec3 {
        DVec3::select(self.masses.cmpgt(DVec3::ZERO), momentum / self.masses, DVec3::ZERO)
    }

    /// The mean velocity, and the angular momentum about the centre for each unit of mass.
    fn means(&self) -> [DVec3; 2] {
        let turning = self.angular_momentum - self.centre().cross(self.momentum);
        [self.velocity(self.momentum), turning / self.mass]
    }
}

/// One body of liquid.
pub(super) struct Piece<'a> {
    pub dimension: usize,
    /// Each with its corner.
    pub tiles: Vec<(DVec3, &'a TileSums)>,
    /// Whether a solid may be swallowing it.
    pub is_draining: bool,
    /// A wall would make an eddy of a spin, and a periodic domain has no centre to turn about.
    pub can_turn: bool,
}

impl Piece<'_> {
    /// The velocity at the origin, and the spin. With no force, a velocity would go on by `onward` times its last change.
    /// Gravity adds `fall` to it.
    pub fn drift(&self, onward: f64, fall: DVec3) -> [DVec3; 2] {
        let (now, last) = (self.motion(|it| it.coasting), self.motion(|it| it.last));
        let earlier = self.motion(|it| if onward > 0.0 { it.earlier } else { it.last });
        if now.mass <= 0.0 {
            return [DVec3::ZERO; 2];
        }
        let pushed = |pick: fn(&TileSums) -> [Vec4; 2]| {
            self.motion(|it| {
                let [momentum, angular_momentum] = pick(it);
                TileMotion { momentum, angular_momentum, ..it.coasting }
            })
        };
        let [mut velocity, mut turning] = pushed(|it| it.excess).means();
        let is_open = self.is_draining || self.tiles.iter().any(|(_, it)| it.is_open > 0.0);
        if !is_open {
            let pull = pushed(|it| it.pull);
            velocity += now.velocity(self.along_walls(pull.momentum, now.masses, fall));
            turning += pull.means()[1];
        }
        let is_same = |it: &Motion| (it.mass / now.mass - 1.0).abs() < SAME_MASS;
        if !is_open && is_same(&last) && is_same(&earlier) {
            for (own, weight) in [(&now, 1.0), (&last, -1.0 - onward), (&earlier, onward)] {
                let [own_velocity, own_turning] = own.means();
                velocity += weight * own_velocity;
                turning += weight * own_turning;
            }
        }
        let spin =
            if self.can_turn { self.gyration(&now).inverse() * turning } else { DVec3::ZERO };
        [velocity - spin.cross(now.centre()), spin]
    }

    /// The impulse along the directions in which the wet walls do not change, which should be none. It is from the `pull`, and from
    /// the weight that those walls bear, since the faces along each axis have different `masses`.
    fn along_walls(&self, pull: DVec3, masses: DVec3, fall: DVec3) -> DVec3 {
        let walls: DMat3 = self.tiles.iter().map(|(_, it)| matrix(it.walls)).sum();
        let area = walls.diagonal().element_sum().max(f64::EPSILON);
        let barred = walls / (BARRING_SHARE * area);
        let free = (DMat3::IDENTITY + barred * barred).inverse();
        let load = pull + masses * (fall - free * fall);
        // A pressure takes up what is normal to the walls as the faces have them, which is not quite as they are.
        let normal = self.tiles.iter().map(|(_, it)| it.wet_wall.as_dvec3()).sum::<DVec3>() / area;
        free * (load - normal * normal.dot(load))
    }

    fn mass(&self, own: TileMotion) -> f64 {
        vector(own.masses).element_sum() / self.dimension as f64
    }

    fn motion(&self, pick: impl Fn(&TileSums) -> TileMotion) -> Motion {
        let mut sum = Motion::default();
        for &(corner, sums) in &self.tiles {
            let own = pick(sums);
            sum.masses += vector(own.masses);
            sum.mass += self.mass(own);
            sum.moment += vector(own.moment) + self.mass(own) * corner;
            sum.momentum += vector(own.momentum);
            sum.angular_momentum +=
                vector(own.angular_momentum) + corner.cross(vector(own.momentum));
        }
        sum
    }

    /// The moment of inertia about the centre, for each unit of mass.
    fn gyration(&self, now: &Motion) -> DMat3 {
        let outer = |a: DVec3, b: DVec3| DMat3::from_cols(a * b.x, a * b.y, a * b.z);
        let own = self.tiles.iter().map(|&(corner, sums)| {
            let (arm, moment) = (corner - now.centre(), vector(sums.coasting.moment));
            matrix(sums.spread)
                + outer(arm, moment)
                + outer(moment + self.mass(sums.coasting) * arm, arm)
        });
        // Each cell is a cube, and no point.
        let spread = own.sum::<DMat3>() / now.mass + DMat3::IDENTITY / 12.0;
        DMat3::IDENTITY * spread.diagonal().element_sum() - spread
    }
}
