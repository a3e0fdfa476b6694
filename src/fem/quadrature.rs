//! Quadrature of degree five: Gauss's rule, Radon's for the triangle, and Stroud's (1971) for the
//! tetrahedron. That is exact for a curved quadratic cell's volume times a linear function.

use glam::DVec3;

use super::Shape;

#[derive(Clone)]
pub(crate) struct Rule {
    pub shape: Shape,
    /// Each a place in the reference element, and its weight.
    pub points: Vec<(DVec3, f64)>,
}

impl Rule {
    pub fn over(shape: Shape) -> Self {
        let root = 15_f64.sqrt();
        let gauss =
            [(0.5 - root / 10.0, 5.0 / 18.0), (0.5, 4.0 / 9.0), (0.5 + root / 10.0, 5.0 / 18.0)];
        // Points between the centre and each of `nodes`, at `share` of the way to the node.
        let towards = |nodes: std::ops::Range<usize>, share: f64, weight: f64| {
            nodes.map(move |node| (shape.centre().lerp(shape.node(node), share), weight))
        };
        let points = match shape {
            Shape::Point => vec![(DVec3::ZERO, 1.0)],
            Shape::Line => gauss.map(|(x, weight)| (DVec3::X * x, weight)).into(),
            Shape::Quad => (gauss.iter())
                .flat_map(|&(y, a)| gauss.map(|(x, b)| (DVec3::new(x, y, 0.0), a * b)))
                .collect(),
            Shape::Triangle => [root, -root]
                .into_iter()
                .flat_map(|r| towards(0..3, 1.0 - (6.0 + r) / 7.0, (155.0 + r) / 2400.0))
                .chain([(shape.centre(), 9.0 / 80.0)])
                .collect(),
            Shape::Tet => [root, -root]
                .into_iter()
                .flat_map(|r| {
                    towards(0..4, 1.0 - 2.0 * (7.0 - r) / 17.0, (2665.0 + 14.0 * r) / 226_800.0)
                })
                .chain(towards(4..10, root / 5.0, 5.0 / 567.0))
                .chain([(shape.centre(), 8.0 / 405.0)])
                .collect(),
        };
        Self { shape, points }
    }

    /// Over the first side of a line or a triangle, where the last reference coordinate is 0.
    pub fn over_first_side(shape: Shape) -> Self {
        Self { shape, ..Self::over(shape.side()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn monomials_up_to_degree_five_are_exact() {
        let factorial = |n: i32| f64::from((1..=n).product::<i32>());
        for shape in [Shape::Line, Shape::Triangle, Shape::Quad, Shape::Tet] {
            let d = shape.dimension();
            for powers @ [a, b, c] in (0..216).map(|i| [i % 6, i / 6 % 6, i / 36]) {
                if a + b + c > 5 || powers[d..].iter().any(|&power| power > 0) {
                    continue;
                }
                let exact = match shape {
                    Shape::Quad => f64::from((a + 1) * (b + 1)).recip(),
                    _ => {
                        powers.map(factorial).iter().product::<f64>()
                            / factorial(a + b + c + d as i32)
                    }
                };
                let term = |&(p, w): &(DVec3, f64)| w * p.x.powi(a) * p.y.powi(b) * p.z.powi(c);
                let sum: f64 = Rule::over(shape).points.iter().map(term).sum();
                assert!((sum - exact).abs() < 1e-15, "{shape:?} {powers:?}");
            }
        }
    }
}
