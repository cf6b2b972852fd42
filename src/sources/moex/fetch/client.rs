//! Requests to the ISS service: spaced out, retried, and kept on disk until the whole download is imported.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};
use ureq::ProxyProtocol;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::FetchOptions;
use crate::basics::diagnostic::{Code, Diagnostic, Log, Result};
use crate::basics::files::write_atomically;
use crate::basics::text::hex;
use crate::basics::yaml::Zone;
use crate::sources::moex::import::is_empty;
use crate::sources::moex::response::IssResponse;
use crate::sources::text::{LARGEST, text_of};

const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// A service that never says it has no more must not be asked for ever.
const MOST_PAGES: usize = 10_000;

/// In the order in which the client looks at them.
const PROXY_VARIABLES: [&str; 6] = ["ALL_PROXY", "all_proxy", "HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"];

/// Trusts the system's certificates, or those of `SSL_CERT_FILE` and `SSL_CERT_DIR`; without any, Mozilla's.
#[expect(
    deprecated,
    reason = "ring has no post-quantum key exchange, but builds in a fraction of the time of the provider that does"
)]
fn tls_config() -> Result<TlsConfig, Diagnostic> {
    let found = rustls_native_certs::load_native_certs();
    if let Some(file) = std::env::var_os("SSL_CERT_FILE")
        .filter(|file| !file.is_empty() && (found.certs.is_empty() || !std::path::Path::new(file).is_file()))
    {
        let cause = found.errors.first().map_or("it holds none".to_owned(), ToString::to_string);
        return Err(
            Diagnostic::io("read certificates from", file, cause).fix("let SSL_CERT_FILE name a PEM file, or unset it")
        );
    }
    let certificates: Vec<_> = found.certs.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    let roots = if certificates.is_empty() { RootCerts::WebPki } else { RootCerts::new_with_certs(&certificates) };
    Ok(TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(roots)
        .build())
}

pub(crate) struct Client {
    agent: ureq::Agent,
    /// The variable that names a proxy which is not used.
    passed_proxy: Option<&'static str>,
    options: FetchOptions,
    zone: Zone,
    /// Holds each response so far, so that a download that failed can be resumed.
    cache: PathBuf,
    last_request: Option<Instant>,
    pub requests: usize,
    pub resumed: usize,
}

/// Why one request failed.
struct Failure {
    cause: String,
    /// `None` if another try would fare no better; else the least pause before it.
    retry_after: Option<Duration>,
}

fn passing(cause: impl ToString) -> Failure {
    Failure { cause: cause.to_string(), retry_after: Some(Duration::ZERO) }
}

/// The value of `Retry-After` is a number of seconds, or a date.
fn pause_asked(value: &str) -> Option<Duration> {
    let until_date = || (chrono::DateTime::parse_from_rfc2822(value).ok()?.to_utc() - chrono::Utc::now()).to_std().ok();
    value.parse().ok().map(Duration::from_secs).or_else(until_date)
}

impl Client {
    pub fn new(mut options: FetchOptions, cache: PathBuf, zone: Zone) -> Result<Self> {
        let address = options.base_url.parse::<ureq::http::Uri>().ok();
        let address = address.filter(|address| matches!(address.scheme_str(), Some("http" | "https")));
        let host = address.as_ref().and_then(|address| address.host()).ok_or_else(|| {
            Diagnostic::error(Code::InvalidAddress, format!("`{}` is not a web address", options.base_url))
                .fix("begin it with http:// or https://")
        })?;
        let is_loopback = host == "localhost"
            || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: std::net::IpAddr| ip.is_loopback());
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .user_agent(concat!("rulebook/", env!("CARGO_PKG_VERSION")))
            .timeout_global(Some(options.timeout));
        let config = config.tls_config(tls_config()?);
        let proxy = PROXY_VARIABLES
            .into_iter()
            .find_map(|name| Some((name, std::env::var(name).ok().filter(|value| !value.is_empty())?)));
        if let Some((name, value)) = proxy.as_ref().filter(|_| !is_loopback) {
            // The client would pass over a setting that it cannot use, and connect directly.
            if !ureq::Proxy::new(value)
                .is_ok_and(|proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https))
            {
                let message = format!("the proxy that {name} names cannot be used");
                return Err(Diagnostic::error(Code::DownloadFailed, message)
                    .fix("give an HTTP proxy, like http://proxy.example:3128, or unset it")
                    .into());
            }
        }
        let passed_proxy = proxy.filter(|_| is_loopback).map(|(name, _)| name);
        let config = if is_loopback { config.proxy(None) } else { config };
        options.base_url = options.base_url.trim_end_matches('/').trim_end_matches("/iss").to_owned();
        Ok(Self {
            agent: config.build().into(),
            passed_proxy,
            options,
            zone,
            cache,
            last_request: None,
            requests: 0,
            resumed: 0,
        })
    }

    pub fn proxy_note(&self) -> Option<String> {
        self.passed_proxy
            .map(|name| format!("the proxy that {name} names was not used, as the service is on this computer"))
    }

    fn parse(&self, url: &str, bytes: &[u8]) -> Result<Option<IssResponse>, Diagnostic> {
        IssResponse::parse(url, &text_of(url, bytes.to_vec(), &Log::default())?, self.zone)
    }

    /// A response that will not change, and so may come from an earlier attempt.
    pub fn get(&mut self, path: &str) -> Result<IssResponse> {
        let url = self.url(path);
        let file = self.cached(path);
        if let Some(response) = fs::read(&file).ok().and_then(|bytes| self.parse(&url, &bytes).ok()?) {
            self.resumed += 1;
            return Ok(response);
        }
        let (response, bytes) = self.download(&url)?;
        // An empty day may be one that the exchange has yet to publish.
        if !is_empty(&response) {
            write_atomically(&file, |out| out.write_all(&bytes))?;
        }
        Ok(response)
    }

    /// A response about the present moment.
    pub fn get_fresh(&mut self, path: &str) -> Result<IssResponse> {
        self.download(&self.url(path)).map(|(response, _)| response)
    }

    /// Each page of `block`: as far as its cursor says, or without a cursor, up to an empty page.
    pub fn pages(&mut self, path: &str, block: &str) -> Result<Vec<IssResponse>> {
        let mut pages = Vec::<IssResponse>::new();
        let mut start = 0;
        while pages.len() < MOST_PAGES {
            let page_path = format!("{path}&start={start}");
            let page = self.get(&page_path)?;
            let total = page.total(block);
            let rows = page.block(block).map_or(0, |block| block.len());
            let first_row = |page: &IssResponse| {
                ["secid", "tradedate", "boardid"]
                    .map(|column| Some(page.block(block)?.texts(column).next()?.to_owned()))
            };
            let is_repeat = rows > 0 && pages.last().is_some_and(|last| first_row(last) == first_row(&page));
            if is_repeat && total.is_none() {
                return Ok(pages);
            } else if let Some(total) = total.filter(|total| is_repeat || rows == 0 && start < *total) {
                // Were it kept, every later attempt would fail on it too.
                let _ = fs::remove_file(self.cached(&page_path));
                let message = format!("{} gives no new rows after {start} of {total}", page.file);
                return Err(Diagnostic::error(Code::DownloadFailed, message)
                    .fix("try again; it resumes where it stopped")
                    .into());
            }
            start += rows;
            pages.extend((rows > 0).then_some(page));
            if rows == 0 || total.is_some_and(|total| start >= total) {
                return Ok(pages);
            }
        }
        Err(Diagnostic::error(Code::DownloadFailed, format!("{} has more than {MOST_PAGES} pages", self.url(path)))
            .into())
    }

    /// Forgets the responses, once they are imported.
    pub fn finish(&self) {
        // Failing to tidy up loses nothing.
        let _ = fs::remove_dir_all(&self.cache);
    }

    fn cached(&self, path: &str) -> PathBuf {
        let name = hex(&Sha256::digest(self.url(path))[..16]);
        self.cache.join(name)
    }

    fn url(&self, path: &str) -> String {
        format!("{}/iss/{path}", self.options.base_url)
    }

    fn download(&mut self, url: &str) -> Result<(IssResponse, Vec<u8>)> {
        let mut pause = self.options.delay;
        let mut tries = 0;
        loop {
            std::thread::sleep(self.last_request.map_or(Duration::ZERO, |last| pause.saturating_sub(last.elapsed())));
            let outcome = self.request(url);
            self.last_request = Some(Instant::now());
            self.requests += 1;
            tries += 1;
            match outcome {
                Ok(response) => return Ok(response),
                Err(Failure { retry_after: Some(least), .. }) if tries <= self.options.retries => {
                    pause = (pause * 2).max(least).max(Duration::from_millis(50)).min(LONGEST_PAUSE);
                }
                Err(Failure { cause, .. }) => {
                    let tries = if tries == 1 { String::new() } else { format!(" in {tries} tries") };
                    let fix = "the tables are as they were; try again, and it resumes where it stopped";
                    return Err(Diagnostic::error(
                        Code::DownloadFailed,
                        format!("cannot download {url}{tries}: {cause}"),
                    )
                    .fix(fix)
                    .into());
                }
            }
        }
    }

    fn request(&self, url: &str) -> Result<(IssResponse, Vec<u8>), Failure> {
        let mut response = self.agent.get(url).call().map_err(passing)?;
        let status = response.status();
        if !status.is_success() {
            let asked = response.headers().get("retry-after").and_then(|value| pause_asked(value.to_str().ok()?));
            let is_passing = status.is_server_error() || matches!(status.as_u16(), 408 | 429);
            let retry_after = is_passing.then(|| asked.unwrap_or_default());
            return Err(Failure { cause: format!("the service responds with {status}"), retry_after });
        }
        let bytes = response.body_mut().with_config().limit(LARGEST).read_to_vec().map_err(passing)?;
        match self.parse(url, &bytes) {
            Ok(Some(response)) => Ok((response, bytes)),
            Ok(None) => Err(passing("the reply is not an ISS response")),
            Err(diagnostic) => Err(passing(diagnostic.message())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_is_asked_for_in_seconds_or_by_a_date() {
        assert_eq!(pause_asked("7"), Some(Duration::from_secs(7)));
        let in_an_hour = (chrono::Utc::now() + Duration::from_secs(3600)).format("%a, %d %b %Y %H:%M:%S GMT");
        assert!((3000..=3600).contains(&pause_asked(&in_an_hour.to_string()).unwrap().as_secs()));
        assert_eq!(pause_asked("Wed, 21 Oct 2015 07:28:00 GMT"), None);
    }
}
