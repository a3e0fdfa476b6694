//! Weak forms, and their exact Jacobians.
//!
//! A form is written at one point: from the fields' values and slopes it gives what multiplies the
//! values and slopes of the test functions. Dual numbers differentiate that, so their count does
//! not grow with the element, and the basis functions carry the result to the nodes.

use std::ops::Range;

use arrayvec::ArrayVec;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use glam::{DVec3, DVec4};
use num_dual::DualSVec64;

use super::tensor::{Matrix, Real, Vector};
use super::{Order, Rule};

/// The derivatives that one evaluation of a form carries.
const LANES: usize = 8;
type Dual = DualSVec64<LANES>;
/// The most scalar components in the fields of one form.
const MOST_COMPONENTS: usize = 13;

#[derive(Clone, Copy)]
pub(crate) struct Field {
    /// Without one, it has a value at each point of the rule, and no slopes.
    pub order: Option<Order>,
    pub components: usize,
    /// Whether the form adds to this field's equations.
    pub is_tested: bool,
}

/// A field's place in [`Form::FIELDS`].
#[derive(Clone, Copy)]
pub(crate) struct FieldId(pub usize);

/// Each field's value and its slopes along the reference axes, or else what multiplies those of
/// its test function.
#[derive(Clone)]
pub(crate) struct Jets<T> {
    fields: &'static [Field],
    parts: ArrayVec<[T; 4], MOST_COMPONENTS>,
}

impl<T: Real> Jets<T> {
    fn zero(fields: &'static [Field]) -> Self {
        let count = fields.iter().map(|field| field.components).sum();
        Self { fields, parts: std::iter::repeat_n([T::zero(); 4], count).collect() }
    }

    fn first(&self, field: FieldId) -> usize {
        self.fields[..field.0].iter().map(|field| field.components).sum()
    }

    pub fn scalar(&self, field: FieldId) -> T {
        self.parts[self.first(field)][0]
    }

    pub fn vector<const D: usize>(&self, field: FieldId) -> Vector<T, D> {
        let first = self.first(field);
        Vector::from_fn(|i, _| self.parts[first + i][0])
    }

    /// Of a scalar, along each reference axis.
    pub fn slope<const D: usize>(&self, field: FieldId) -> Vector<T, D> {
        Vector::from_fn(|k, _| self.parts[self.first(field)][k + 1])
    }

    /// A column for each reference axis.
    pub fn slopes<const D: usize>(&self, field: FieldId) -> Matrix<T, D> {
        let first = self.first(field);
        Matrix::from_fn(|i, k| self.parts[first + i][k + 1])
    }

    pub fn set_scalar(&mut self, field: FieldId, value: T) {
        let first = self.first(field);
        self.parts[first][0] = value;
    }

    pub fn set_slope<const D: usize>(&mut self, field: FieldId, slope: Vector<T, D>) {
        let first = self.first(field);
        (0..D).for_each(|k| self.parts[first][k + 1] = slope[k]);
    }

    pub fn set_vector<const D: usize>(&mut self, field: FieldId, vector: Vector<T, D>) {
        let first = self.first(field);
        (0..D).for_each(|i| self.parts[first + i][0] = vector[i]);
    }

    pub fn set_slopes<const D: usize>(&mut self, field: FieldId, slopes: Matrix<T, D>) {
        let first = self.first(field);
        (0..D * D).for_each(|n| self.parts[first + n % D][n / D + 1] = slopes[n]);
    }
}

/// An integrand over the reference element.
pub(crate) trait Form: Sync {
    const FIELDS: &'static [Field];

    /// `test` is 0, but for what the last call set.
    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>);
}

/// One scalar component of a field, on one kind of element.
struct Component {
    /// Where its nodes are among an element's entries.
    entries: Range<usize>,
    /// The parts of its jet that can differ from 0.
    parts: usize,
    /// At each point of the rule.
    basis: Vec<Vec<DVec4>>,
    tested: Option<Tested>,
}

/// What a component has if the form adds to its equations.
struct Tested {
    /// Where its nodes are among an element's equations.
    equations: Range<usize>,
    /// Where its jets begin, among the parts of all test jets at all points.
    first_jet_row: usize,
    /// Its basis times the rule's weights, with a row for each of those parts and a column for each node.
    weighted: Mat<f64>,
}

/// A form's fields, tabulated for one rule. An element's entries run through the fields, in each
/// through the components, and in each through the nodes.
pub(crate) struct Table {
    weights: Vec<f64>,
    components: Vec<Component>,
    jet_rows: usize,
}

impl Table {
    pub(super) fn new(fields: &[Field], rule: &Rule) -> Self {
        let weights = Vec::from_iter(rule.points.iter().map(|point| point.1));
        let (mut entry, mut equation, mut jet_rows, mut components) = (0, 0, 0, Vec::new());
        for &Field { order, is_tested, .. } in
            fields.iter().flat_map(|f| std::iter::repeat_n(f, f.components))
        {
            let nodes = order.map_or(weights.len(), |order| rule.shape.nodes(order));
            let basis = |(point, &(at, _)): (usize, &(DVec3, f64))| match order {
                Some(order) => rule.shape.basis(order, at).to_vec(),
                None => (0..nodes).map(|other| DVec4::X * f64::from(other == point)).collect(),
            };
            let basis = Vec::from_iter(rule.points.iter().enumerate().map(basis));
            let has_slopes = matches!(order, Some(Order::Linear | Order::Quadratic));
            let parts = if has_slopes { 1 + rule.shape.dimension() } else { 1 };
            let weighted = |row: usize, node: usize| {
                weights[row / parts] * basis[row / parts][node][row % parts]
            };
            let tested = is_tested.then(|| Tested {
                equations: equation..equation + nodes,
                first_jet_row: jet_rows,
                weighted: Mat::from_fn(weights.len() * parts, nodes, weighted),
            });
            components.push(Component { entries: entry..entry + nodes, parts, basis, tested });
            entry += nodes;
            if is_tested {
                (equation, jet_rows) = (equation + nodes, jet_rows + weights.len() * parts);
            }
        }
        Self { weights, components, jet_rows }
    }

    /// Which of an element's entries own its equations.
    pub(super) fn tested(&self) -> impl Iterator<Item = usize> {
        self.components.iter().filter(|c| c.tested.is_some()).flat_map(|c| c.entries.clone())
    }

    /// Gives `jets` their values at a point, with no derivatives.
    fn sample<T: Real>(&self, point: usize, values: &[f64], jets: &mut Jets<T>) {
        for (jet, component) in jets.parts.iter_mut().zip(&self.components) {
            let terms = component.basis[point].iter().zip(&values[component.entries.clone()]);
            *jet = terms.map(|(basis, value)| basis * value).sum::<DVec4>().to_array().map(T::from);
        }
    }
}

/// A form, integrated over an element.
pub(crate) trait Kernel: Sync {
    fn fields(&self) -> &'static [Field];

    /// Adds to the element's equations.
    fn residual(&self, table: &Table, values: &[f64], residual: &mut [f64]);

    /// Adds to a matrix with a row for each equation and a column for each entry, stored by rows.
    /// The columns of a component with no `is_unknown` entry are left alone.
    fn jacobian(&self, table: &Table, values: &[f64], is_unknown: &[bool], matrix: &mut [f64]);
}

impl<F: Form> Kernel for F {
    fn fields(&self) -> &'static [Field] {
        F::FIELDS
    }

    fn residual(&self, table: &Table, values: &[f64], residual: &mut [f64]) {
        let (mut trial, mut test) = (Jets::<f64>::zero(F::FIELDS), Jets::zero(F::FIELDS));
        for (point, weight) in table.weights.iter().enumerate() {
            table.sample(point, values, &mut trial);
            self.at(&trial, &mut test);
            for (jet, component) in test.parts.iter().zip(&table.components) {
                let Some(Tested { equations, .. }) = &component.tested else { continue };
                let jet = DVec4::from(*jet) * weight;
                for (sum, basis) in
                    residual[equations.clone()].iter_mut().zip(&component.basis[point])
                {
                    *sum += basis.dot(jet);
                }
            }
        }
    }

    fn jacobian(&self, table: &Table, values: &[f64], is_unknown: &[bool], matrix: &mut [f64]) {
        let inputs: ArrayVec<[usize; 2], { 4 * MOST_COMPONENTS }> =
            (table.components.iter().enumerate())
                .filter(|(_, component)| is_unknown[component.entries.clone()].contains(&true))
                .flat_map(|(index, component)| (0..component.parts).map(move |part| [index, part]))
                .collect();
        let (mut trial, mut test) = (Jets::<Dual>::zero(F::FIELDS), Jets::zero(F::FIELDS));
        let mut rates = vec![0.0; table.jet_rows * values.len()];
        for point in 0..table.weights.len() {
            table.sample(point, values, &mut trial);
            for lanes in inputs.chunks(LANES) {
                for (lane, &[j, l]) in lanes.iter().enumerate() {
                    trial.parts[j][l] = trial.parts[j][l].derivative(lane);
                }
                self.at(&trial, &mut test);
                table.chain(point, (&test, lanes), &mut rates);
                lanes.iter().for_each(|&[j, l]| trial.parts[j][l].eps.0 = None);
            }
        }
        table.spread(&rates, matrix);
    }
}

impl Table {
    /// `rates` has a column for each of an element's entries, and a row for each part of each test jet at each point.
    /// This adds what comes by way of the parts of the trial jets that are in the `lanes`.
    fn chain(&self, point: usize, (test, lanes): (&Jets<Dual>, &[[usize; 2]]), rates: &mut [f64]) {
        let width = rates.len() / self.jet_rows;
        for (jet, component) in test.parts.iter().zip(&self.components) {
            let Some(tested) = &component.tested else { continue };
            let rows =
                rates[(tested.first_jet_row + point * component.parts) * width..].chunks_mut(width);
            for (part, row) in jet[..component.parts].iter().zip(rows) {
                let Some(slopes) = &part.eps.0 else { continue };
                for (&[j, l], &slope) in
                    lanes.iter().zip(slopes.as_slice()).filter(|(_, slope)| **slope != 0.0)
                {
                    let Component { entries, basis, .. } = &self.components[j];
                    row[entries.clone()]
                        .iter_mut()
                        .zip(&basis[point])
                        .for_each(|(sum, basis)| *sum += slope * basis.as_ref()[l]);
                }
            }
        }
    }

    /// Integrates those rows against the test functions.
    fn spread(&self, rates: &[f64], matrix: &mut [f64]) {
        let width = rates.len() / self.jet_rows;
        let rates = MatRef::from_column_major_slice(rates, width, self.jet_rows);
        for Tested { equations, first_jet_row, weighted } in
            self.components.iter().flat_map(|it| &it.tested)
        {
            let own = MatMut::from_column_major_slice_mut(
                &mut matrix[equations.start * width..equations.end * width],
                width,
                equations.len(),
            );
            matmul(
                own,
                Accum::Add,
                rates.subcols(*first_jet_row, weighted.nrows()),
                weighted,
                1.0,
                Par::Seq,
            );
        }
    }
}
