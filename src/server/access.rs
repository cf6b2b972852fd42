//! Who may ask.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use super::ServeOptions;
use super::route::Fault;
use crate::basics::diagnostic::{Code, Diagnostic};

const SHORTEST_TOKEN: usize = 16;

pub(super) fn check_options(options: &ServeOptions) -> Result<(), Diagnostic> {
    let message = match &options.token {
        None if !options.address.ip().is_loopback() => {
            format!("other machines could reach {}, so it needs a token", options.address.ip())
        }
        Some(token) if token.len() < SHORTEST_TOKEN || !token.bytes().all(|byte| byte.is_ascii_graphic()) => {
            "this token cannot be used".to_owned()
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(Code::RequestRefused, message)
        .fix(format!("give one of at least {SHORTEST_TOKEN} random letters and digits")))
}

pub(super) fn check(headers: &HeaderMap, token: Option<&str>) -> Result<(), Fault> {
    let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let host = text(header::HOST).unwrap_or_default();
    // A foreign page can point its own name at this address, but it cannot know the token.
    if token.is_none() && !is_loopback(host) {
        return Err(Fault::refusal(
            StatusCode::FORBIDDEN,
            "this server answers only to a loopback address or `localhost`",
        ));
    }
    let is_own = |origin: &str| origin.split_once("://").is_some_and(|(_, own)| own.eq_ignore_ascii_case(host));
    if text(header::ORIGIN).is_some_and(|origin| !is_own(origin)) {
        return Err(Fault::refusal(StatusCode::FORBIDDEN, "this request comes from the page of another site"));
    }
    // Comparing hashes takes a time that says nothing about the token.
    let given = text(header::AUTHORIZATION).and_then(credential).map(Sha256::digest);
    match token {
        Some(token) if given != Some(Sha256::digest(token)) => {
            Err(Fault::refusal(StatusCode::UNAUTHORIZED, "give the token, as a bearer token or as the password"))
        }
        _ => Ok(()),
    }
}

fn is_loopback(host: &str) -> bool {
    !host.contains('@')
        && host.parse::<Authority>().is_ok_and(|authority| {
            let name = authority.host().trim_matches(['[', ']']);
            name.eq_ignore_ascii_case("localhost") || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
        })
}

fn credential(authorization: &str) -> Option<String> {
    let (scheme, value) = authorization.split_once(' ')?;
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(value.to_owned()),
        "basic" => Some(String::from_utf8(BASE64_STANDARD.decode(value).ok()?).ok()?.split_once(':')?.1.to_owned()),
        _ => None,
    }
}
