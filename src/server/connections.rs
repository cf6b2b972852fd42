//! Accepting connections, within limits, until the server is told to stop.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

/// With the files that the server reads, this stays below the usual limit of 1,024 descriptors. Further ones wait.
const MOST_CONNECTIONS: usize = 900;
/// It also closes a connection that stays idle between requests.
const LONGEST_HEADERS: Duration = Duration::from_secs(10);
/// For the requests that are under way when the server stops.
const LONGEST_FAREWELL: Duration = Duration::from_secs(10);

pub(super) async fn serve(listener: TcpListener, router: Router, stop: impl Future<Output = ()>) {
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    let open = GracefulShutdown::new();
    let accept = async {
        while let Ok(place) = places.clone().acquire_owned().await {
            let Ok((stream, _)) = listener.accept().await else {
                // The system is short of descriptors, and may have some again soon.
                sleep(Duration::from_millis(100)).await;
                continue;
            };
            _ = stream.set_nodelay(true);
            let connection = http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(LONGEST_HEADERS)
                .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router.clone()));
            let connection = open.watch(connection);
            tokio::spawn(async move {
                _ = connection.await;
                drop(place);
            });
        }
    };
    tokio::select! {
        () = accept => {}
        () = stop => {}
    }
    drop(listener);
    _ = timeout(LONGEST_FAREWELL, open.shutdown()).await;
}

/// Comes to an end at SIGTERM or Ctrl-C, neither of which ends the process from now on.
#[cfg(unix)]
pub(super) fn signalled() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub(super) fn signalled() -> io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
