//! A rising map of values, learnt with the process (Snelson, Rasmussen and Ghahramani, 2004).
//!
//! Values are scaled to u from 0 to 1, and then z = ln(1 + (e^s - 1) u) / s. A positive bend s spreads the low
//! values, as a logarithm does. A negative one spreads the high values, which suits narrow wells in a plain.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Warp {
    least: f64,
    /// Half the range, which cannot overflow.
    half_range: f64,
    bend: f64,
}

impl Warp {
    pub(crate) fn new(values: &[f64], bend: f64) -> Self {
        let (least, most) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        // The formulas are 0 / 0 at no bend.
        let bend = if bend.abs() < 1e-4 { 1e-4 } else { bend };
        Self {
            least,
            half_range: if most > least { most / 2.0 - least / 2.0 } else { 0.5 }.max(f64::MIN_POSITIVE),
            bend,
        }
    }

    pub(crate) fn unit(&self, value: f64) -> f64 {
        (value / 2.0 - self.least / 2.0) / self.half_range
    }

    pub(crate) fn apply(&self, value: f64) -> f64 {
        (self.bend.exp_m1() * self.unit(value)).ln_1p() / self.bend
    }

    pub(crate) fn invert(&self, warped: f64) -> f64 {
        let unit = (self.bend * warped).exp_m1() / self.bend.exp_m1();
        (self.least + unit * self.half_range + unit * self.half_range).clamp(f64::MIN, f64::MAX)
    }

    /// The sum of log dz/du, and the derivative by the bend of that plus a function with these slopes in z.
    pub(crate) fn log_jacobian(
        &self,
        values: &[f64],
        warped: &[f64],
        slopes: impl Iterator<Item = f64>,
    ) -> (f64, f64) {
        let (bend, growth, count) = (self.bend, self.bend.exp_m1(), values.len() as f64);
        let mut by_bend = count * ((growth + 1.0) / growth - 1.0 / bend);
        for ((&value, warped), slope) in values.iter().zip(warped).zip(slopes) {
            let inner = (growth + 1.0) * self.unit(value) / (1.0 + growth * self.unit(value));
            by_bend += slope * (inner - warped) / bend - inner;
        }
        (count * (growth / bend).ln() - bend * warped.iter().sum::<f64>(), by_bend)
    }
}
