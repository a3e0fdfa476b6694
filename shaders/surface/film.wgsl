// The one rule for what a film is.

#part film
// A surface lies flat on its wall from the second of these cosines (18°), and not at all at the first (46°).
const FLAT_COSINES = vec2f(0.7, 0.95);

// From 0 to 1, for a surface whose normal makes this `cosine` with the wall's. It must be flatter than the contact angle
// would have it, or it is a contact line.
fn is_film(cosine: f32, wetting: f32) -> f32 {
    let wedge = clamp(wetting, 0.0, FLAT_COSINES.y);
    return smoothstep(FLAT_COSINES.x, FLAT_COSINES.y, (cosine - wedge) / (1.0 - wedge));
}
