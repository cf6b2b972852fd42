use std::net::IpAddr;
use std::path::PathBuf;

use super::Verdict;
use super::common::{Data, Definitions, Period};
use super::output::write_to;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::progress;
use crate::server::{ServeOptions, Server};

/// Serve the workbench and the HTTP API
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebook serve --data demo-market")]
pub(super) struct Args {
    #[command(flatten)]
    data: Data,
    /// Also show and serve what this ledger records
    #[arg(long, value_name = "FILE")]
    ledger: Option<PathBuf>,
    /// 0 picks a free port
    #[arg(long, default_value_t = ServeOptions::default().address.port())]
    port: u16,
    /// The address to listen on; any but the loopback address needs a token
    #[arg(long, value_name = "ADDRESS", default_value_t = ServeOptions::default().address.ip())]
    host: IpAddr,
    /// A file with the token that every request must carry
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    #[command(flatten)]
    period: Period,
}

impl Args {
    pub fn run(self, definitions: &Definitions) -> Result<Verdict> {
        let read = |path: PathBuf| std::fs::read_to_string(&path).map_err(|cause| Diagnostic::io("read", &path, cause));
        let options = ServeOptions {
            address: (self.host, self.port).into(),
            token: self.token_file.map(read).transpose()?.map(|token| token.trim().to_owned()),
            definitions: definitions.folders(),
            ledger: self.ledger,
            workbench: self.period.options(&[])?,
            project: definitions.project.clone(),
        };
        let server = Server::bind(&self.data.data, options)?;
        definitions.warn(&server.warnings());
        progress::hide();
        let address = server.address();
        server.run_until_signalled(|| write_to(None, |out| writeln!(out, "http://{address}"))).map(|()| Verdict::Passed)
    }
}
