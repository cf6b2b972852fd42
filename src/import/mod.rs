use std::path::Path;
pub(crate) fn published_values(_: &Path) -> crate::problem::Result<Option<crate::input::Folder>> {
    Ok(None)
}
