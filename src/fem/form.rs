//! Weak forms, and their exact Jacobians.
//!
//! A form is written at one point: from the fields' values and slopes it gives what multiplies the
//! values and slopes of the test functions. Dual numbers differentiate that, so their count does
//! not grow with the element, and the basis functions carry the result to the nodes.

use std::ops::Range;

use glam::{DMat4, DVec4};
use num_dual::DualSVec64;

use super::tensor::{Matrix, Real, Vector};
use super::{Order, Rule};

/// The derivatives that one evaluation of a form carries.
const LANES: usize = 8;
/// The most scalar components in the fields of one form.
const MOST_COMPONENTS: usize = 12;

#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub order: Order,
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
    parts: [[T; 4]; MOST_COMPONENTS],
}

impl<T: Real> Jets<T> {
    fn zero(fields: &'static [Field]) -> Self {
        Self { fields, parts: [[T::zero(); 4]; MOST_COMPONENTS] }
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
        self.parts[self.first(field)][0] = value;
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

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>);
}

/// One scalar component of a field, on one kind of element.
struct Component {
    /// Where its nodes are among an element's entries, and among its equations if it is tested.
    entries: Range<usize>,
    equations: Option<Range<usize>>,
    /// The parts of its jet that can differ from 0.
    parts: usize,
    /// At each point of the rule.
    basis: Vec<Vec<DVec4>>,
}

/// A form's fields, tabulated for one rule. An element's entries run through the fields, in each
/// through the components, and in each through the nodes.
pub(crate) struct Table {
    weights: Vec<f64>,
    components: Vec<Component>,
}

impl Table {
    pub(super) fn new(fields: &[Field], rule: &Rule) -> Self {
        let (mut entry, mut equation, mut components) = (0, 0, Vec::new());
        for &Field { order, is_tested, .. } in
            fields.iter().flat_map(|f| std::iter::repeat_n(f, f.components))
        {
            let nodes = rule.shape.nodes(order);
            components.push(Component {
                entries: entry..entry + nodes,
                equations: is_tested.then_some(equation..equation + nodes),
                parts: if order == Order::Constant { 1 } else { 1 + rule.shape.dimension() },
                basis: rule.points.iter().map(|&(at, _)| rule.shape.basis(order, at)).collect(),
            });
            entry += nodes;
            equation += if is_tested { nodes } else { 0 };
        }
        Self { weights: rule.points.iter().map(|point| point.1).collect(), components }
    }

    /// Which of an element's entries own its equations.
    pub(super) fn tested(&self) -> impl Iterator<Item = usize> {
        self.components.iter().filter(|c| c.equations.is_some()).flat_map(|c| c.entries.clone())
    }

    fn jets<T: Real>(&self, fields: &'static [Field], point: usize, values: &[f64]) -> Jets<T> {
        let mut jets = Jets::zero(fields);
        for (jet, component) in jets.parts.iter_mut().zip(&self.components) {
            let terms = component.basis[point].iter().zip(&values[component.entries.clone()]);
            *jet = terms.map(|(basis, value)| basis * value).sum::<DVec4>().to_array().map(T::from);
        }
        jets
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
        for (point, weight) in table.weights.iter().enumerate() {
            let mut test = Jets::zero(F::FIELDS);
            self.at::<f64>(&table.jets(F::FIELDS, point, values), &mut test);
            for (jet, component) in test.parts.iter().zip(&table.components) {
                for (row, basis) in
                    component.equations.clone().into_iter().flatten().zip(&component.basis[point])
                {
                    residual[row] += weight * basis.dot(DVec4::from(*jet));
                }
            }
        }
    }

    fn jacobian(&self, table: &Table, values: &[f64], is_unknown: &[bool], matrix: &mut [f64]) {
        let count = table.components.len();
        let inputs: Vec<[usize; 2]> = (table.components.iter().enumerate())
            .filter(|(_, component)| is_unknown[component.entries.clone()].contains(&true))
            .flat_map(|(index, component)| (0..component.parts).map(move |part| [index, part]))
            .collect();
        let mut blocks = vec![DMat4::ZERO; count * count];
        for (point, &weight) in table.weights.iter().enumerate() {
            let mut trial: Jets<DualSVec64<LANES>> = table.jets(F::FIELDS, point, values);
            for lanes in inputs.chunks(LANES) {
                for (lane, &[j, l]) in lanes.iter().enumerate() {
                    trial.parts[j][l] = trial.parts[j][l].derivative(lane);
                }
                let mut test = Jets::zero(F::FIELDS);
                self.at(&trial, &mut test);
                for (i, k) in (0..4 * count).map(|n| (n / 4, n % 4)) {
                    let rates = test.parts[i][k].eps.0.unwrap_or_default();
                    for (&[j, l], rate) in lanes.iter().zip(&rates) {
                        blocks[i * count + j].col_mut(l)[k] = weight * rate;
                    }
                }
                lanes.iter().for_each(|&[j, l]| trial.parts[j][l].eps.0 = None);
            }
            spread(table, point, &blocks, matrix);
        }
    }
}

/// Carries the derivatives of each component's test jet by each component's trial jet to the nodes.
fn spread(table: &Table, point: usize, blocks: &[DMat4], matrix: &mut [f64]) {
    let width = table.components.last().map_or(0, |last| last.entries.end);
    for (test, blocks) in table.components.iter().zip(blocks.chunks(table.components.len())) {
        for (trial, block) in
            table.components.iter().zip(blocks).filter(|(_, b)| **b != DMat4::ZERO)
        {
            let block = block.transpose();
            for (row, basis) in test.equations.clone().into_iter().flatten().zip(&test.basis[point])
            {
                let (rates, row) =
                    (block * basis, &mut matrix[row * width..][trial.entries.clone()]);
                row.iter_mut()
                    .zip(&trial.basis[point])
                    .for_each(|(sum, basis)| *sum += rates.dot(*basis));
            }
        }
    }
}
