//! Any valid scene runs for some steps with finite values, and keeps its volume.

use fastrand::Rng;

use super::Desk;

fn scene(random: &mut Rng, method: &str, dimension: usize) -> String {
    let size = 10_f64.powf(3.0 * random.f64() - 2.0);
    let mut vector = |low: f64, high: f64| {
        format!(
            "{:?}",
            Vec::from_iter((0..dimension).map(|_| size * (low + (high - low) * random.f64())))
        )
    };
    let [min, max, center, low, high, velocity, obstacle] =
        [(0.0, 0.0), (0.8, 1.0), (0.4, 0.6), (-0.1, 0.1), (0.4, 0.7), (-1.0, 1.0), (0.0, 0.2)]
            .map(|(low, high)| vector(low, high));
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let (walls, first, second) = (
        pick(&["slip", "no-slip"]),
        pick(&["water", "honey", "glycerol"]),
        pick(&["olive-oil", "basalt-lava", "silicone-oil"]),
    );
    let (resolution, end) =
        (if dimension == 2 { 32 } else { 20 }, 0.3 * (size / 9.81).sqrt().min(1.0));
    format!(
        "method = '{method}'
         domain = {{ min = {min}, max = {max}, resolution = {resolution}, walls = '{walls}' }}
         time = {{ end = {end}, max_step = {} }}
         solid = [{{ shape.sphere = {{ center = {obstacle}, radius = {} }} }}]
         liquid = [
             {{ material = '{first}', shape.box = {{ min = {low}, max = {high} }} }},
             {{ material = '{second}', velocity = {velocity}, shape.sphere = {{ center = {center}, radius = {} }} }},
         ]",
        end / 6.0,
        0.15 * size,
        0.2 * size,
    )
}

#[test]
fn random_scenes_stay_finite_and_keep_their_volume() {
    let desk = Desk::new();
    for seed in 0..14 {
        let (method, dimension) =
            if seed < 4 { ("grid", 2 + seed as usize % 2) } else { ("lagrangian", 2) };
        let text = scene(&mut Rng::with_seed(seed), method, dimension);
        desk.write("random.toml", &text);
        let outcome = desk.run("random.toml", &[]);
        assert_eq!(outcome.status, 0, "{text}\n{}", outcome.stderr);
        // On the grid, liquid that lands flat closes the last cell of air at once, and gives it back later.
        let (history, margin) = (desk.history(), if method == "grid" { 0.03 } else { 0.005 });
        assert!(
            history["step"].len() > 6 && history.values().flatten().all(|value| value.is_finite()),
            "{text}"
        );
        assert!(
            history["volume"]
                .iter()
                .all(|volume| (volume / history["volume"][0] - 1.0).abs() < margin),
            "{text}\n{:?}",
            history["volume"]
        );
    }
}
