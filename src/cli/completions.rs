use clap::CommandFactory;

use super::output::write_to;
use super::{Cli, Verdict};
use crate::basics::diagnostic::Result;

/// Write a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(rulebook completions bash)")]
pub(super) struct Args {
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(self) -> Result<Verdict> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "rulebook", &mut script);
        write_to(None, |out| out.write_all(&script))?;
        Ok(Verdict::Passed)
    }
}
