//! The rigid motion that a step's errors would give a body of liquid.

use glam::{DMat3, DVec3, Vec3, Vec4};

/// If a body's mass has changed by more than this share, the cells round it did not hold the same liquid before.
const SAME_MASS: f64 = 0.1;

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
    /// What surface tension gave beyond the pull of its stress.
    force: Vec4,
    torque: Vec4,
    squares: Vec4,
    products: Vec3,
    /// Whether liquid comes or goes here.
    is_open: f32,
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

    /// The mean velocity, and the angular momentum about the centre for each unit of mass.
    fn means(&self) -> [DVec3; 2] {
        let velocity =
            DVec3::select(self.masses.cmpgt(DVec3::ZERO), self.momentum / self.masses, DVec3::ZERO);
        [velocity, (self.angular_momentum - self.centre().cross(self.momentum)) / self.mass]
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
    pub fn drift(&self, onward: f64) -> [DVec3; 2] {
        let (now, last) = (self.motion(|it| it.coasting), self.motion(|it| it.last));
        let earlier = self.motion(|it| if onward > 0.0 { it.earlier } else { it.last });
        if now.mass <= 0.0 {
            return [DVec3::ZERO; 2];
        }
        let pushed = |it: &TileSums| TileMotion {
            momentum: it.force,
            angular_momentum: it.torque,
            ..it.coasting
        };
        let [mut velocity, mut turning] = self.motion(pushed).means();
        let is_open = self.is_draining || self.tiles.iter().any(|(_, it)| it.is_open > 0.0);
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
            let [xx, yy, zz] = vector(sums.squares).into();
            let [yz, zx, xy] = sums.products.as_dvec3().into();
            DMat3::from_cols_array(&[xx, xy, zx, xy, yy, yz, zx, yz, zz])
                + outer(arm, moment)
                + outer(moment + self.mass(sums.coasting) * arm, arm)
        });
        // Each cell is a cube, and no point.
        let spread = own.sum::<DMat3>() / now.mass + DMat3::IDENTITY / 12.0;
        DMat3::IDENTITY * spread.diagonal().element_sum() - spread
    }
}
