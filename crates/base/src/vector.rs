//! Sixteen lanes on every processor, so that results do not depend on its vector width.
//!
//! Only operations that IEEE 754 rounds exactly are used: no fused multiply-add, no estimates.

use fearless_simd::{Level, f32x16, i32x16, prelude::*};

pub const LANES: usize = 16;

/// One value for each lane, on a cache line of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: f32x16<S>) {
        vector.store_array(&mut self.0);
    }
}

/// Asks for a line that will soon be read. It reads nothing itself, so any address will do.
#[inline(always)]
pub fn prefetch<S: Simd>(simd: S, line: *const Lanes) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline(always)]
            fn ask(_token: Sse2, line: *const Lanes) {
                _mm_prefetch::<_MM_HINT_T0>(line.cast())
            }
        );
        if let Some(token) = simd.level().as_sse2() {
            ask(token, line);
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, line);
}

/// The widest instruction set that this processor has.
pub fn best_level() -> Level {
    Level::new()
}

/// Every instruction set that this processor has, widest first.
pub fn all_levels() -> Vec<(&'static str, Level)> {
    let mut levels = Vec::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        let best = best_level();
        levels.extend(best.as_avx512().map(|token| ("AVX-512", Level::Avx512(token))));
        levels.extend(best.as_avx2().map(|token| ("AVX2", Level::Avx2(token))));
        levels.extend(best.as_sse4_2().map(|token| ("SSE4.2", Level::Sse4_2(token))));
    }
    levels.push(("baseline", Level::baseline()));
    #[cfg(any(test, feature = "testing"))]
    levels.push(("scalar", Level::fallback()));
    levels
}

/// `e^x` for `x` within ±80, with a relative error under 3e-7.
#[inline(always)]
pub fn exp<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let (rest, shifted) = reduce(x);
    finish_exp(rest, shifted)
}

/// [`exp`] of `factor` times each of whole vectors of `values`. It takes each stage for all of
/// them in turn, as a processor cannot overlap chains of operations as long as the whole.
#[inline(always)]
pub fn exp_of_multiples<S: Simd>(
    simd: S,
    values: &[f32],
    factor: f32,
    out: &mut [f32],
    room: &mut [f32],
) {
    let (out, room) =
        (out[..values.len()].as_chunks_mut::<LANES>().0, room.as_chunks_mut::<LANES>().0);
    for ((value, rest), shifted) in
        values.as_chunks::<LANES>().0.iter().zip(&mut *out).zip(&mut *room)
    {
        let parts = reduce(f32x16::load_array_ref(simd, value) * factor);
        parts.0.store_array(rest);
        parts.1.store_array(shifted);
    }
    for (out, shifted) in out.iter_mut().zip(&*room) {
        let rest = f32x16::load_array_ref(simd, out);
        finish_exp(rest, f32x16::load_array_ref(simd, shifted)).store_array(out);
    }
}

/// What is left of `x` after a whole number of ln 2, and a float with that number in its low bits.
#[inline(always)]
fn reduce<S: Simd>(x: f32x16<S>) -> (f32x16<S>, f32x16<S>) {
    /// Adding it leaves a float's nearest integer in the low bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    /// ln 2 in two parts; the first has few bits, so that its product is exact.
    const LN_2: (f32, f32) = (355.0 / 512.0, (std::f64::consts::LN_2 - 355.0 / 512.0) as f32);
    let shifted = x * std::f32::consts::LOG2_E + ROUNDER;
    let doublings = shifted - ROUNDER;
    (x - doublings * LN_2.0 - doublings * LN_2.1, shifted)
}

#[inline(always)]
fn finish_exp<S: Simd>(r: f32x16<S>, shifted: f32x16<S>) -> f32x16<S> {
    let series = r * (1.0 / 720.0) + 1.0 / 120.0;
    let series = ((series * r + 1.0 / 24.0) * r + 1.0 / 6.0) * r + 0.5;
    let series = (series * r + 1.0) * r + 1.0;
    (series.bitcast::<i32x16<S>>() + (shifted.bitcast::<i32x16<S>>() << 23)).bitcast()
}

/// The natural logarithm of a positive, normal `x`, with a relative error under 3e-7.
#[inline(always)]
pub fn ln<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let bits = x.bitcast::<i32x16<S>>();
    // What is left after the doublings lies within a factor √2 of 1.
    let doublings = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest: f32x16<S> = (bits - (doublings << 23)).bitcast();
    let r = (rest - 1.0) / (rest + 1.0);
    let r2 = r * r;
    let series = (((r2 * (2.0 / 9.0) + 2.0 / 7.0) * r2 + 2.0 / 5.0) * r2 + 2.0 / 3.0) * r2 + 2.0;
    doublings.to_float::<f32x16<S>>() * std::f32::consts::LN_2 + series * r
}

/// The sine of `x` within ±π/2, with an error under 3e-7.
#[inline(always)]
pub fn sin<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let x2 = x * x;
    let series = (x2 * (-1.0 / 39_916_800.0) + 1.0 / 362_880.0) * x2 - 1.0 / 5040.0;
    (((series * x2 + 1.0 / 120.0) * x2 - 1.0 / 6.0) * x2 + 1.0) * x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ln_and_sin_are_as_exact_as_stated() {
        for step in 1..=4000 {
            let (x, angle) = (0.994_f32.powi(step), (step - 2000) as f32 / 1273.3);
            let ours = fearless_simd::dispatch!(best_level(), simd => {
                [ln(f32x16::splat(simd, x))[0], sin(f32x16::splat(simd, angle))[0]].map(f64::from)
            });
            assert!((ours[0] / f64::from(x).ln() - 1.0).abs() < 3e-7, "{x}");
            assert!((ours[1] - f64::from(angle).sin()).abs() < 3e-7, "{angle}");
        }
    }

    #[test]
    fn exp_is_as_exact_as_stated() {
        for step in -8000..=8000 {
            let x = step as f32 / 100.0;
            let ours =
                fearless_simd::dispatch!(best_level(), simd => exp(f32x16::splat(simd, x))[0]);
            assert!((f64::from(ours) / f64::from(x).exp() - 1.0).abs() < 3e-7, "{x}");
        }
    }
}
