//! Eligibility rules on things other than instruments, such as option series and strikes.

use crate::basics::diagnostic::{Code, Diagnostic};
use crate::language::Rule;
use crate::language::fields::{BuiltIn, Field};
use crate::language::spec::Rules;
use crate::market::Value;

/// The first rule, other than those `waived`, that turns away the thing with these fields.
pub(crate) fn first_failed<'r, T: BuiltIn>(
    rules: &'r Rules,
    waived: &[String],
    value: impl Fn(T) -> Value,
) -> Result<Option<(&'r str, &'r Rule)>, Diagnostic> {
    for (id, rule) in rules.iter().filter(|(id, _)| !waived.contains(id)) {
        let passes = match (&rule.script, &rule.field) {
            (Some(script), _) => script.hook().and_then(|hook| match hook.run_on(&value)? {
                Value::Flag(passes) => Ok(passes),
                other => Err(hook.wrong_result(&other.described(), "true or false")),
            }),
            (None, field) => rule
                .admits(&field.as_ref().and_then(Field::built_in).map_or(Value::Missing, &value), false)
                .map_err(|cause| Diagnostic::error(Code::ReviewFailed, cause)),
        };
        if !passes.map_err(|diagnostic| diagnostic.about(format!("rule `{id}`")))? {
            return Ok(Some((id, rule)));
        }
    }
    Ok(None)
}
