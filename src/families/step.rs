//! The hook that gives a day's level in place of the formula.

use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::language::fields::StepField;
use crate::language::spec::Scripted;

pub(super) fn step_by_hook(
    step: &Scripted,
    level: Decimal,
    growth: Decimal,
    (from, to): (Date, Date),
) -> Result<Decimal, Diagnostic> {
    let field = |field| match field {
        StepField::Level => level.into(),
        StepField::Growth => growth.into(),
        StepField::Days => (to - from).into(),
        StepField::Date => to.into(),
        StepField::PreviousDate => from.into(),
    };
    let hook = step.script.hook()?;
    let next = hook.run_on(field).and_then(|value| {
        let level = value.number().filter(|level| *level > Decimal::ZERO);
        level.ok_or_else(|| hook.wrong_result(&value.described(), "a level above zero"))
    });
    next.map_err(|diagnostic| diagnostic.about(format!("the step to {to}")))
}
