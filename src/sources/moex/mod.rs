//! The Moscow Exchange's ISS service.

#[cfg(feature = "network")]
mod fetch;
mod import;
mod response;

#[cfg(feature = "network")]
pub use self::fetch::{FetchOptions, fetch};
pub(crate) use self::import::{DEFAULT_MAPPING, Mapping, published_values, rows_of};
pub(crate) use self::response::IssResponse;
