// The staggered stencils. A cell's edge x runs along x and holds the yz shear; likewise y and z.

#part stencil
#import tiles
// One value for each of the four faces round each edge, or the four edges round each face.
struct Four { a: vec3f, b: vec3f, c: vec3f, d: vec3f }

fn faces_round_edges(f: Star) -> Four {
    return Four(f.c.yzx, f.c.zxy, vec3f(f.zm.y, f.xm.z, f.ym.x), vec3f(f.ym.z, f.zm.x, f.xm.y));
}

fn edges_round_faces(e: Star) -> Four {
    return Four(e.c.zxy, e.c.yzx, vec3f(e.yp.z, e.zp.x, e.xp.y), vec3f(e.zp.y, e.xp.z, e.yp.x));
}

fn least(f: Four) -> vec3f { return min(min(f.a, f.b), min(f.c, f.d)); }
fn greatest(f: Four) -> vec3f { return max(max(f.a, f.b), max(f.c, f.d)); }

// A slip wall that cuts the last row of cells leaves a share θ of it, so the flux there is θ times
// the velocity. Shear across that row must compare velocities, and scales the flux by 1/θ.
fn stretch(c: vec3i) -> vec3f { return select(vec3f(1.0), level.stretch.xyz, c == level.cut_row.xyz); }

// ∂u_i/∂x_i at the centre.
fn extension(u: Star) -> vec3f { return upper(u) - u.c; }

// ∂u_i/∂x_j + ∂u_j/∂x_i on the edges of cell `c`. Only the star's lower arms are used.
fn shear(u: Star, c: vec3i) -> vec3f {
    let f = faces_round_edges(u);
    let g = stretch(c);
    return (g.zxy * f.a - f.c) + (g.yzx * f.b - f.d);
}

// The force on the faces from the stresses on the edges round them: minus the transpose of `shear`.
fn shear_force(s: Four) -> vec3f {
    let g = stretch(cell);
    return (s.c - g.yzx * s.a) + (s.d - g.zxy * s.b);
}
