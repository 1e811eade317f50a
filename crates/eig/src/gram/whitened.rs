//! Gradients, and values that keep their digits when the signal is far below the noise.
//!
//! With `R` the inverse Cholesky factor of `N`, let `Ĝ = R G Rᵀ` and `I + Ĝ = L (I + E) Lᵀ`. Carrying the diagonal `E`
//! and `T = I − (I + Ĝ)⁻¹` themselves, never their sums with `I`, leaves nothing to cancel. Then `dU = ⟨Rᵀ Ŵ R, dN⟩` with
//!
//! | criterion | `Ŵ` |
//! |---|---|
//! | information gain | `−T/2` |
//! | fixed MAP | `−T²/2` |
//! | a variance | `−(I + Ĝ)⁻¹ Ĥ (I + Ĝ)⁻¹` |

use super::scratch::Scratch;
use super::terms::{Form, Terms};
use crate::Error;
use crate::criterion::fixed_map_term;
use crate::lanes::{Kernel, Lanes};
use crate::store::View;

/// The result that the caller wants, with the callback that receives it.
pub(super) enum Want<'a> {
    /// The callback receives each sample's value, and then zeros for the padding.
    Values(&'a mut dyn FnMut(f64)),
    /// The callback receives the readings, and this multiple of `Rᵀ Ŵ R` summed over samples.
    Weights(&'a mut dyn FnMut(&[usize], &[f64]), f64),
}

/// The kernel that computes one design's values or noise weights in the whitened form.
pub(super) struct Whitened<'a, 'b> {
    pub terms: Terms<'a>,
    pub theta: &'a [f64],
    pub design: &'a [usize],
    /// The design's number of readings.
    pub size: usize,
    pub want: Want<'b>,
    pub scratch: &'a mut Scratch,
}

impl Kernel for Whitened<'_, '_> {
    type Output = Result<(), Error>;

    #[inline(always)]
    fn run<const WIDTH: usize>(self) -> Self::Output {
        let Self { terms, theta, design, size, mut want, scratch } = self;
        let square = size * size;
        let (mut lanes, mut scalars, readings) = scratch.arenas::<WIDTH>(4 * square + 2 * size, 3 * square);
        terms.list_readings(design, readings);
        let (root, weights, spare) = (scalars.take(square), scalars.take(square), scalars.take(square));
        inverse_noise_root(terms, theta, readings, root, spare)?;
        let mut work = Work {
            size,
            root,
            first: lanes.take(square),
            second: lanes.take(square),
            inverse: lanes.take(square),
            shrinkage: lanes.take(square),
            excess: lanes.take(size),
            reciprocals: lanes.take(size),
        };
        weights.fill(0.0);
        for group in 0..terms.gram.groups() {
            work.whiten(terms.gram.view(group, &[]), readings, terms.independent);
            work.factor();
            work.shrink();
            if let Form::Variance(target) = terms.form {
                work.whiten(target.view(group, &[]), readings, terms.independent);
                work.weigh_target();
            }
            match &mut want {
                Want::Values(receive) => work.values(terms.form).0.into_iter().for_each(receive),
                _ => work.add_weights(terms.form, weights),
            }
        }
        if let Want::Weights(receive, scale) = want {
            unwhiten(size, work.root, scale, weights, spare);
            receive(readings, weights);
        }
        Ok(())
    }
}

/// Writes the lower triangle `R`, for which `R N Rᵀ = I`.
fn inverse_noise_root(
    terms: Terms<'_>,
    theta: &[f64],
    readings: &[usize],
    root: &mut [f64],
    spare: &mut [f64],
) -> Result<(), Error> {
    let size = readings.len();
    root.fill(0.0);
    for j in 0..size {
        let (above, row) = root.split_at_mut(j * size);
        terms.noise.covariances(theta, readings[j], &readings[..=j], &mut spare[..=j]);
        let mut pivot = spare[j];
        row[j] = 1.0;
        for i in 0..j {
            let earlier = &above[i * size..][..=i];
            let factor: f64 = earlier.iter().zip(&*spare).map(|(a, b)| a * b).sum();
            row.iter_mut().zip(earlier).for_each(|(entry, earlier)| *entry -= factor * earlier);
            pivot -= factor * factor;
        }
        if !(pivot > 0.0 && pivot.is_finite()) {
            return Err(Error::SingularNoise);
        }
        let scale = pivot.sqrt().recip();
        row[..=j].iter_mut().for_each(|entry| *entry *= scale);
    }
    Ok(())
}

/// Replaces `weights`, of which only the lower triangle is read, by `scale · Rᵀ weights R`.
fn unwhiten(size: usize, root: &[f64], scale: f64, weights: &mut [f64], spare: &mut [f64]) {
    spare.fill(0.0);
    for i in 0..size {
        for t in 0..size {
            let weight = scale * weights[i.max(t) * size + i.min(t)];
            spare[i * size..].iter_mut().zip(&root[t * size..][..=t]).for_each(|(sum, entry)| *sum += weight * entry);
        }
    }
    weights.fill(0.0);
    for t in 0..size {
        for i in 0..=t {
            let entry = root[t * size + i];
            weights[i * size..]
                .iter_mut()
                .zip(&spare[t * size..][..size])
                .for_each(|(sum, product)| *sum += entry * product);
        }
    }
}

/// The working matrices for one group of samples. They are square, and stored by rows.
struct Work<'a, const WIDTH: usize> {
    size: usize,
    root: &'a [f64],
    /// This matrix holds `Ĝ`, then `L`, and then `Ĥ`.
    first: &'a mut [Lanes<WIDTH>],
    /// This matrix holds partial products, and at last `(I + Ĝ)⁻¹ Ĥ`.
    second: &'a mut [Lanes<WIDTH>],
    /// This matrix holds the entries of `L⁻¹` below its diagonal and, for a variance, at last `(I + Ĝ)⁻¹`.
    inverse: &'a mut [Lanes<WIDTH>],
    /// The matrix `T = I − (I + Ĝ)⁻¹`.
    shrinkage: &'a mut [Lanes<WIDTH>],
    /// The entries of the diagonal matrix `E`.
    excess: &'a mut [Lanes<WIDTH>],
    /// The entries of the diagonal matrix `(I + E)⁻¹`.
    reciprocals: &'a mut [Lanes<WIDTH>],
}

#[inline(always)]
fn dot<const WIDTH: usize>(a: &[Lanes<WIDTH>], b: &[Lanes<WIDTH>]) -> Lanes<WIDTH> {
    let mut sum = Lanes::ZERO;
    for (&a, &b) in a.iter().zip(b) {
        sum += a * b;
    }
    sum
}

#[inline(always)]
fn combine<const WIDTH: usize>(weights: &[f64], terms: &[Lanes<WIDTH>]) -> Lanes<WIDTH> {
    let mut sum = Lanes::ZERO;
    for (&weight, &term) in weights.iter().zip(terms) {
        sum += term * weight;
    }
    sum
}

impl<const WIDTH: usize> Work<'_, WIDTH> {
    /// Writes `R matrix Rᵀ` to `first`.
    #[inline(always)]
    fn whiten(&mut self, matrix: View<'_, WIDTH>, readings: &[usize], independent: bool) {
        let size = self.size;
        for i in 0..size {
            for j in 0..=i {
                let scale = if independent { self.root[i * size + i] * self.root[j * size + j] } else { 1.0 };
                let entry = matrix.entry(readings, i, readings[j]) * scale;
                (self.first[i * size + j], self.first[j * size + i]) = (entry, entry);
            }
        }
        if independent {
            return;
        }
        for i in 0..size {
            for j in 0..=i {
                self.second[i * size + j] = combine(&self.root[i * size..][..=i], &self.first[j * size..]);
            }
        }
        for i in 0..size {
            for j in 0..=i {
                let entry = combine(&self.root[j * size..][..=j], &self.second[i * size..]);
                (self.first[i * size + j], self.first[j * size + i]) = (entry, entry);
            }
        }
    }

    /// Finds `L`, `E` and `L⁻¹` from `Ĝ`.
    #[inline(always)]
    fn factor(&mut self) {
        let size = self.size;
        for j in 0..size {
            for i in 0..j {
                let entry = self.first[j * size + i] - dot(&self.first[i * size..][..i], self.second);
                (self.second[i], self.first[j * size + i]) = (entry, entry * self.reciprocals[i]);
            }
            self.excess[j] = (self.first[j * size + j] - dot(&self.first[j * size..][..j], self.second)).at_least(0.0);
            self.reciprocals[j] = Lanes::ONE / (self.excess[j] + 1.0);
            // Column `t` of `L⁻¹` lies along row `t` of `inverse`, so that every sum runs over adjacent entries.
            for t in 0..j {
                let below = dot(&self.first[j * size..][t + 1..j], &self.inverse[t * size + t + 1..]);
                self.inverse[t * size + j] = Lanes::ZERO - self.first[j * size + t] - below;
            }
        }
    }

    /// Computes `T = I − L⁻ᵀ (I + E)⁻¹ L⁻¹`.
    #[inline(always)]
    fn shrink(&mut self) {
        let size = self.size;
        for i in 0..size {
            for t in i + 1..size {
                self.second[t] = self.inverse[i * size + t] * self.reciprocals[t];
            }
            for j in 0..=i {
                let own = if j == i { self.excess[i] } else { Lanes::ZERO - self.inverse[j * size + i] };
                let entry =
                    own * self.reciprocals[i] - dot(&self.second[i + 1..size], &self.inverse[j * size + i + 1..]);
                (self.shrinkage[i * size + j], self.shrinkage[j * size + i]) = (entry, entry);
            }
        }
    }

    /// Finds `(I + Ĝ)⁻¹` and its product with `Ĥ`, which `first` must hold.
    #[inline(always)]
    fn weigh_target(&mut self) {
        let size = self.size;
        for i in 0..size {
            // `1 − T_ii` would cancel for a strong signal.
            let mut diagonal = self.reciprocals[i];
            for t in i + 1..size {
                diagonal += self.inverse[i * size + t] * self.inverse[i * size + t] * self.reciprocals[t];
            }
            for j in 0..size {
                self.inverse[i * size + j] = if j == i { diagonal } else { Lanes::ZERO - self.shrinkage[i * size + j] };
            }
            for j in 0..size {
                self.second[i * size + j] = dot(&self.inverse[i * size..][..size], &self.first[j * size..]);
            }
        }
    }

    #[inline(always)]
    fn values(&self, form: Form<'_>) -> Lanes<WIDTH> {
        let (size, mut sum) = (self.size, Lanes::ZERO);
        for j in 0..size {
            match form {
                Form::InformationGain => sum += self.excess[j].map(f64::ln_1p) * 0.5,
                Form::FixedMap => {
                    sum += self.excess[j].map(fixed_map_term) * 0.5;
                    for t in 0..j {
                        sum += self.inverse[t * size + j] * self.inverse[t * size + j] * self.reciprocals[j] * 0.5;
                    }
                }
                Form::Variance(_) => sum += self.second[j * size + j],
            }
        }
        sum
    }

    /// Adds the lower triangle of `Ŵ`, summed over the samples.
    #[inline(always)]
    fn add_weights(&self, form: Form<'_>, weights: &mut [f64]) {
        let size = self.size;
        for i in 0..size {
            for j in 0..=i {
                let entry = match form {
                    Form::InformationGain => self.shrinkage[i * size + j] * 0.5,
                    Form::FixedMap => dot(&self.shrinkage[i * size..][..size], &self.shrinkage[j * size..]) * 0.5,
                    Form::Variance(_) => dot(&self.second[i * size..][..size], &self.inverse[j * size..]),
                };
                weights[i * size + j] -= entry.sum();
            }
        }
    }
}
