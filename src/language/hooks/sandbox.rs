//! The Rhai engine: no files, clock, modules or printing, and limits on work and memory.

use std::cell::Cell;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use rhai::packages::{
    ArithmeticPackage, BasicArrayPackage, BasicIteratorPackage, BasicStringPackage, MoreStringPackage, Package,
};
use rhai::{Dynamic, Engine, EvalAltResult, ImmutableString, OptimizationLevel, Token};
use rust_decimal::Decimal;

use super::functions::register;
use crate::basics::date::Date;
use crate::basics::deadline;
use crate::language::fields::Field;
use crate::market::{Rating, Scales, Value};

pub(super) const MOST_OPERATIONS: u64 = 100_000;
pub(super) const LONGEST_TEXT: usize = 10_000;
/// A call of a library function counts as one operation, however much it does. This ends a hook that makes many slow ones.
pub(super) const LONGEST_RUN: Duration = Duration::from_secs(5);
/// The clock is read once in so many operations, which most hooks never reach.
const OPERATIONS_UNTIMED: u64 = 128;

thread_local! {
    static STARTED: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Words that Rhai reserves without using, and that a field or a column may well be called.
const FIELD_NAMES: [&str; 8] = ["yield", "default", "public", "new", "shared", "protected", "package", "match"];

pub(super) type Outcome<T> = Result<T, Box<EvalAltResult>>;

/// The rating of an issuer or an instrument on the day of a review, or why it has none.
pub(crate) type RatingOf = Arc<dyn Fn(&str) -> Result<Rating, String> + Send + Sync>;

/// A variable such as `bond`, holding the fields that the script reads.
#[derive(Clone)]
pub(super) struct Subject {
    pub variable: &'static str,
    pub values: Arc<Vec<(Field, Value)>>,
    pub scales: Arc<Scales>,
    pub rating_of: Option<RatingOf>,
}

/// A rating with its scales, so that it can be moved by notches and compared with a grade's name.
#[derive(Clone)]
pub(super) struct Graded(pub Rating, pub Arc<Scales>);

pub(super) static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
    let mut engine = Engine::new_raw();
    ArithmeticPackage::new().register_into_engine(&mut engine);
    BasicStringPackage::new().register_into_engine(&mut engine);
    MoreStringPackage::new().register_into_engine(&mut engine);
    BasicArrayPackage::new().register_into_engine(&mut engine);
    BasicIteratorPackage::new().register_into_engine(&mut engine);
    engine
        // Both the fast operators and the optimiser would bypass the overloads that make `3/2` exact.
        .set_fast_operators(false)
        .set_optimization_level(OptimizationLevel::None)
        .set_strict_variables(true)
        .set_max_operations(MOST_OPERATIONS)
        .set_max_call_levels(16)
        .set_max_expr_depths(64, 32)
        .set_max_string_size(LONGEST_TEXT)
        .set_max_array_size(10_000)
        .set_max_map_size(1_000);
    // `switch` matches by type as well as value, so a field's 1 would quietly miss the case `1`.
    for keyword in ["eval", "print", "debug", "try", "switch"] {
        engine.disable_symbol(keyword);
    }
    #[expect(deprecated, reason = "Rhai marks this API as one that may change, not as one to leave")]
    engine.on_parse_token(|token, _, _| match token {
        Token::Reserved(word) if FIELD_NAMES.contains(&word.as_str()) => Token::Identifier(word),
        token => token,
    });
    engine.on_progress(|operations| {
        if operations == 1 {
            STARTED.set(None);
            return deadline::has_passed().then_some(Dynamic::UNIT);
        } else if operations % OPERATIONS_UNTIMED == 0 {
            let started = STARTED.get().unwrap_or_else(Instant::now);
            STARTED.set(Some(started));
            return (started.elapsed() > LONGEST_RUN || deadline::has_passed()).then_some(Dynamic::UNIT);
        }
        None
    });
    engine.register_type_with_name::<Subject>("fields");
    engine.register_type_with_name::<Graded>("rating");
    engine.register_type_with_name::<Date>("date");
    // Rhai reads `bond.name` through the indexer when there is no getter of that name.
    engine.register_indexer_get(|subject: &mut Subject, name: &str| -> Outcome<Dynamic> {
        let found = subject.values.iter().find(|(known, _)| **known == *name);
        let (_, value) =
            found.ok_or_else(|| format!("read the field `{name}` with a dot, as in `{}.{name}`", subject.variable))?;
        Ok(to_dynamic(value, &subject.scales))
    });
    engine.register_fn("rating_of", |subject: &mut Subject, name: &str| -> Outcome<Graded> {
        let rating_of = subject.rating_of.as_ref().ok_or("`rating_of` is known only at a review")?;
        Ok(Graded(rating_of(name)?, subject.scales.clone()))
    });
    register(&mut engine);
    engine
});

pub(super) static FUNCTIONS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut names = ENGINE.collect_fn_metadata(None, |function| Some(function.metadata.name.to_string()), true);
    names.push("type_of".to_owned());
    names.sort();
    names.dedup();
    names
});

fn to_dynamic(value: &Value, scales: &Arc<Scales>) -> Dynamic {
    match value {
        Value::Missing => Dynamic::UNIT,
        Value::Number(number) => Dynamic::from_decimal(*number),
        Value::Text(text) => ImmutableString::from(&**text).into(),
        Value::Flag(flag) => (*flag).into(),
        Value::Date(date) => Dynamic::from(*date),
        Value::Rating(rating) => Dynamic::from(Graded(rating.clone(), scales.clone())),
    }
}

/// `None` for what no field can be, such as an array.
pub(super) fn from_dynamic(value: &Dynamic) -> Option<Value> {
    let number = || value.as_decimal().or_else(|_| value.as_int().map(Decimal::from)).ok().map(Value::Number);
    (value.is_unit().then_some(Value::Missing))
        .or_else(number)
        .or_else(|| value.as_bool().ok().map(Value::Flag))
        .or_else(|| value.read_lock::<ImmutableString>().map(|text| text.as_str().into()))
        .or_else(|| value.as_char().ok().map(|letter| letter.to_string().as_str().into()))
        .or_else(|| value.read_lock::<Date>().map(|date| Value::Date(*date)))
        .or_else(|| value.read_lock::<Graded>().map(|graded| Value::Rating(graded.0.clone())))
}
