//! Exact numbers: a compact fixed-point type for prices and money, and the one rounding rule.

use std::fmt;

use rust_decimal::Decimal;
use rust_decimal::prelude::{FromPrimitive, ToPrimitive};

const POWERS_OF_TEN: [u128; 29] = {
    let mut powers = [1; 29];
    let mut at = 1;
    while at < powers.len() {
        powers[at] = powers[at - 1] * 10;
        at += 1;
    }
    powers
};

/// Rounds half away from zero and keeps trailing zeros, so that the result prints as it is published.
pub(crate) fn round(value: Decimal, decimals: u32) -> Decimal {
    round_with(value, decimals, 0)
}

/// Like [`round`], as if the size of `value` were greater by `slack` in its last place.
#[inline]
pub(crate) fn round_with(mut value: Decimal, decimals: u32, slack: i128) -> Decimal {
    if value.scale() <= decimals {
        value.rescale(decimals);
        value.set_sign_positive(value.is_zero() || value.is_sign_positive());
        return value;
    }
    let mantissa = value.mantissa();
    let unit = POWERS_OF_TEN[(value.scale() - decimals) as usize];
    let size = (mantissa.unsigned_abs() + slack as u128 + unit / 2) / unit;
    Decimal::from_i128_with_scale(size as i128 * mantissa.signum(), decimals)
}

/// For messages: at most `decimals` places, without trailing zeros.
pub(crate) fn brief(value: Decimal, decimals: u32) -> Decimal {
    round(value, decimals).normalize()
}

pub(crate) fn to_float(value: Decimal) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

/// `None` if `value` is not finite or is too large for a decimal.
pub(crate) fn from_float(value: f64) -> Option<Decimal> {
    Decimal::from_f64(value)
}

/// `mantissa / 10^scale`, losing only the digits that a decimal cannot hold.
pub(crate) fn from_scaled(mut mantissa: i128, mut scale: u32) -> Option<Decimal> {
    while mantissa.unsigned_abs() >> 96 != 0 || scale > Decimal::MAX_SCALE {
        mantissa /= 10;
        scale = scale.checked_sub(1)?;
    }
    Some(Decimal::from_i128_with_scale(mantissa, scale))
}

/// `numerator / denominator`, rounded half away from zero. The denominator is positive.
pub(crate) fn divide_rounded(numerator: i128, denominator: i128) -> i128 {
    (numerator + numerator.signum() * (denominator / 2)) / denominator
}

/// `value * numerator / denominator` to 28 digits, for positive numbers of which the last two have one scale.
/// It cuts off once, and takes a quarter of the time of a decimal division and product. `None` if it does not apply.
#[inline]
pub(crate) fn scaled_by(value: Decimal, numerator: Decimal, denominator: Decimal) -> Option<Decimal> {
    const FULL: u128 = POWERS_OF_TEN[27];
    let [digits, above, below] =
        [value, numerator, denominator].map(|number| u128::try_from(number.mantissa()).unwrap_or(0));
    if numerator.scale() != denominator.scale()
        || digits == 0
        || above / 2 >= below
        || below / 2 >= above
        || (above | below) >> 95 != 0
    {
        return None;
    }
    let missing = if digits >= FULL { 0 } else { (27 - digits.ilog10()).min(Decimal::MAX_SCALE - value.scale()) };
    let digits = digits * POWERS_OF_TEN[missing as usize];
    // Long division, 32 bits at a time, so that no step overflows.
    let mut quotient = 0;
    let mut rest = 0;
    for shift in [64, 32, 0] {
        let part = (rest << 32) + (digits >> shift & 0xffff_ffff) * above;
        quotient = (quotient << 32) + part / below;
        rest = part % below;
    }
    from_scaled(quotient as i128, value.scale() + missing)
}

/// A decimal with nine places in eight bytes: a price, a yield, or money for one bond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fixed(pub i64);

impl Fixed {
    pub const PLACES: u32 = 9;
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self::whole(1);
    pub const HUNDRED: Self = Self::whole(100);
    /// The largest size, chosen so that a price, its interest and a payment can still be added.
    pub const LIMIT: Self = Self::whole(2_000_000_000);

    pub const fn whole(units: i64) -> Self {
        Self(units * 10_i64.pow(Self::PLACES))
    }

    pub fn from_raw(raw: i128) -> Option<Self> {
        (raw.unsigned_abs() <= Self::LIMIT.0 as u128).then_some(Self(raw as i64))
    }

    pub fn from_decimal(value: Decimal) -> Option<Self> {
        let rounded = round(value, Self::PLACES);
        Self::from_raw(rounded.mantissa()).filter(|_| rounded.scale() == Self::PLACES)
    }

    pub fn from_float(value: f64) -> Option<Self> {
        let raw = (value * Self::ONE.0 as f64).round();
        (raw.abs() <= Self::LIMIT.0 as f64).then_some(Self(raw as i64))
    }

    /// For a sum of any number of amounts. `+` is for the few that [`Self::LIMIT`] leaves room for.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.0.checked_add(other.0).map(Self)
    }

    pub fn decimal(self) -> Decimal {
        Decimal::new(self.0, Self::PLACES).normalize()
    }

    /// Rounded half away from zero to at most nine places.
    pub fn rounded(self, places: u32) -> Decimal {
        let unit = POWERS_OF_TEN[(Self::PLACES - places) as usize] as i64;
        Decimal::new((self.0 + self.0.signum() * (unit / 2)) / unit, places)
    }

    pub fn float(self) -> f64 {
        self.0 as f64 / Self::ONE.0 as f64
    }

    /// `self * numerator / denominator`, rounded; `None` unless the denominator is positive and the result in range.
    pub fn times_ratio(self, numerator: i64, denominator: i64) -> Option<Self> {
        let product = Some(i128::from(self.0) * i128::from(numerator)).filter(|_| denominator > 0)?;
        Self::from_raw(divide_rounded(product, denominator.into()))
    }

    /// `self` percent of `whole`; `None` if that is beyond [`Self::LIMIT`].
    #[inline]
    pub fn percent_of(self, whole: Self) -> Option<Self> {
        // Face values are nearly always whole cents, which avoids a 128-bit division.
        const CENT: i64 = Fixed::ONE.0 / 100;
        if whole.0 % CENT == 0
            && self.0 >= 0
            && let Some(product) = self.0.checked_mul(whole.0 / CENT).and_then(|product| product.checked_add(5_000))
        {
            return Some(Self(product / 10_000));
        }
        Self::from_raw(divide_rounded(i128::from(self.0) * i128::from(whole.0), Self::HUNDRED.0.into()))
    }
}

impl std::ops::Add for Fixed {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl std::ops::Sub for Fixed {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.decimal().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimal(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn halves_round_away_from_zero() {
        let rounded = ["100.125", "-100.125", "100.1", "-0.001"].map(|text| round(decimal(text), 2).to_string());
        assert_eq!(rounded, ["100.13", "-100.13", "100.10", "0.00"]);
    }

    #[test]
    fn scaling_agrees_with_decimal_arithmetic() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let size = random.u32(3..94);
            let digits = random.u32(20..96);
            let [above, below] =
                [(); 2].map(|()| Decimal::from_i128_with_scale(random.i128(2 << size >> 1..3 << size >> 1), 9));
            let value = Decimal::from_i128_with_scale(random.i128(1 << (digits - 1)..1 << digits), digits / 4);
            let found = scaled_by(value, above, below).unwrap();
            let expected = value * (above / below);
            assert!((found / expected - Decimal::ONE).abs() < Decimal::new(1, 26), "{value} * {above} / {below}");
        }
        assert_eq!(scaled_by(decimal("100"), decimal("8.01"), decimal("8.00")), Some(decimal("100.125")));
    }

    #[test]
    fn a_percentage_is_exact_for_any_face_value() {
        let percent = |a, b| {
            let [a, b] = [a, b].map(|text| Fixed::from_decimal(decimal(text)).unwrap());
            a.percent_of(b).map(|money| money.to_string())
        };
        assert_eq!(percent("99.1234", "333.33").unwrap(), "330.40802922");
        assert_eq!(percent("99.5", "0.125").unwrap(), "0.124375");
        assert_eq!(percent("101.25", "1000000000").unwrap(), "1012500000");
        assert_eq!(percent("300", "1000000000"), None);
    }
}
