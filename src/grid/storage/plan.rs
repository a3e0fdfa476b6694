//! The fields of `shaders/storage/plan.wgsl`.

use crate::gpu::{Bindings, Engine, Field, GpuError, Launch, Pool, bind};

/// Texels for each slot, and for each listed tile.
const LINKS: usize = 16;
const TURNS: usize = 8;

pub(super) struct Plan {
    pools: [Pool; 2],
    pub links: Field,
    pub turns: Field,
}

impl Plan {
    pub fn new(engine: &Engine) -> Self {
        let pools = [Pool::default(), Pool::default()];
        Self { links: engine.field(&pools[0]), turns: engine.field(&pools[1]), pools }
    }

    /// For `count` tiles in so many `slots`, whose `tables` are up to date.
    pub fn renew(
        &self,
        engine: &Engine,
        [slots, count]: [usize; 2],
        tables: Bindings,
    ) -> Result<(), GpuError> {
        engine.reserve(&self.pools[0], LINKS * slots)?;
        engine.reserve(&self.pools[1], TURNS * count)?;
        let launch = Launch {
            groups: (TURNS * count).div_ceil(64) as u32,
            elements: TURNS * count,
            gaps: None,
        };
        engine.dispatch(
            "plan_tiles",
            launch,
            &[tables, bind![new_links = self.links, new_turns = self.turns]],
            &self.pools[0],
        );
        Ok(())
    }
}
