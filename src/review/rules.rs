//! Eligibility rules on things other than bonds, such as option series and strikes.

use crate::definition::Rule;
use crate::definition::spec::Rules;
use crate::problem::Problem;
use crate::value::Value;

/// The first rule, other than those `waived`, that turns away the thing with these fields.
pub(crate) fn first_failed<'r>(
    rules: &'r Rules,
    waived: &[String],
    field: impl Fn(&str) -> Value,
) -> Result<Option<(&'r str, &'r Rule)>, Problem> {
    for (id, rule) in rules.iter().filter(|(id, _)| !waived.contains(id)) {
        let passes = match (&rule.script, &rule.field) {
            (Some(script), _) => script.hook().and_then(|hook| match hook.run(|_, name| Ok(field(name)), None)? {
                Value::Flag(passes) => Ok(passes),
                other => Err(hook.wrong_result(&other.described(), "true or false")),
            }),
            (None, name) => rule.admits(&field(name.as_deref().unwrap_or_default()), false).map_err(Problem::error),
        };
        if !passes.map_err(|problem| problem.about(format!("rule `{id}`")))? {
            return Ok(Some((id, rule)));
        }
    }
    Ok(None)
}
