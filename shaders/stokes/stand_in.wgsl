// On the viscous cycle's coarse levels a free solid has no unknowns of its own. A stiff liquid of about its mass stands in
// for it, so that a correction can move it together with the liquid round it. Where it is held, it stays a wall.

#field standing {
    share: xyz,       // w, negated on a face that is held
    viscosity: w,     // the stand-in's α
}

#kernel stand_in_faces
#import each_cell twists Role
#read grip mobility
#table roles: array<Role>
#write new_mobility:mobility standing
// Times the liquid's viscosity.
const STIFFENING = 4.0;
// A face's mass is the solid's, as a push at that face feels it, over its volume. This makes up for that push's leverage.
const LEVERAGE = 1.4;
// A face is held if its mass would be this many times the stand-in's α.
const HELD = 30.0;

fn visit() {
    let own = grip(here);
    var k = mobility(here);
    var found = Standing();
    for (var i = 0; i < select(0, DIM, max3(own.share) > 0.0); i++) {
        let axis = axis_of(i);
        let body = u32(dot(axis, vec3f(owners(own))));
        let w = dot(axis, own.share);
        if w == 0.0 || roles[body].volume == 0.0 { continue; }
        let push = about(axis, arm(body, cell_centre()));
        let answer = times(roles[body].mobility, push);
        let give = (dot(push[0], answer[0]) + dot(push[1], answer[1])) * roles[body].volume / LEVERAGE;
        let alpha = STIFFENING * roles[body].alpha;
        let is_held = give * HELD * (1.0 + alpha) < 1.0;
        found = Standing(found.share + select(w, -w, is_held) * axis, max(found.viscosity, alpha));
        let face = dot(axis, k.face);
        let mass = select(0.0, (1.0 - w) * (1.0 - w) / face, face > 0.0) + w / max(give, 1e-30);
        k.face = select(k.face, vec3f(1.0 / max(mass, 1e-20)), (axis > vec3f(0.0)) & vec3(!is_held));
    }
    set_new_mobility(here, k);
    set_standing(here, found);
}

#kernel stand_in_stresses
#import each_cell stencil clock
#read standing stiffness material mobility
#write new_stiffness:stiffness new_material:material
// `least` and `most` are of w on a sample's faces.
fn stiffened(c: vec3f, own: f32, least: vec3f, most: vec3f) -> vec3f { return select(c, max(min(c, vec3f(own)), own * least), most > vec3f(0.0)); }

fn visit() {
    let s = standing_star();
    let alpha = max(s.viscosity.c, max3(max(s.viscosity.below, s.viscosity.above)));
    var c = stiffness(here);
    var m = material(here);
    if alpha > 0.0 {
        let w = faces_round_edges(s.share);
        let is_in_air = least(faces_round_edges(mobility_star().face)) < vec3f(0.0);
        let lowest = select(least(Four(abs(w.a), abs(w.b), abs(w.c), abs(w.d))), vec3f(0.0), is_in_air);
        c.edge = stiffened(c.edge, alpha, lowest, greatest(w));
        let k = mobility_star().face;
        let on_cell = min3(mix(vec3f(1.0), min(abs(s.share.c), abs(upper(s.share))), AXES)) * f32(min3(min(k.c, upper(k))) >= 0.0);
        let most = max3(max(s.share.c, upper(s.share)));
        c.cell = stiffened(vec3f(c.cell), 2.0 * alpha, vec3f(on_cell), vec3f(most)).x;
        if most > 0.0 { m.viscosity = max(m.viscosity, alpha / clock.per_pascal); }
    }
    set_new_stiffness(here, c);
    set_new_material(here, m);
}

// The finest level is corrected only on its own live faces, and a solid's share of each follows from its relaxation. With the
// whole of the correction on a cut face, a solve takes ten times the iterations.
#kernel taper_to_liquid
#import each_cell
#read taper inertia grip
#write out:taper
fn visit() { set_out(here, taper(here) * (1.0 - grip(here).share) * vec3f(inertia(here) > vec3f(0.0))); }
