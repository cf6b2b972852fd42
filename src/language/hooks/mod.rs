//! Rhai hooks: compiled and checked when a definition loads, run in a sandbox.

mod functions;
mod sandbox;

use std::fmt;
use std::sync::Arc;

use rhai::{AST, ASTNode, Dynamic, EvalAltResult, Expr, Position, Scope, Stmt};

pub(crate) use self::sandbox::RatingOf;
use self::sandbox::{ENGINE, FUNCTIONS, MOST_OPERATIONS, Subject, from_dynamic};
use super::fields::{BuiltIn, Field, Vocabulary};
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::basics::text::{nearest, suggest};
use crate::market::{Scales, Type, Value};

/// A fault found before the hook runs.
pub(crate) struct HookError {
    pub message: String,
    pub fix: String,
    /// Line and column within the script, from 1.
    pub at: (usize, usize),
    pub width: usize,
}

impl HookError {
    fn new(message: String, fix: String, position: Position, width: usize) -> Self {
        Self { message, fix, at: (position.line().unwrap_or(1), position.position().unwrap_or(1)), width }
    }
}

pub(crate) struct Hook {
    pub text: Arc<str>,
    ast: AST,
    /// Each variable in scope, with the fields of it that the script reads.
    reads: Vec<(&'static Vocabulary, Vec<Field>)>,
    scales: Arc<Scales>,
    place: Place,
}

impl fmt::Debug for Hook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl Hook {
    /// `resolve` gives the field of a name, and the fix if it looks misspelt.
    pub fn compile(
        text: &str,
        variables: &[&'static Vocabulary],
        scales: &Arc<Scales>,
        resolve: &impl Fn(&Vocabulary, &str) -> (Field, Option<String>),
        place: Place,
    ) -> Result<Self, Vec<HookError>> {
        let mut scope = Scope::new();
        for vocabulary in variables {
            scope.push(vocabulary.variable, ());
        }
        let ast = ENGINE.compile_with_scope(&scope, text).map_err(|error| {
            let fix = match error.err_type() {
                rhai::ParseErrorType::VariableUndefined(name) => suggest(name, variables.iter().map(|v| v.variable)),
                _ if error.err_type().to_string().contains("switch") => "use `if` and `else if`".to_owned(),
                _ => "check the script's syntax here".to_owned(),
            };
            vec![HookError::new(error.err_type().to_string(), fix, error.position(), 1)]
        })?;

        let mut reads: Vec<_> = variables.iter().map(|vocabulary| (*vocabulary, Vec::<Field>::new())).collect();
        let mut errors = Vec::new();
        ast.walk(&mut |path| {
            match path.last() {
                Some(ASTNode::Expr(Expr::FnCall(call, at) | Expr::MethodCall(call, at)))
                | Some(ASTNode::Stmt(Stmt::FnCall(call, at))) => {
                    errors.extend(check_call(call, *at, &ast, variables, scales))
                }
                Some(ASTNode::Expr(Expr::Dot(dot, ..))) => {
                    let owner = reads.iter_mut().find(|(known, _)| variable_name(&dot.lhs) == Some(known.variable));
                    match (first_link(&dot.rhs), owner) {
                        (Expr::Property(property, at), Some((vocabulary, names))) => {
                            let name = property.2.as_str();
                            let (field, misspelt) = resolve(vocabulary, name);
                            errors.extend(misspelt.map(|fix| {
                                HookError::new(
                                    format!("`{}` has no field `{name}`", vocabulary.variable),
                                    fix,
                                    *at,
                                    name.len(),
                                )
                            }));
                            names.push(field);
                        }
                        // Read through a copy or a function's parameter, which can only be of the first variable.
                        (Expr::Property(property, _), None) => {
                            let name = property.2.as_str();
                            let is_of_a_value = DATE_PARTS.contains(&name)
                                || SIZES.contains(&name) && variable_name(&dot.lhs).is_none();
                            if let Some((vocabulary, names)) = reads.first_mut().filter(|_| !is_of_a_value) {
                                names.extend(
                                    (vocabulary.open || vocabulary.get(name).is_some())
                                        .then(|| resolve(vocabulary, name).0),
                                );
                            }
                        }
                        _ => {}
                    }
                }
                _ => {}
            }
            true
        });
        for (_, names) in &mut reads {
            names.sort();
            names.dedup();
        }
        let hook = Self { text: text.into(), ast, reads, scales: scales.clone(), place };
        if errors.is_empty() { Ok(hook) } else { Err(errors) }
    }

    /// The fields of `variable` that the script reads.
    pub fn reads(&self, variable: &'static Vocabulary) -> impl Iterator<Item = &Field> {
        self.reads.iter().filter(|(known, _)| known.variable == variable.variable).flat_map(|(_, fields)| fields)
    }

    /// The fields that the script reads of the instrument under review.
    pub fn instrument_fields(&self) -> impl Iterator<Item = &Field> {
        self.reads.iter().filter(|(vocabulary, _)| vocabulary.open).flat_map(|(_, fields)| fields)
    }

    /// Runs the script. `field` gives the value of a variable's field; `rating_of` serves `review.rating_of`.
    pub fn run(
        &self,
        mut field: impl FnMut(&Vocabulary, &Field) -> Result<Value, Diagnostic>,
        rating_of: Option<&RatingOf>,
    ) -> Result<Value, Diagnostic> {
        let mut scope = Scope::new();
        let mut missing = Vec::new();
        for (vocabulary, names) in &self.reads {
            let mut values = Vec::with_capacity(names.len());
            for name in names {
                let value = field(vocabulary, name)?;
                missing.extend(value.is_missing().then(|| format!("`{}.{name}`", vocabulary.variable)));
                values.push((name.clone(), value));
            }
            let subject = Subject {
                variable: vocabulary.variable,
                values: Arc::new(values),
                scales: self.scales.clone(),
                rating_of: rating_of.cloned(),
            };
            scope.push_constant(vocabulary.variable, subject);
        }
        let result =
            ENGINE.eval_ast_with_scope::<Dynamic>(&mut scope, &self.ast).map_err(|e| self.failure(&e, &missing))?;
        from_dynamic(&result)
            .ok_or_else(|| self.wrong_result(ENGINE.map_type_name(result.type_name()), "a single value"))
    }

    /// Runs a script whose only variable has the fields of `T`.
    pub fn run_on<T: BuiltIn>(&self, value: impl Fn(T) -> Value) -> Result<Value, Diagnostic> {
        self.run(|_, field| Ok(field.built_in().map_or(Value::Missing, &value)), None)
    }

    /// For a script that gave `found` where `wanted` is needed.
    pub fn wrong_result(&self, found: &str, wanted: &str) -> Diagnostic {
        Diagnostic::error(Code::HookFailed, format!("the hook gave {found}"))
            .at(self.place.clone())
            .fix(format!("make it give {wanted}"))
    }

    fn failure(&self, error: &EvalAltResult, missing: &[String]) -> Diagnostic {
        let mut fix = "correct the script".to_owned();
        let message = match error.unwrap_inner() {
            EvalAltResult::ErrorTooManyOperations(_) => {
                fix = "look for an endless loop".to_owned();
                format!("the hook was stopped at the limit of {MOST_OPERATIONS} operations")
            }
            EvalAltResult::ErrorTerminated(..) => {
                format!("the hook was stopped after {} seconds", sandbox::LONGEST_RUN.as_secs())
            }
            EvalAltResult::ErrorStackOverflow(_) => "the hook was stopped: its calls are nested too deeply".to_owned(),
            error => {
                if !missing.is_empty() {
                    fix = format!(
                        "{} is missing: test it with `is_missing(...)`, or give a default with `??`",
                        missing.join(", ")
                    );
                }
                match error {
                    EvalAltResult::ErrorRuntime(cause, _) => format!("the hook failed: {cause}"),
                    EvalAltResult::ErrorFunctionNotFound(call, _) => {
                        format!("the hook failed: `{call}` mixes the wrong types")
                    }
                    _ => format!("the hook failed: {error}"),
                }
            }
        };
        Diagnostic::error(Code::HookFailed, message).at(self.place.clone()).fix(fix)
    }
}

/// Whether `script` is well formed, with these `variables` in scope.
pub(super) fn compiles(script: &str, variables: &[&str]) -> bool {
    let mut scope = Scope::new();
    variables.iter().for_each(|variable| _ = scope.push(*variable, ()));
    ENGINE.compile_with_scope(&scope, script).is_ok()
}

const DATE_PARTS: [&str; 3] = ["year", "month", "day"];
/// The properties of a text or a list.
const SIZES: [&str; 2] = ["len", "is_empty"];

fn variable_name(expr: &Expr) -> Option<&str> {
    if let Expr::Variable(variable, ..) = expr { Some(&variable.1) } else { None }
}

/// The `b` of `b.c.d` or `b[0]`.
fn first_link(chain: &Expr) -> &Expr {
    if let Expr::Dot(link, ..) | Expr::Index(link, ..) = chain { first_link(&link.lhs) } else { chain }
}

/// Finds a call of a function that does not exist, and a rating compared with a grade that does not.
fn check_call(
    call: &rhai::FnCallExpr,
    at: Position,
    ast: &AST,
    variables: &[&Vocabulary],
    scales: &Scales,
) -> Option<HookError> {
    let name = call.name.as_str();
    if call.is_operator_call() || !name.starts_with(char::is_alphabetic) {
        let is_rating = |expr: &Expr| match expr {
            Expr::Dot(dot, ..) => matches!(&dot.rhs, Expr::Property(property, _)
                if variables.iter().filter_map(|own| own.get(&property.2)).any(|field| field.kind == Type::Rating)),
            _ => false,
        };
        return call.args.iter().filter(|_| call.args.iter().any(is_rating)).find_map(|argument| match argument {
            Expr::StringConstant(grade, at) if scales.international().named(grade).is_none() => Some(HookError::new(
                format!("unknown rating `{grade}`"),
                scales.international().suggest(grade),
                *at,
                grade.len() + 2,
            )),
            _ => None,
        });
    }
    let known = FUNCTIONS.iter().any(|known| known == name) || ast.iter_functions().any(|own| own.name == name);
    let fix = || match nearest(name, FUNCTIONS.iter().map(String::as_str)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "docs/reference/hooks.md lists the functions".to_owned(),
    };
    (!known).then(|| HookError::new(format!("there is no function `{name}`"), fix(), at, name.len()))
}
