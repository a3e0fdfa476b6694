//! The size of a picture, where the scene gives none.

/// A picture about `longest` pixels on its longer side, with even sides as video encoders want.
pub(super) fn size_for(aspect: f64, longest: f64) -> [u32; 2] {
    [aspect.min(1.0), aspect.recip().min(1.0)]
        .map(|share| 2 * ((longest * share / 2.0).round() as u32).max(32))
}
