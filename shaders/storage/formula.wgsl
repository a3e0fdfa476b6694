// Functions that a scene's formulas may use, where WGSL's own are missing or undefined.

#part formula
// A formula clears this when it leaves a function's domain. Metal's fast math need not give a NaN there.
var<private> is_defined: bool;

fn hypot(a: f32, b: f32) -> f32 { return length(vec2f(a, b)); }

// Some drivers build tanh from exp, which overflows.
fn safe_tanh(a: f32) -> f32 { return tanh(clamp(a, -15.0, 15.0)); }

fn safe_atan2(y: f32, x: f32) -> f32 {
    return select(atan2(y, x), sign(y) * 1.57079633, x == 0.0);
}

// WGSL's pow needs a positive base.
fn signed_pow(base: f32, power: f32) -> f32 {
    if power == 2.0 { return base * base; }
    if base == 0.0 { return select(0.0, 1.0, power == 0.0); }
    let is_odd = fract(power / 2.0) == 0.5;
    return select(1.0, -1.0, base < 0.0 && is_odd) * pow(abs(base), power);
}

#part finite
// Comparisons cannot be trusted to see a NaN, so this looks at the exponent.
fn is_finite(v: vec4f) -> bool { return all((bitcast<vec4u>(v) & vec4u(0x7f800000u)) != vec4u(0x7f800000u)); }
