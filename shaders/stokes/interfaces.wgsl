// Tension between a pair of materials, with shares s₁ and s₂.
//
// With m = s₂ ∇s₁ − s₁ ∇s₂, it is the stress T = γ (|m| I − m m / |m|) (Lafaurie and others 1994), on the same samples as the
// viscous stress. That has no net force, and pulls on the line where the interface ends, at the air or at a third material. But it
// stirs the liquid a little. So away from its ends the force is γ κ m instead, which a pressure balances exactly. The curvature κ
// comes from the heights of columns of cells (Popinet 2009).

// m, smoothed.
#field interface_normal: xyz
// Where the interface crosses the column along each axis, from the cell's centre. `SIDED` is added if the first material is
// above it, and taken away if it is below. It is 0 if the column does not span the interface.
#field heights: xyz
// κ times its weight, and that weight. Then |m| where the interface is clear of its ends, and |m|.
#field interface_curvature { weighted: x, weight: y, clear: z, size: w }

#part pair
#import scene_blend Pair
#uniform pair: Pair
const SIDED = 16.0;

fn sampled_near(offset: vec3i) -> vec2f {
    let own = blend_in(near(offset));
    return vec2f(share_of(own, pair.first), share_of(own, pair.second));
}

fn neighbours() -> vec2f { return sampled_near(X) + sampled_near(-X) + sampled_near(Y) + sampled_near(-Y) + f32(DIM - 2) * (sampled_near(Z) + sampled_near(-Z)); }

#kernel find_heights
#import each_cell pair gradient sifted
#write interface_normal heights
// A cell with this much of one material ends a column.
const PURE = 0.99;

// How much else there is from the next cell along `step` to the first that is purely material `lane`; and whether there is one.
fn column(step: vec3i, lane: i32) -> vec2f {
    var sum = 0.0;
    var is_ended = sampled_near(vec3i(0))[lane] > PURE;
    var is_clean = true;
    for (var i = 1; i <= 4; i++) {
        let shares = sampled_near(i * step);
        sum += select(1.0 - shares[lane], 0.0, is_ended);
        is_clean &= is_ended || shares.x + shares.y > PURE;
        is_ended |= shares[lane] > PURE;
    }
    return vec2f(sum, f32(is_ended && is_clean));
}

fn height(axis: vec3i, slope: f32) -> f32 {
    let side = select(-1, 1, slope > 0.0);
    let own = sampled_near(vec3i(0));
    let first = column(side * axis, 0);
    let second = column(-side * axis, 1);
    return f32(side) * (SIDED + first.x + 0.5 - own.x - second.x) * first.y * second.y * f32(own.x + own.y > PURE);
}

fn visit() {
    let mean = (2.0 * sampled_near(vec3i(0)) + neighbours()) / f32(2 * DIM + 2);
    let m = mean.y * smoothed_gradient(differences(0)) - mean.x * smoothed_gradient(differences(1));
    var own = vec3f(0.0);
    if rarely(any(m != vec3f(0.0))) { own = vec3f(height(X, m.x), height(Y, m.y), select(0.0, height(Z, m.z), DIM == 3)); }
    set_interface_normal(here, m);
    set_heights(here, own);
}

#kernel find_interface_curvature
#import each_cell pair gradient phi sifted
#read interface_normal heights plane
#write interface_curvature roughness:scalar
// It comes clear of its end at the air between these depths. It also ends where a third material fills this much of a neighbour.
const DEPTHS = vec2f(1.5, 3.0);
const THIRD_SHARE = 0.2;
// A cell's κ counts by s₁ s₂. This is what it counts for if the interface passes between cells, and if no columns span it.
const UNCUT_WEIGHT = 1e-2;
const ROUGH_WEIGHT = 1e-5;
// From this s₁ s₂ on, a cell with no columns is wholly rough.
const ROUGH_CUT = 0.05;

fn row(axis: vec3f, through: vec3i, along: vec3i) -> vec3f {
    return vec3f(dot(axis, heights(near(through - along))), dot(axis, heights(near(through))), dot(axis, heights(near(through + along))));
}

// κ from the columns along `axis` times its weight, and that weight. It is 0 unless they span one interface, and less for a steep one.
fn curvature(axis: vec3f) -> vec2f {
    let b = select(X, Y, axis.x > 0.0);
    let c = select(Z, Y, axis.z > 0.0);
    let h = mat3x3f(row(axis, -c, b), row(axis, vec3i(0), b), row(axis, c, b));
    let side = sign(h[1].y);
    let slope = 0.5 * vec2f(h[1].z - h[1].x, h[2].y - h[0].y);
    let bend = vec2f(h[1].z + h[1].x, h[2].y + h[0].y) - 2.0 * h[1].y;
    // Either diagonal gives the twist.
    let rising = vec2f(h[0].x, h[2].z);
    let falling = vec2f(h[0].z, h[2].x);
    let spans = vec2f(vec2(all(side * rising > vec2f(0.0)), all(side * falling > vec2f(0.0))));
    let twists = vec2f(0.5, -0.5) * (vec2f(rising.x + rising.y, falling.x + falling.y) - 2.0 * h[1].y - bend.x - bend.y);
    let twist = dot(spans, twists) / max(spans.x + spans.y, 1.0);
    let stretch = 1.0 + dot(slope, slope);
    let whole = dot(bend, 1.0 + slope.yx * slope.yx) - 2.0 * slope.x * slope.y * twist;
    let is_known = min(min3(side * h[1]), min(side * h[0].y, side * h[2].y)) > 0.0 && spans.x + spans.y > 0.0;
    return vec2f(side * whole * inverseSqrt(stretch) / stretch, 1.0) * f32(is_known) * pow(stretch, -4.0);
}

// Where none do, as in a drop of a few cells, κ is the divergence of the normal.
fn turning() -> f32 {
    let m = interface_normal_star();
    let below = vec3f(unit(m.c + m.xm).x, unit(m.c + m.ym).y, unit(m.c + m.zm).z);
    return sum3(below - vec3f(unit(m.c + m.xp).x, unit(m.c + m.yp).y, unit(m.c + m.zp).z));
}

// 0 where the interface ends.
fn clearance() -> f32 {
    let others = 2.0 * f32(DIM) - dot(vec2f(1.0), neighbours());
    return smoothstep(DEPTHS.x, DEPTHS.y, -height(plane(here))) * saturate(1.0 - others / THIRD_SHARE);
}

fn visit() {
    let m = interface_normal(here);
    var own = InterfaceCurvature();
    var rough = 0.0;
    if rarely(any(m != vec3f(0.0))) {
        let found = curvature(axis_of(0)) + curvature(axis_of(1)) + select(vec2f(0.0), curvature(axis_of(2)), DIM == 3);
        let is_rough = found.y == 0.0;
        let shares = sampled_near(vec3i(0));
        let weight = select(1.0, ROUGH_WEIGHT, is_rough) * (shares.x * shares.y + UNCUT_WEIGHT * dot(m, m));
        own = InterfaceCurvature(weight * select(found.x / found.y, turning(), is_rough), weight, clearance() * length(m), length(m));
        rough = saturate(shares.x * shares.y / ROUGH_CUT) * max(f32(is_rough), 1.0 - clearance());
    }
    set_roughness(here, rough);
    set_interface_curvature(here, own);
}

// Where κ is rough, and at the ends, only viscosity can resist what the force stirs up. So runny liquid is given some there.
#kernel damp_interface
#import each_cell pair mixture ohnesorge sifted
#read roughness:scalar
#write out:dilution
fn visit() {
    let s = roughness_star();
    let rough = max(s.c, max3(max(s.below, s.above)));
    var own = dilution(here);
    if rarely(rough > 0.0) {
        let liquid = mixture(vec3i(0), 0.0);
        let wanted = VISCOUS_OHNESORGE * sqrt(liquid.material.density / domain.per_density * concentration() * pair.tension * domain.cell);
        own.added_viscosity += rough * max(wanted - 1.0 / liquid.fluidity.x, 0.0);
    }
    set_out(here, own);
}

#kernel add_interface_tension
#import each_cell pair stress_in_planes face_mass concentration clock domain sifted
#read interface_normal interface_curvature predicted pulled:vector exceeded:vector
#write out:predicted pull:vector excess:vector
// The cells beside a face's own two count for this much in its κ. Any more would let a ripple push its neighbours, and grow.
const BESIDE_WEIGHT = 1e-5;

fn normal_near(offset: vec3i) -> vec3f { return interface_normal(near(offset)); }
fn stress(m: vec3f, a: vec3i, b: vec3i) -> f32 { return dot(m, vec3f(a)) * dot(unit(m), vec3f(b)); }

fn pull_in_plane(a: vec3i, b: vec3i, cells: vec2f, edges: vec2f) -> f32 {
    let middle = normal_near(-a) + normal_near(vec3i(0));
    let stretching = vec2f(stress(normal_near(-a), b, b), stress(normal_near(vec3i(0)), b, b));
    let shearing = 0.25 * vec2f(stress(middle + normal_near(-a - b) + normal_near(-b), a, b), stress(middle + normal_near(b - a) + normal_near(b), a, b));
    return dot(vec2f(-1.0, 1.0), cells * stretching - edges * shearing);
}

fn on_face(a: vec3i, offset: vec3i) -> vec4f { return interface_curvature_texel(near(offset - a)) + interface_curvature_texel(near(offset)); }

// On the lower face along `a`: κ m, and how far that stands for the stress.
fn balanced(a: vec3i, b: vec3i, c: vec3i) -> vec2f {
    let own = unpack_interface_curvature(on_face(a, vec3i(0)));
    let beside = unpack_interface_curvature(on_face(a, b) + on_face(a, -b) + f32(DIM - 2) * (on_face(a, c) + on_face(a, -c)));
    let curvature = (own.weighted + BESIDE_WEIGHT * beside.weighted) / max(own.weight + BESIDE_WEIGHT * beside.weight, 1e-20);
    let below = sampled_near(-a);
    let above = sampled_near(vec3i(0));
    let trust = (own.clear + beside.clear) / max(own.size + beside.size, 1e-20);
    return vec2f(curvature * (below.y * above.x - below.x * above.y), trust);
}

fn is_near() -> bool {
    let s = interface_curvature_star().size;
    return s.c + sum3(s.below + s.above) + interface_curvature(near(-X - Y)).size + interface_curvature(near(-Y - Z)).size + interface_curvature(near(-Z - X)).size
        + interface_curvature(near(X - Y)).size + interface_curvature(near(Y - Z)).size + interface_curvature(near(Z - X)).size
        + interface_curvature(near(Y - X)).size + interface_curvature(near(Z - Y)).size + interface_curvature(near(X - Z)).size > 0.0;
}

fn visit() {
    var pull = vec3f(0.0);
    var excess = vec3f(0.0);
    if rarely(is_near()) {
        let c = dilution_star();
        let scale = pair.tension * exp(-on_lower_faces(c.rarity)) * clock.per_pascal / domain.cell;
        let found = transpose(mat3x2f(balanced(X, Y, Z), balanced(Y, X, Z), select(vec2f(0.0), balanced(Z, X, Y), DIM == 3)));
        pull = scale * pull_of_stress(stressed_cells());
        excess = found[1] * (scale * face_liquid(liquid_face(here)) * found[0] - pull);
    }
    set_out(here, predicted(here) + max(mobility(here).face, vec3f(0.0)) * (pull + excess));
    set_pull(here, pulled(here) + pull);
    set_excess(here, exceeded(here) + excess);
}
