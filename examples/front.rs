//! Follows the front of a spreading ridge of syrup, and then reads the flow inside it.
//!
//! Run it with `cargo run --release --example front`.

use viscid::{Gpu, Scene, Simulation};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = include_str!("../scenes/gravity-current.toml");
    let scene = Scene::parse("gravity-current", text, &["time.end=5"])?;
    let mut simulation = Simulation::new(&scene, &Gpu::open(None)?)?;
    while !simulation.is_finished() {
        simulation.step()?;
        if let (Some(_), Some([_, max])) = (simulation.frame(), simulation.measurements().extent) {
            println!("{:.0} s: the front is at {:.3} m", simulation.measurements().time, max[0]);
        }
    }
    let (snapshot, point) = (simulation.snapshot()?, [0.3, 0.05, 0.0]);
    println!(
        "At {point:?}: {:.4} m/s, {:.0} Pa",
        snapshot.velocity(point)[0],
        snapshot.pressure(point)
    );
    Ok(())
}
