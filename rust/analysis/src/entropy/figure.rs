//! What is known of an entropy, and of the law of a group of outputs.

use num_bigint::BigUint;

use super::power_of_two;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub standard_error: f64,
}

/// A quantity that is proved to lie from `lower` to `upper`, up to floating-point rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    pub lower: f64,
    pub upper: f64,
    /// Has no error if the figure is exact.
    pub estimate: Option<Estimate>,
}

impl Figure {
    pub(super) fn exactly(value: f64) -> Figure {
        // Also turns −0 into 0.
        let value = if value > 0.0 { value } else { 0.0 };
        Figure { lower: value, upper: value, estimate: Some(Estimate { value, standard_error: 0.0 }) }
    }

    pub fn exact(&self) -> Option<f64> {
        (self.lower == self.upper).then_some(self.lower)
    }

    /// The figure in other units.
    pub fn scaled(&self, factor: f64) -> Figure {
        let estimate = self.estimate.map(|Estimate { value, standard_error }| Estimate {
            value: value * factor,
            standard_error: standard_error * factor,
        });
        Figure { lower: self.lower * factor, upper: self.upper * factor, estimate }
    }

    pub(super) fn map_falling(&self, map: impl Fn(f64) -> f64, steepness: impl Fn(f64) -> f64) -> Figure {
        let estimate = self.estimate.map(|Estimate { value, standard_error }| Estimate {
            value: map(value),
            standard_error: standard_error * steepness(value),
        });
        Figure { lower: map(self.upper), upper: map(self.lower), estimate }
    }
}

#[derive(Clone, Debug)]
pub struct Law {
    /// H0, H1, H2 and H∞.
    pub orders: [Figure; 4],
    /// An interval for the size of the largest preimage. It means something only under uniform inputs.
    pub largest: [BigUint; 2],
}

impl Law {
    /// Uniform on 2^`rank` values, each with 2^`nullity` preimages.
    pub fn flat(rank: usize, nullity: usize) -> Law {
        Law { orders: [Figure::exactly(rank as f64); 4], largest: [nullity; 2].map(power_of_two) }
    }

    /// Adds a group that is independent of this one.
    pub fn join(&mut self, other: &Law) {
        for (own, other) in self.orders.iter_mut().zip(&other.orders) {
            own.lower += other.lower;
            own.upper += other.upper;
            own.estimate = own.estimate.zip(other.estimate).map(|(a, b)| Estimate {
                value: a.value + b.value,
                standard_error: a.standard_error.hypot(b.standard_error),
            });
        }
        self.largest.iter_mut().zip(&other.largest).for_each(|(own, other)| *own *= other);
    }

    pub fn garbage_bound(&self) -> [u64; 2] {
        self.largest.each_ref().map(|count| if count.bits() == 0 { 0 } else { (count - 1u8).bits() })
    }
}

/// Sums over the output vectors that can occur.
#[derive(Default)]
pub struct LawSums {
    values: u64,
    surprise: f64,
    collision: f64,
    pub likeliest: f64,
}

impl LawSums {
    pub fn add(&mut self, probability: f64) {
        self.values += 1;
        self.surprise += surprise(probability);
        self.collision += probability * probability;
        self.likeliest = self.likeliest.max(probability);
    }

    pub fn law(&self, largest: BigUint) -> Law {
        let h0 = (self.values as f64).log2();
        let orders = [h0, self.surprise, -self.collision.log2(), -self.likeliest.log2()];
        Law { orders: orders.map(|bits| Figure::exactly(bits.min(h0))), largest: [largest.clone(), largest] }
    }
}

fn surprise(probability: f64) -> f64 {
    if probability > 0.0 { -probability * probability.log2() } else { 0.0 }
}

pub fn input_bits(p1: &[f64]) -> f64 {
    p1.iter().fold(0.0, |bits, &p1| bits + surprise(p1) + surprise(1.0 - p1))
}

/// `count` / 2^`inputs`, though neither may fit a float.
pub fn share(count: &BigUint, inputs: usize) -> f64 {
    let dropped = count.bits().saturating_sub(64);
    let leading = (count >> dropped).iter_u64_digits().next().unwrap_or(0);
    leading as f64 * (dropped as f64 - inputs as f64).exp2()
}
