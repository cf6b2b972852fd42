//! Routing, limits on work, and headers. Handlers run on threads of their own, so that a slow one holds up no other.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::{FromRequestParts, Path, Request};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::Response;
use axum::routing::{MethodFilter, on};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::live::Feed;
use super::route::{self, Call, EVENT_STREAM, Fault, Handler, Reply, STALE, UNPUBLISHED, WARNINGS, Work};
use super::state::State;
use super::{access, api, connections, workbench};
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
    feed: Option<Arc<Feed>>,
}

pub(super) async fn serve(listener: TcpListener, state: State, stop: impl Future<Output = ()>) {
    let feed = state.options.ledger.clone().map(Feed::new);
    feed.iter().for_each(|feed| drop(tokio::spawn(feed.clone().watch())));
    let service = Arc::new(Service { state, reads: Limits::new(8, 60, 120), previews: Limits::new(2, 5, 10), feed });
    let answering = |work: Work, handler: Handler| {
        let service = service.clone();
        move |request: Request| service.answer(work, handler, request)
    };
    let of_api = api::ROUTES.iter().map(|route| (format!("{}{}", api::ROOT, route.path), route.work, route.handler));
    let pages = workbench::ROUTES.iter().map(|(path, work, handler)| ((*path).to_owned(), *work, *handler));
    let router = of_api.chain(pages).fold(Router::new(), |router, (path, work, handler)| {
        router.route(
            &path,
            on(if work == Work::Preview { MethodFilter::POST } else { MethodFilter::GET }, answering(work, handler)),
        )
    });
    let router = router
        .fallback(answering(Work::Read, |_| {
            Err(Fault::refusal(StatusCode::NOT_FOUND, "there is nothing at this address"))
        }))
        .method_not_allowed_fallback(answering(Work::Read, |_| {
            Err(Fault::refusal(StatusCode::METHOD_NOT_ALLOWED, "this address takes another method"))
        }));
    let stop = async {
        stop.await;
        service.feed.iter().for_each(|feed| feed.close());
    };
    connections::serve(listener, router, stop).await;
}

fn response(status: StatusCode, content_type: &'static str, body: Body) -> Response {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    let fixed = [
        (header::CONTENT_TYPE, content_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    let challenge =
        (status == StatusCode::UNAUTHORIZED).then_some((header::WWW_AUTHENTICATE, "Basic realm=\"rulebook\""));
    let headers = fixed.into_iter().chain(challenge);
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

impl Service {
    async fn answer(self: Arc<Self>, work: Work, handler: Handler, request: Request) -> Response {
        let is_page = work == Work::Read && !request.uri().path().starts_with("/api/");
        let outcome = match work {
            Work::Subscribe => self.subscribe(request).await,
            Work::Read | Work::Preview => self.handle(work, handler, request).await.map(|(reply, is_stale)| {
                let mut response = response(StatusCode::OK, reply.content_type, reply.body.into());
                let qualifiers = [
                    (STALE, is_stale.then_some(HeaderValue::from_static("true"))),
                    (WARNINGS, (reply.warnings > 0).then(|| reply.warnings.into())),
                    (UNPUBLISHED, (reply.unpublished > 0).then(|| reply.unpublished.into())),
                ];
                let qualifiers =
                    qualifiers.into_iter().filter_map(|(name, value)| Some((HeaderName::from_static(name), value?)));
                response.headers_mut().extend(qualifiers);
                response
            }),
        };
        outcome.unwrap_or_else(|fault| {
            let reply = if is_page { workbench::fault_page(&fault) } else { Reply::json(&fault) };
            response(fault.status, reply.content_type, reply.body.into())
        })
    }

    async fn subscribe(self: Arc<Self>, request: Request) -> Result<Response, Fault> {
        let (head, _) = request.into_parts();
        access::check(&head.headers, self.state.options.token.as_deref())?;
        let feed = self.feed.clone().ok_or_else(Fault::no_ledger)?;
        let query = route::query(head.uri.query().unwrap_or_default())?;
        let last_event_id =
            head.headers.get("last-event-id").map(|id| id.to_str().unwrap_or("?")).filter(|id| !id.is_empty());
        let is_defined = move |code: &str| self.state.current().0.catalog().get(code).is_ok();
        let mut response =
            response(StatusCode::OK, EVENT_STREAM, feed.subscribe(query, last_event_id, is_defined).await?);
        // Without it, nginx holds events back until its buffer is full.
        response.headers_mut().insert("x-accel-buffering", HeaderValue::from_static("no"));
        Ok(response)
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
                Work::Read | Work::Subscribe => handler(&call),
                Work::Preview => deadline::until(deadline::Deadline::At(end), || handler(&call))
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
