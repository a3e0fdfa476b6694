//! Warnings of what is allowed in a scene, but is probably a slip.

mod pace;
mod pours;
mod view;

use crate::scene::{AnyScene, ByMethod};

/// Those of reading the scene, and then those that come of thinking its run through.
pub(crate) fn warnings(scene: &AnyScene) -> Vec<String> {
    let mut warnings = scene.warnings().to_vec();
    if let ByMethod::Grid(scene) | ByMethod::Lagrangian(scene, _) = &scene.0 {
        let absurd = pace::absurd_speeds(scene);
        // An absurd speed is the cause of the others.
        if absurd.is_empty() {
            warnings.extend(pace::too_many_steps(scene));
            warnings.extend(pours::overflow(scene));
            warnings.extend(pours::thin_streams(scene));
        }
        warnings.extend(absurd);
        warnings.extend(view::poor_view(scene));
    }
    warnings
}
