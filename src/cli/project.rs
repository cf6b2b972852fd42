//! Lets the project file stand in for flags.

use std::path::Path;

use clap::Command;

use crate::engine::Project;

/// Makes the project's paths the defaults of the flags that name such things.
pub(super) fn with_defaults(command: Command, project: &Project) -> Command {
    command.mut_subcommands(|command| {
        let ledger = project.ledger.as_deref().filter(|ledger| match command.get_name() {
            // A stream is recorded only if that is asked for.
            "stream" => false,
            "serve" => ledger.exists(),
            _ => true,
        });
        with_default(with_default(command, "data", project.data.as_deref()), "ledger", ledger)
    })
}

fn with_default(command: Command, flag: &str, path: Option<&Path>) -> Command {
    let has_flag = command.get_arguments().any(|argument| argument.get_id() == flag);
    let Some(path) = path.filter(|_| has_flag) else { return command };
    // The parser keeps its defaults for as long as the program runs.
    let path: &'static Path = Box::leak(path.into());
    command.mut_arg(flag, |argument| argument.required(false).default_value(path.as_os_str()))
}
