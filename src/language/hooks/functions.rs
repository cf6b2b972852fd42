//! The operators and functions that hooks are given.

use std::cmp::Ordering;

use chrono::Datelike;
use rhai::{Array, Dynamic, Engine, INT, ImmutableString};
use rust_decimal::Decimal;

use super::sandbox::{Graded, LONGEST_TEXT, Outcome, from_dynamic};
use crate::basics::date::Date;
use crate::basics::number::{from_float, round, to_float};
use crate::market::Value;

pub(super) fn register(engine: &mut Engine) {
    comparisons(engine);
    arithmetic(engine);
    ratings_and_dates(engine);
    // Rhai's own never returns if the padding is empty.
    engine.register_fn("pad", |text: &mut ImmutableString, length: INT, padding: &str| -> Outcome<()> {
        let missing = usize::try_from(length).unwrap_or(0).saturating_sub(text.chars().count());
        if missing > LONGEST_TEXT || missing > 0 && padding.is_empty() {
            return Err("`pad` needs some text to pad with, and a length within the limit".into());
        }
        text.make_mut().extend(padding.chars().cycle().take(missing));
        Ok(())
    });
}

fn value_of(value: &Dynamic) -> Outcome<Value> {
    from_dynamic(value).ok_or_else(|| format!("{} is not a single value", value.type_name()).into())
}

fn number(value: &Dynamic) -> Outcome<Decimal> {
    let value = value_of(value)?;
    value.number().ok_or_else(|| format!("{} is not a number", value.described()).into())
}

/// `value`, with text read as a grade or a date if that is what `other` is.
fn read_like(value: &Dynamic, other: &Dynamic) -> Outcome<Value> {
    let value = value_of(value)?;
    let Value::Text(text) = &value else { return Ok(value) };
    if let Some(graded) = other.read_lock::<Graded>() {
        return Ok(graded
            .1
            .ladder(graded.0.ladder)
            .named(text)
            .cloned()
            .ok_or_else(|| format!("unknown rating `{text}`"))?
            .into());
    }
    Ok(if other.is::<Date>() { text.parse::<Date>()?.into() } else { value })
}

/// Rhai's own comparison of different types is quietly false; this one is an error.
fn compare(a: &Dynamic, b: &Dynamic) -> Outcome<Ordering> {
    let left = read_like(a, b)?;
    let right = read_like(b, a)?;
    left.compare(&right)
        .ok_or_else(|| format!("{} cannot be compared with {}", left.described(), right.described()).into())
}

fn comparisons(engine: &mut Engine) {
    let mut operator = |name: &str, holds: fn(Ordering) -> bool| {
        engine.register_fn(name, move |a: Dynamic, b: Dynamic| compare(&a, &b).map(holds));
    };
    operator("==", Ordering::is_eq);
    operator("!=", Ordering::is_ne);
    operator("<", Ordering::is_lt);
    operator("<=", Ordering::is_le);
    operator(">", Ordering::is_gt);
    operator(">=", Ordering::is_ge);
    engine.register_fn("!", |flag: bool| !flag);
    engine.register_fn("is_missing", |value: Dynamic| value.is_unit());
    engine.register_fn("min", |a: Dynamic, b: Dynamic| compare(&a, &b).map(|order| if order.is_le() { a } else { b }));
    engine.register_fn("max", |a: Dynamic, b: Dynamic| compare(&a, &b).map(|order| if order.is_ge() { a } else { b }));
    engine.register_fn("contains", |choices: &mut Array, value: Dynamic| {
        choices.iter().try_fold(false, |found, choice| compare(&value, choice).map(|order| found || order.is_eq()))
    });
}

fn arithmetic(engine: &mut Engine) {
    let divide =
        |a: Decimal, b: INT| -> Outcome<Decimal> { a.checked_div(b.into()).ok_or_else(|| "division by zero".into()) };
    engine.register_fn("/", move |a: INT, b: INT| divide(a.into(), b));
    // `x /= 2` on a whole number cannot change its type in place.
    engine.register_fn("/=", |_: &mut INT, _: INT| -> Outcome<()> {
        Err("write `x = x / y` rather than `x /= y`".into())
    });
    let joined = || -> Outcome<Dynamic> { Err("text cannot be joined with a missing value".into()) };
    engine.register_fn("+", move |_: ImmutableString, (): ()| joined());
    engine.register_fn("+", move |(): (), _: ImmutableString| joined());

    engine.register_fn("floor", |x: Dynamic| number(&x).map(|x| x.floor()));
    engine.register_fn("ceil", |x: Dynamic| number(&x).map(|x| x.ceil()));
    engine.register_fn("round", |x: Dynamic| number(&x).map(|x| round(x, 0)));
    engine.register_fn("round", |x: Dynamic, places: INT| number(&x).map(|x| round(x, places.clamp(0, 18) as u32)));
    let finite = |name: &str, result: f64| -> Outcome<Decimal> {
        from_float(result).ok_or_else(|| format!("`{name}` has no result that a decimal can hold").into())
    };
    for (name, function) in [("sqrt", f64::sqrt as fn(f64) -> f64), ("exp", f64::exp), ("ln", f64::ln)] {
        engine.register_fn(name, move |x: Dynamic| finite(name, function(to_float(number(&x)?))));
    }
    let power = move |x: Decimal, y: Decimal| finite("pow", to_float(x).powf(to_float(y)));
    engine.register_fn("pow", move |x: Dynamic, y: Dynamic| power(number(&x)?, number(&y)?));
    engine.register_fn("**", move |x: INT, y: INT| match u32::try_from(y).ok().and_then(|y| x.checked_pow(y)) {
        Some(exact) => Ok(Decimal::from(exact)),
        None => power(x.into(), y.into()),
    });
    engine.register_fn("**", move |x: Decimal, y: Decimal| power(x, y));
    engine.register_fn("**", move |x: Decimal, y: INT| power(x, y.into()));
    engine.register_fn("**", move |x: INT, y: Decimal| power(x.into(), y));
}

fn ratings_and_dates(engine: &mut Engine) {
    let shifted = |Graded(rating, scales): Graded, notches: INT| Graded(scales.shifted(&rating, notches), scales);
    engine.register_fn("+", shifted);
    engine.register_fn("-", move |graded: Graded, notches: INT| shifted(graded, notches.saturating_neg()));
    engine.register_fn("-", |a: Graded, b: Graded| -> Outcome<INT> {
        if a.0.ladder == b.0.ladder {
            Ok(a.0.notches_above(&b.0))
        } else {
            Err("these ratings are on different ladders".into())
        }
    });
    engine.register_fn("to_string", |graded: &mut Graded| graded.0.to_string());

    engine.register_fn("-", |a: Date, b: Date| INT::from(a - b));
    engine.register_fn("to_string", |date: &mut Date| date.to_string());
    engine.register_get("year", |date: &mut Date| INT::from(date.civil().year()));
    engine.register_get("month", |date: &mut Date| INT::from(date.month()));
    engine.register_get("day", |date: &mut Date| INT::from(date.civil().day()));
}
