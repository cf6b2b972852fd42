//! Connections, limits and headers. Handlers run on threads of their own, so that a slow one holds up no other.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::{FromRequestParts, Path, Request};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::Response;
use axum::routing::{MethodFilter, on};
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::route::{Call, Fault, Handler, Reply, Work};
use super::state::State;
use super::{access, api, workbench};
use crate::basics::deadline;
use crate::basics::diagnostic::{Code, Diagnostic};

/// In bytes.
const LARGEST_BODY: usize = 1 << 20;
const LONGEST_UPLOAD: Duration = Duration::from_secs(10);
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

/// How much of one kind of work is allowed.
struct Limits {
    turns: Arc<Semaphore>,
    /// For a turn.
    wait: Duration,
    work: Duration,
}

impl Limits {
    fn new(at_once: usize, wait_seconds: u64, work_seconds: u64) -> Self {
        Self {
            turns: Arc::new(Semaphore::new(at_once)),
            wait: Duration::from_secs(wait_seconds),
            work: Duration::from_secs(work_seconds),
        }
    }

    fn exceeded(&self) -> Fault {
        let message = format!("the calculation was stopped at the limit of {} seconds", self.work.as_secs());
        Diagnostic::error(Code::LimitExceeded, message)
            .fix("make the hooks simpler, or ask for a shorter period")
            .into()
    }
}

struct Service {
    state: State,
    reads: Limits,
    previews: Limits,
}

pub(super) fn serve(listener: std::net::TcpListener, state: State) -> io::Result<()> {
    let service = Arc::new(Service { state, reads: Limits::new(8, 60, 120), previews: Limits::new(2, 5, 10) });
    let answering = |work: Work, handler: Handler| {
        let service = service.clone();
        move |request: Request| service.answer(work, handler, request)
    };
    let of_api = api::ROUTES.iter().map(|route| (format!("{}{}", api::ROOT, route.path), route.work, route.handler));
    let pages = workbench::ROUTES.iter().map(|(path, work, handler)| ((*path).to_owned(), *work, *handler));
    let router = of_api.chain(pages).fold(Router::new(), |router, (path, work, handler)| {
        router.route(
            &path,
            on(if work == Work::Read { MethodFilter::GET } else { MethodFilter::POST }, answering(work, handler)),
        )
    });
    let router = router
        .fallback(answering(Work::Read, |_| {
            Err(Fault::refusal(StatusCode::NOT_FOUND, "there is nothing at this address"))
        }))
        .method_not_allowed_fallback(answering(Work::Read, |_| {
            Err(Fault::refusal(StatusCode::METHOD_NOT_ALLOWED, "this address takes another method"))
        }));
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}

impl Service {
    async fn answer(self: Arc<Self>, work: Work, handler: Handler, request: Request) -> Response {
        let is_page = work == Work::Read && !request.uri().path().starts_with("/api/");
        let (status, reply, is_stale) = match self.clone().handle(work, handler, request).await {
            Ok((reply, is_stale)) => (StatusCode::OK, reply, is_stale),
            Err(fault) => {
                (fault.status, if is_page { workbench::fault_page(&fault) } else { Reply::json(&fault) }, false)
            }
        };
        let mut response = Response::new(Body::from(reply.body));
        *response.status_mut() = status;
        let fixed = [
            (header::CONTENT_TYPE, reply.content_type),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::REFERRER_POLICY, "same-origin"),
            (header::CACHE_CONTROL, "no-store"),
        ];
        let challenge =
            (status == StatusCode::UNAUTHORIZED).then_some((header::WWW_AUTHENTICATE, "Basic realm=\"rulebook\""));
        let stale = is_stale.then_some((HeaderName::from_static("rulebook-stale"), "true"));
        let headers = fixed
            .into_iter()
            .chain(challenge)
            .chain(stale)
            .map(|(name, value)| (name, HeaderValue::from_static(value)));
        response.headers_mut().extend(headers.chain(
            (reply.warnings > 0).then(|| (HeaderName::from_static("rulebook-warnings"), reply.warnings.into())),
        ));
        response
    }

    /// The reply, and whether it comes from an older state of the files.
    async fn handle(self: Arc<Self>, work: Work, handler: Handler, request: Request) -> Result<(Reply, bool), Fault> {
        let (mut head, body) = request.into_parts();
        access::check(&head.headers, self.state.options.token.as_deref())?;
        let body = timeout(LONGEST_UPLOAD, to_bytes(body, LARGEST_BODY)).await;
        let body = body.map_err(|_| Fault::refusal(StatusCode::REQUEST_TIMEOUT, "the body took too long to arrive"))?;
        let body = body
            .map_err(|_| Fault::refusal(StatusCode::PAYLOAD_TOO_LARGE, "the body is larger than the limit of 1 MiB"))?;
        let code = Path::<String>::from_request_parts(&mut head, &()).await.map(|code| code.0).unwrap_or_default();

        let limits = if work == Work::Read { &self.reads } else { &self.previews };
        let turn = timeout(limits.wait, limits.turns.clone().acquire_owned()).await;
        let turn = turn
            .map_err(|_| Fault::refusal(StatusCode::TOO_MANY_REQUESTS, "the server is busy; try again in a moment"))?;
        let service = self.clone();
        let end = Instant::now() + limits.work;
        let task = tokio::task::spawn_blocking(move || {
            // The turn lasts as long as the work, even when nobody waits for it any more.
            let _turn = turn;
            let (loaded, stale) = service.state.current();
            let query = head.uri.query().unwrap_or_default();
            let call =
                Call { state: &service.state, loaded: &loaded, stale: stale.as_ref(), code: &code, query, body: &body };
            let reply = match work {
                Work::Read => handler(&call),
                Work::Preview => deadline::until(end, || handler(&call))
                    .map_err(|cause| Diagnostic::io("start", "a preview", cause))?,
            };
            reply.map(|reply| (reply, stale.is_some()))
        });
        let outcome =
            timeout(limits.work, task).await.ok().filter(|_| Instant::now() < end).ok_or_else(|| limits.exceeded())?;
        outcome.map_err(|_| {
            Fault::refusal(StatusCode::INTERNAL_SERVER_ERROR, "the calculation failed; please report this as a bug")
        })?
    }
}
