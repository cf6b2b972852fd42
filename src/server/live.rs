//! Server-sent events: each value that any process adds to the ledger.
//!
//! One task watches the ledger, and keeps its latest values ready for all subscribers. One who has fallen behind those, or
//! comes back after a break, reads from the ledger until it has caught up.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use schemars::JsonSchema;
use serde::Deserialize;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::{sleep, timeout};

use super::route::{Fault, invalid};
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::ledger::{HistoryQuery, HistoryRow, Ledger};

const LOOK_EVERY: Duration = Duration::from_millis(25);
/// A comment this often keeps proxies from closing a quiet connection, and shows when a subscriber has gone.
const LONGEST_SILENCE: Duration = Duration::from_secs(15);
const MOST_SUBSCRIBERS: usize = 500;
/// How many subscribers may read from the ledger at one time.
const MOST_READERS: usize = 4;
const ENTRIES_AT_ONCE: i64 = 100;
const MOST_EVENTS_KEPT: usize = 50_000;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct LiveQuery {
    /// The code of an index whose values to send; it may be repeated. Without any, all are sent.
    #[serde(default)]
    index: Vec<String>,
}

/// An entry, and how many of its values have been passed. An event's id is written as both with a hyphen between.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    entry: i64,
    values: usize,
}

impl Position {
    fn end_of(entry: i64) -> Self {
        Self { entry: entry + 1, values: 0 }
    }

    fn parse(id: &str) -> Option<Self> {
        let (entry, values) = id.trim().split_once('-')?;
        Some(Self { entry: entry.parse().ok().filter(|entry| *entry > 0)?, values: values.parse().ok()? })
    }
}

struct Event {
    position: Position,
    index: String,
    text: String,
}

/// The events of the entries after `after`, up to `last`.
struct Batch {
    after: i64,
    last: i64,
    events: Vec<Event>,
}

impl Batch {
    fn read(ledger: &Ledger, after: i64) -> Result<Self> {
        let last = ledger.last_entry()?.min(after + ENTRIES_AT_ONCE);
        let rows = ledger.added(after, last)?;
        let mut lines = Vec::new();
        HistoryRow::table(&rows).push_json_lines(&mut lines);
        let mut position = Position::end_of(after);
        let event = |(row, line): (&HistoryRow, &str)| {
            let values = if row.entry.id == position.entry { position.values + 1 } else { 1 };
            position = Position { entry: row.entry.id, values };
            let text = format!("id: {}-{values}\ndata: {line}\n\n", position.entry);
            Event { position, index: row.record.index.clone(), text }
        };
        Ok(Self { after, last, events: rows.iter().zip(String::from_utf8_lossy(&lines).lines()).map(event).collect() })
    }
}

/// What the watching task has seen.
#[derive(Default)]
struct Recent {
    last_entry: i64,
    /// They follow one another up to that entry.
    batches: VecDeque<Arc<Batch>>,
    is_closed: bool,
}

pub(super) struct Feed {
    ledger: PathBuf,
    recent: watch::Sender<Recent>,
    subscribers: Arc<Semaphore>,
    readers: Semaphore,
}

impl Feed {
    pub fn new(ledger: PathBuf) -> Arc<Self> {
        Arc::new(Self {
            ledger,
            recent: watch::Sender::default(),
            subscribers: Arc::new(Semaphore::new(MOST_SUBSCRIBERS)),
            readers: Semaphore::new(MOST_READERS),
        })
    }

    /// The file is opened anew each time, so that one that is restored from a backup is followed too.
    async fn ask<T: Send + 'static>(&self, question: impl FnOnce(&Ledger) -> Result<T> + Send + 'static) -> Result<T> {
        let path = self.ledger.clone();
        let answer = tokio::task::spawn_blocking(move || question(&Ledger::open(path)?)).await;
        answer.map_err(|cause| Diagnostic::io("read the ledger", &self.ledger, cause))?
    }

    /// Runs for as long as the server does.
    pub async fn watch(self: Arc<Self>) {
        loop {
            sleep(LOOK_EVERY).await;
            let is_followed = self.recent.receiver_count() > 0;
            while is_followed && let Ok(true) = self.look().await {}
        }
    }

    /// Whether there may be more. A ledger that cannot be read just now is tried again later, and nothing is lost.
    async fn look(&self) -> Result<bool> {
        let after = self.recent.borrow().last_entry;
        let batch = self.ask(move |ledger| Batch::read(ledger, after)).await?;
        let is_full = batch.last == after + ENTRIES_AT_ONCE;
        self.recent.send_if_modified(|recent| {
            let is_news = recent.last_entry == after && batch.last != after;
            if is_news {
                recent.last_entry = batch.last;
                recent.batches.push_back(Arc::new(batch));
                let mut kept: usize = recent.batches.iter().map(|batch| batch.events.len() + 1).sum();
                while let Some(oldest) = recent.batches.pop_front_if(|_| kept > MOST_EVENTS_KEPT) {
                    kept -= oldest.events.len() + 1;
                }
            }
            is_news
        });
        Ok(is_full)
    }

    /// Ends every subscription.
    pub fn close(&self) {
        self.recent.send_modify(|recent| recent.is_closed = true);
    }

    /// The events after `last_event_id`, or else from now on. `is_defined` says whether there is an index of some code.
    pub async fn subscribe(
        self: Arc<Self>,
        query: LiveQuery,
        last_event_id: Option<&str>,
        is_defined: impl Fn(&str) -> bool + Send + 'static,
    ) -> Result<Body, Fault> {
        let place = self.subscribers.clone().try_acquire_owned();
        let place =
            place.map_err(|_| Fault::refusal(StatusCode::TOO_MANY_REQUESTS, "there are too many subscribers"))?;
        let codes = query.index.clone();
        let check = move |ledger: &Ledger| {
            let codes: Vec<String> = codes.into_iter().filter(|code| !is_defined(code)).collect();
            if !codes.is_empty() {
                ledger.entries(&HistoryQuery { codes, ..HistoryQuery::default() })?;
            }
            ledger.last_entry()
        };
        let last_entry = self.ask(check).await?;
        let now = Position::end_of(last_entry);
        let position = last_event_id.map_or(Some(now), Position::parse).filter(|position| *position <= now);
        let position = position.ok_or_else(|| invalid("`Last-Event-ID` is no id of this ledger".to_owned()))?;
        // While nobody subscribes, the ledger is not watched.
        if self.recent.receiver_count() == 0 {
            self.recent.send_modify(|recent| {
                *recent = Recent { last_entry, is_closed: recent.is_closed, ..Recent::default() }
            });
        }
        let recent = self.recent.subscribe();
        let subscriber = Subscriber { feed: self, recent, codes: query.index, position, _place: place };
        // With an id from the start, one who loses the connection before the first value misses nothing.
        let opening = format!("retry: 1000\nid: {}-{}\n\n", position.entry, position.values);
        let next = |(mut subscriber, opening): (Subscriber, Option<String>)| async move {
            let text = if let Some(opening) = opening { opening } else { subscriber.next_text().await? };
            Some((Ok::<_, Infallible>(Bytes::from(text)), (subscriber, None)))
        };
        Ok(Body::from_stream(futures_util::stream::unfold((subscriber, Some(opening)), next)))
    }
}

struct Subscriber {
    feed: Arc<Feed>,
    recent: watch::Receiver<Recent>,
    codes: Vec<String>,
    position: Position,
    _place: OwnedSemaphorePermit,
}

impl Subscriber {
    /// `None` ends the response.
    async fn next_text(&mut self) -> Option<String> {
        let events = async {
            loop {
                let batch = self.next_batch().await?;
                let is_wanted = |event: &&Event| {
                    event.position > self.position
                        && (self.codes.is_empty()
                            || self.codes.iter().any(|code| code.eq_ignore_ascii_case(&event.index)))
                };
                let text: String = batch.events.iter().filter(is_wanted).map(|event| event.text.as_str()).collect();
                self.position = Position::end_of(batch.last);
                if !text.is_empty() {
                    return Some(text);
                }
            }
        };
        timeout(LONGEST_SILENCE, events).await.unwrap_or_else(|_| Some(": quiet\n\n".to_owned()))
    }

    /// The batch that holds the entry at its position, once there is one.
    async fn next_batch(&mut self) -> Option<Arc<Batch>> {
        let entry = self.position.entry;
        let kept = {
            let recent = self.recent.wait_for(|recent| recent.is_closed || recent.last_entry >= entry).await;
            let recent = recent.ok().filter(|recent| !recent.is_closed)?;
            recent.batches.iter().rfind(|batch| (batch.after + 1..=batch.last).contains(&entry)).cloned()
        };
        if kept.is_some() {
            return kept;
        }
        let _turn = self.feed.readers.acquire().await.ok()?;
        let batch = self.feed.ask(move |ledger| Batch::read(ledger, entry - 1)).await.ok();
        batch.filter(|batch| batch.last >= entry).map(Arc::new)
    }
}
