//! The Moscow Exchange's ISS service.

mod fetch;
pub(crate) mod import;
pub(crate) mod response;

pub use self::fetch::{FetchOptions, fetch};
pub(crate) use self::import::{DEFAULT_MAPPING, Mapping, published_values};
pub use self::import::{ImportOptions, ImportSummary, import};
