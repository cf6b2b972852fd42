//! HTTP: the API, and the workbench. It writes no file.

mod access;
mod api;
mod connections;
mod http;
mod live;
mod openapi;
mod patch;
mod preview;
mod published;
mod route;
mod state;
mod workbench;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};

use self::state::State;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::engine::{Options, Project};

const USUAL_PORT: u16 = 8750;

/// Where to listen, and what to show. Start from `ServeOptions::default()`.
#[derive(Clone)]
#[non_exhaustive]
pub struct ServeOptions {
    /// The loopback address unless set. With port 0, a free port is picked.
    pub address: SocketAddr,
    /// What every request must carry. Any address but the loopback address needs one.
    pub token: Option<String>,
    /// Folders of definitions, laid over the shipped ones.
    pub definitions: Vec<PathBuf>,
    /// A ledger to show.
    pub ledger: Option<PathBuf>,
    /// What the workbench's pages are calculated with. A request to the API gives its own.
    pub workbench: Options,
    pub(crate) project: Project,
}

impl Default for ServeOptions {
    fn default() -> Self {
        let address = (Ipv4Addr::LOCALHOST, USUAL_PORT).into();
        Self {
            address,
            token: None,
            definitions: Vec::new(),
            ledger: None,
            workbench: Options::default(),
            project: Project::default(),
        }
    }
}

/// The workbench and the HTTP API, ready to answer. `docs/guides/workbench.md` describes both.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    state: State,
}

impl Server {
    /// Loads the definitions and the folder `data`, and opens the port.
    ///
    /// # Errors
    /// If a file is faulty, the port is taken, or the address needs a token.
    pub fn bind(data: impl AsRef<Path>, options: ServeOptions) -> Result<Self> {
        access::check_options(&options)?;
        let wanted = options.address;
        let unusable =
            |cause| Diagnostic::io("listen on", wanted.to_string(), cause).fix("choose another port or address");
        let state = State::load(data.as_ref(), options)?;
        let listener = TcpListener::bind(wanted).map_err(unusable)?;
        Ok(Self { address: listener.local_addr().map_err(unusable)?, listener, state })
    }

    /// The address that it listens on.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// What is suspect in the definitions and the data.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.state.current().0.engine.warnings()
    }

    /// Answers requests until the process ends.
    ///
    /// # Errors
    /// If the system refuses what it needs.
    pub fn run(self) -> Result<()> {
        self.run_until(|| Ok(std::future::pending()))
    }

    /// The same until SIGTERM or Ctrl-C, after which the requests that are under way are finished. `announce` is called once
    /// those signals are caught.
    pub(crate) fn run_until_signalled(self, announce: impl FnOnce() -> Result<()>) -> Result<()> {
        self.run_until(|| {
            let stop = connections::signalled().map_err(|cause| Diagnostic::io("catch", "signals", cause))?;
            announce().map(|()| stop)
        })
    }

    fn run_until<Stop: Future<Output = ()>>(self, stop: impl FnOnce() -> Result<Stop>) -> Result<()> {
        let refused = |cause| Diagnostic::io("serve on", self.address.to_string(), cause);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(refused)?;
        let outcome = runtime.block_on(async {
            self.listener.set_nonblocking(true).map_err(refused)?;
            let listener = tokio::net::TcpListener::from_std(self.listener).map_err(refused)?;
            http::serve(listener, self.state, stop()?).await;
            Ok(())
        });
        // A calculation that nobody waits for any more must not hold up the end.
        runtime.shutdown_background();
        outcome
    }
}
