//! Judges from past solves whether the liquid is slender, and so gains from the exact coarse solve.

use crate::grid::storage::{Block, Tiles};

/// Bulky liquid seldom needs as many iterations as this.
const HARD: u32 = 12;
/// It takes this many to start the exact solve where that is unlikely to pay.
const VERY_HARD: u32 = 30;
/// The host's share of it grows with the liquid, and the GPU waits. From this many tiles on, that matters.
const LARGE: usize = 4096;
/// Liquid that fills this share of the cube round it has little that can bend.
const COMPACT: f64 = 1.0 / 3.0;
/// Any liquid may have a slender part, such as a crust, if its viscosity varies by this much.
const CONTRAST: f64 = 1e3;
/// The iterations after which a solve goes over to the exact one: where that may pay, and elsewhere.
const PATIENCE: [u32; 2] = [20, 40];
/// The exact solve hides whether it is still needed, so after a while one solve is tried without. The harder the
/// last, the more that trial may cost, so the wait is the square of its iterations over the first of these, up to
/// the second.
const WAIT: [u32; 2] = [25, 100];

/// For how many more solves the liquid counts as slender.
#[derive(Clone, Copy, Debug, Default, serde::Deserialize, serde::Serialize)]
#[serde(transparent)]
pub(crate) struct Slenderness(u32);

impl Slenderness {
    pub(super) fn is_slender(self) -> bool {
        self.0 > 0
    }

    /// For one more solve at least, if it `does`.
    pub(super) fn lasting(self, does: bool) -> Self {
        Self(self.0.max(does.into()))
    }

    /// After a solve that `needed` so many iterations. `may_pay` is asked only if that is in doubt.
    pub(super) fn after(self, needed: u32, may_pay: impl FnOnce() -> bool) -> Self {
        let is_hard = needed >= VERY_HARD || needed >= HARD && (self.is_slender() || may_pay());
        let wait = if is_hard { (needed.saturating_pow(2) / WAIT[0]).min(WAIT[1]) } else { 0 };
        Self(self.0.saturating_sub(1).max(wait))
    }
}

pub(super) fn patience(may_pay: bool) -> u32 {
    PATIENCE[usize::from(!may_pay)]
}

/// Whether a solve on `tiles`, with this range of `α`, is not large, and either not compact or not uniform.
pub(super) fn may_pay(tiles: &Tiles, [least, most]: [f64; 2]) -> bool {
    let places = tiles.list().iter().map(|tile| Block { min: tile.place, max: tile.place });
    let side = f64::from(Block::around(places).size().max_element());
    let count = tiles.list().len();
    let is_compact = count as f64 >= COMPACT * side.powi(tiles.layout.dimension as i32);
    count < LARGE && (!is_compact || most > CONTRAST * least)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn easy_solves_until_bulky(start: Slenderness) -> usize {
        let later = std::iter::successors(Some(start), |it| Some(it.after(3, || true)));
        later.take_while(|it| it.is_slender()).count()
    }

    #[test]
    fn a_harder_solve_earns_a_longer_wait() {
        let waits = [11, 15, 40, u32::MAX].map(|n| Slenderness::default().after(n, || true));
        assert_eq!(waits.map(easy_solves_until_bulky), [0, 9, 64, 100]);
    }

    #[test]
    fn where_it_may_not_pay_only_a_very_hard_solve_starts_it() {
        let [hard, very_hard] = [29, 30].map(|n| Slenderness::default().after(n, || false));
        assert!(!hard.is_slender() && very_hard.is_slender());
        assert!(Slenderness(1).after(12, || false).is_slender());
    }
}
