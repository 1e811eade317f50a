//! How far a field is from a known function.

use crate::error::{check_finite, check_length};
use crate::{Element, Error, Space};

/// The four-point Gauss-Legendre rule on the interval from 0 to 1, as points and weights.
const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_92),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_1),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_1),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_92),
];

impl Space {
    /// `‖u_h − u‖` in L², where `u_h` has the values `field` at the vertices and `u` is `exact`.
    pub fn l2_error(&self, field: &[f64], exact: impl Fn(&[f64]) -> f64) -> Result<f64, Error> {
        self.root_of_integral(field, |element, hats, point| {
            let value: f64 = element.vertices().iter().zip(hats).map(|(&vertex, hat)| field[vertex] * hat).sum();
            (value - exact(point)).powi(2)
        })
    }

    /// `‖∇u_h − ∇u‖` in L², the H¹ seminorm of the error. `exact_gradient` writes `∇u` at a point to its second argument.
    ///
    /// The full H¹ norm is the `hypot` of this and [`l2_error`](Self::l2_error).
    pub fn h1_error(&self, field: &[f64], exact_gradient: impl Fn(&[f64], &mut [f64])) -> Result<f64, Error> {
        self.root_of_integral(field, |element, _, point| {
            let mut error = [0.0; 3];
            exact_gradient(point, &mut error[..point.len()]);
            for (&vertex, gradient) in element.vertices().iter().zip(element.gradients()) {
                error.iter_mut().zip(gradient).for_each(|(error, slope)| *error -= field[vertex] * slope);
            }
            error.iter().map(|component| component * component).sum()
        })
    }

    /// `integrand` takes a cell, its hat functions at a point, and that point.
    fn root_of_integral(
        &self,
        field: &[f64],
        integrand: impl Fn(&Element<'_>, &[f64], &[f64]) -> f64,
    ) -> Result<f64, Error> {
        check_length("the field", self.unknowns(), field.len())?;
        check_finite("the field", field)?;
        let mesh = self.mesh();
        let rule = collapsed_gauss(mesh.dimension());
        let mut by_cell = vec![0.0; mesh.cell_count()];
        for (element, integral) in self.elements().zip(&mut by_cell) {
            for (hats, weight) in &rule {
                let mut point = [0.0; 3];
                for (&vertex, hat) in element.vertices().iter().zip(hats) {
                    point.iter_mut().zip(mesh.vertex(vertex)).for_each(|(sum, x)| *sum += hat * x);
                }
                *integral += element.volume() * weight * integrand(&element, hats, &point[..mesh.dimension()]);
            }
        }
        check_finite("the errors on the cells", &by_cell)?;
        Ok(by_cell.iter().sum::<f64>().sqrt())
    }
}

/// Barycentric points with weights that sum to 1, exact to degree 5. Each dimension is a cone over the one before.
fn collapsed_gauss(dimension: usize) -> Vec<(Vec<f64>, f64)> {
    if dimension == 0 {
        return vec![(vec![1.0], 1.0)];
    }
    let mut rule = Vec::new();
    for (base, base_weight) in collapsed_gauss(dimension - 1) {
        for (height, weight) in GAUSS {
            let hats = base.iter().map(|hat| hat * (1.0 - height)).chain([height]).collect();
            let cross_section = dimension as f64 * (1.0 - height).powi(dimension as i32 - 1);
            rule.push((hats, base_weight * weight * cross_section));
        }
    }
    rule
}
