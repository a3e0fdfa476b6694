// Several materials, as one regional level set: each cell knows its material, and how far it is
// from any other.

#field regions { number: x, depth: w }

#part rivals
#import tiles Regions
// The depth, negative outside material `number`.
fn signed_for(number: f32, own: Regions) -> f32 { return select(-own.depth, own.depth, own.number == number); }

// Of two cells, the one that is deeper in another material, or failing that, nearer to one.
fn rival(number: f32, a: Regions, b: Regions) -> Regions {
    if signed_for(number, b) < signed_for(number, a) { return b; }
    return a;
}

#part nearest_rival
#import rivals
#read regions
fn nearest_rival() -> Regions {
    let s = regions_star();
    let n = s.c.number;
    return rival(n, rival(n, rival(n, s.xm, s.xp), rival(n, s.ym, s.yp)), rival(n, s.zm, s.zp));
}

#kernel advect_regions
#import each_cell cubic_of rivals
#read regions departure
#write out:regions
fn signed_texel(number: f32, texel: vec4f) -> vec4f { return vec4f(signed_for(number, unpack_regions(texel))); }

var<private> number: f32;
fn sampled(at: u32) -> vec4f { return signed_texel(number, regions_texel(at)); }

fn signed_layer(n: f32, m: mat4x4f) -> mat4x4f {
    return mat4x4f(signed_texel(n, m[0]), signed_texel(n, m[1]), signed_texel(n, m[2]), signed_texel(n, m[3]));
}

fn rival_layer(n: f32, m: mat4x4f) -> Regions {
    return rival(n, rival(n, unpack_regions(m[0]), unpack_regions(m[1])), rival(n, unpack_regions(m[2]), unpack_regions(m[3])));
}

fn visit() {
    let offset = departure(here);
    let around = corners(offset);
    let cube = regions_cube(around);
    number = regions(at(cell + vec3i(round(offset * AXES)))).number;
    let depth = cubic(Cube(signed_layer(number, cube.low), signed_layer(number, cube.high), cube.f), around).x;
    let other = rival(number, rival_layer(number, cube.low), rival_layer(number, cube.high)).number;
    set_out(here, Regions(select(number, other, depth < 0.0), abs(depth)));
}

// Redistances within the liquid, copies outwards into air and solids, and colours the inflows.
#kernel mend_regions
#import each_cell phi redistance rivals inflows solid_normal least_depth
#read regions plane inflow
#write out:regions
// The level set of a tube is known to about this, in cells.
const TUBE_TOLERANCE = 0.1;

fn one_step(direction: vec3f) -> vec3i { return vec3i(round(direction / max(max3(abs(direction)), 1e-9))); }

fn visit() {
    let s = regions_star();
    let n = s.c.number;
    let in_solid = solid(here).distance <= 0.0;
    let p = plane(here);
    var own = s.c;
    if in_solid {
        own = regions(at(cell + one_step(solid_normal())));
    } else if height(p) > COPIES_FROM {
        own = regions(at(cell - one_step(p.slope)));
    } else {
        let below = vec3f(signed_for(n, s.xm), signed_for(n, s.ym), signed_for(n, s.zm));
        let above = vec3f(signed_for(n, s.xp), signed_for(n, s.yp), signed_for(n, s.zp));
        own.depth = clamp(redistanced(own.depth, below, above), LEAST_DEPTH, BAND);
    }
    let number = u32(inflow(here).number);
    if number > 0u {
        let nozzle = nozzles[number - 1u];
        let q = tube_coordinates(nozzle, cell_centre());
        let outside = max(q.y - nozzle.radius, select(q.x, -BAND, in_solid));
        // The tube also claims the air for which it is the nearest liquid.
        let is_nearest = height(p) > max(outside - TUBE_TOLERANCE, 0.0);
        if outside < 0.0 || is_nearest {
            own = Regions(nozzle.material, select(min(-outside, BAND), BAND, is_nearest));
        } else if own.number != nozzle.material {
            own.depth = min(own.depth, outside);
        }
    }
    set_out(here, own);
}
