//! The command line. Each command has a file that parses, calls and prints.

mod actor;
mod check;
mod choices;
mod common;
mod completions;
mod contributions;
mod curve;
mod deliver;
mod demo;
mod diff;
mod explain;
#[cfg(feature = "network")]
mod fetch;
mod hints;
mod history;
mod import;
mod init;
mod list;
mod methodology;
mod output;
mod proforma;
mod project;
mod proposals;
mod publication;
mod publish;
mod reconcile;
mod replay;
mod report;
mod review;
mod run;
mod schema;
#[cfg(feature = "server")]
mod serve;
mod settings;
mod show;
mod stream;
mod sweep;
mod test;
mod turnover;
mod validate;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::basics::diagnostic::Result;
use crate::basics::panics;
use crate::basics::progress::show_on_a_terminal;
use crate::engine::Project;

/// A declarative index engine: an index is a YAML file.
#[derive(Parser)]
#[command(name = "rulebook", version, after_help = "Start with:\n  rulebook demo demo-market")]
struct Cli {
    #[command(flatten)]
    definitions: common::Definitions,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Args),
    Validate(validate::Args),
    List(list::Args),
    Show(show::Args),
    Methodology(methodology::Args),
    Schema(schema::Args),
    Run(run::Args),
    Review(review::Args),
    Explain(explain::Args),
    Proforma(proforma::Args),
    Turnover(turnover::Args),
    Contributions(contributions::Args),
    Curve(curve::Args),
    Diff(diff::Args),
    Sweep(sweep::Args),
    Test(test::Args),
    Reconcile(reconcile::Args),
    Report(report::Args),
    #[cfg(feature = "server")]
    Serve(serve::Args),
    Import(import::Args),
    #[cfg(feature = "network")]
    Fetch(fetch::Args),
    Check(check::Args),
    Stream(stream::Args),
    Publish(publish::Publish),
    Propose(publish::Propose),
    Approve(proposals::Approve),
    Reject(proposals::Reject),
    Deliver(deliver::Args),
    History(history::Args),
    Replay(replay::Args),
    Demo(demo::Args),
    Completions(completions::Args),
}

/// Whether a command that ran to its end found all as it should be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Passed,
    Failed,
}

impl Verdict {
    fn of(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }
}

/// Exits on wrong usage, as clap does.
fn parse(arguments: Vec<OsString>) -> Result<Cli> {
    let project = Project::find()?;
    let matches = project::with_defaults(Cli::command(), &project).get_matches_from(arguments);
    let mut cli = Cli::from_arg_matches(&matches).unwrap_or_else(|fault| fault.exit());
    cli.definitions.project = project;
    Ok(cli)
}

fn dispatch(Cli { definitions, command }: Cli) -> Result<Verdict> {
    match command {
        Command::Init(args) => args.run(),
        Command::Methodology(args) => args.run(&definitions),
        Command::Validate(args) => args.run(&definitions),
        Command::List(args) => args.run(&definitions),
        Command::Show(args) => args.run(&definitions),
        Command::Schema(args) => args.run(),
        Command::Run(args) => args.run(&definitions),
        Command::Review(args) => args.run(&definitions),
        Command::Proforma(args) => args.run(&definitions),
        Command::Turnover(args) => args.run(&definitions),
        Command::Contributions(args) => args.run(&definitions),
        Command::Curve(args) => args.run(&definitions),
        Command::Explain(args) => args.run(&definitions),
        Command::Diff(args) => args.run(&definitions),
        Command::Sweep(args) => args.run(&definitions),
        Command::Test(args) => args.run(&definitions),
        Command::Reconcile(args) => args.run(&definitions),
        Command::Report(args) => args.run(&definitions),
        #[cfg(feature = "server")]
        Command::Serve(args) => args.run(&definitions),
        Command::Import(args) => args.run(&definitions),
        #[cfg(feature = "network")]
        Command::Fetch(args) => args.run(&definitions),
        Command::Check(args) => args.run(&definitions),
        Command::Stream(args) => args.run(&definitions),
        Command::Publish(args) => args.run(&definitions),
        Command::Propose(args) => args.run(&definitions),
        Command::Approve(args) => args.run(),
        Command::Reject(args) => args.run(),
        Command::Deliver(args) => args.run(&definitions),
        Command::History(args) => args.run(),
        Command::Replay(args) => args.run(),
        Command::Completions(args) => args.run(),
        Command::Demo(args) => args.run(&definitions),
    }
}

/// Runs the `rulebook` command on the process's arguments: 0 if done, 1 for bad input or a failed check, 2 for wrong
/// usage.
pub fn run_command_line() -> ExitCode {
    if succeeds(std::env::args_os().collect()) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Runs the command. The first of `arguments` is its name.
pub(crate) fn succeeds(arguments: Vec<OsString>) -> bool {
    show_on_a_terminal();
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panics::is_expected() {
            report_panic(panic);
        }
    }));
    match parse(arguments).and_then(dispatch) {
        Ok(verdict) => verdict == Verdict::Passed,
        Err(error) => {
            common::say(error.diagnostics().iter().map(hints::render).collect::<Vec<_>>().join("\n\n"));
            false
        }
    }
}
