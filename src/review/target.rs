//! Tilts weights so that a field has a given weighted mean.

use rust_decimal::Decimal;

use super::ReviewContext;
use super::constraints::factors;
use super::weighting::{shares, times, too_large};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::{from_float, to_float};
use crate::basics::text::{cite, some_of};
use crate::language::spec::Target;

/// The most that the tilt may tell the highest value from the lowest, as a logarithm. Beyond it, some weights would vanish.
const STEEPEST: f64 = 24.0;
/// Enough to leave nothing of that range but rounding.
const HALVINGS: usize = 56;

/// What to scale each of `weights` by, which sum to 1, so that the mean is the target's once they are capped.
pub(super) fn tilts(
    context: &ReviewContext<'_>,
    target: &Target,
    weights: &[Decimal],
) -> Result<Vec<Decimal>, Diagnostic> {
    let field = &target.field;
    let value = |row| {
        let lacking = || {
            Diagnostic::error(Code::ReviewFailed, format!("`{field}` is missing, or is no number"))
                .fix(format!("add a rule that leaves such {}s out", context.noun()))
        };
        let number = context.value(row, field).and_then(|value| value.number().ok_or_else(lacking));
        number.map(to_float).map_err(|diagnostic| context.blame("the target", row, diagnostic))
    };
    let values: Vec<f64> = (0..weights.len()).map(value).collect::<Result<_, _>>()?;
    let lowest = values.iter().copied().fold(f64::MAX, f64::min);
    let highest = values.iter().copied().fold(f64::MIN, f64::max);
    let tilted = |steepness: f64| {
        let favoured = if steepness > 0.0 { highest } else { lowest };
        let tilt = |value: &f64| {
            from_float(libm::exp(steepness * (value - favoured) / (highest - lowest).max(f64::MIN_POSITIVE)))
        };
        values.iter().map(tilt).collect::<Option<Vec<_>>>().ok_or_else(too_large)
    };
    let mean = |steepness: f64| {
        let weights = shares(&times(weights, &tilted(steepness)?)?)?;
        let capped = shares(&times(&weights, &factors(context, &weights)?)?)?;
        Ok::<f64, Diagnostic>(capped.iter().zip(&values).map(|(weight, value)| to_float(*weight) * value).sum())
    };
    let wanted = to_float(target.mean.0);
    let untilted = mean(0.0)?;
    if (untilted - wanted).abs() < 1e-12 {
        return tilted(0.0);
    }
    // Caps take longer to settle the steeper the tilt is, so it is widened only as far as needed.
    let mut near = 0.0;
    let mut far = if wanted > untilted { STEEPEST / 16.0 } else { -STEEPEST / 16.0 };
    let falls_short = |mean: f64| (mean < wanted) == (untilted < wanted);
    loop {
        let reached = mean(far)?;
        if !falls_short(reached) {
            break;
        } else if far.abs() >= STEEPEST {
            return Err(out_of_reach(context, target, reached));
        }
        near = far;
        far *= 2.0;
    }
    for _ in 0..HALVINGS {
        let middle = (near + far) / 2.0;
        *(if falls_short(mean(middle)?) { &mut near } else { &mut far }) = middle;
    }
    tilted(far)
}

fn out_of_reach(context: &ReviewContext<'_>, target: &Target, nearest: f64) -> Diagnostic {
    let weighting = &context.spec.weighting;
    let limits: Vec<String> =
        weighting.caps.keys().chain(weighting.floors.keys()).map(|id| format!("`{id}`")).collect();
    let within = if limits.is_empty() { String::new() } else { format!(" within the limits {}", some_of(limits, 10)) };
    let message = format!(
        "the target{} of a mean {} of {} cannot be met on {}: the list comes no nearer than {nearest:.4}{within}",
        cite(target.clause.as_ref()),
        target.field,
        target.mean.0,
        context.facts.date
    );
    Diagnostic::error(Code::CapNotMet, message)
        .fix(format!("widen the choice of {}s, or move the target", context.noun()))
}
