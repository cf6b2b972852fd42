//! Market data as Python gives them.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rulebook::bindings::{self, DataFiles};
use rulebook::{Catalog, DataFolder, Error};

use crate::frame::Frame;

#[derive(FromPyObject)]
pub enum Data {
    Folder(PathBuf),
    /// A copy of a folder, from a pickle: its path, and each file with its name.
    Files(String, Vec<(String, PyBackedBytes)>),
    Frames {
        /// By the names of the tables.
        tables: Vec<(String, Frame)>,
        /// The text of a `format.yaml`.
        format: Option<String>,
    },
}

impl Data {
    /// What messages call its folder, if it has one.
    pub fn label(&self) -> Option<String> {
        match self {
            Self::Folder(path) => Some(path.display().to_string()),
            Self::Files(label, _) => Some(label.clone()),
            Self::Frames { .. } => None,
        }
    }

    /// `catalogs` hold the indices that it is to serve.
    pub fn open(&self, catalogs: &[&Catalog]) -> Result<DataFolder, Error> {
        match self {
            Self::Folder(path) => DataFolder::open(path),
            Self::Files(label, files) => {
                let files = files.iter().map(|(name, bytes)| (name.clone(), bytes.to_vec()));
                DataFiles::from_bytes(files.collect()).folder(label)
            }
            Self::Frames { tables, format } => {
                let frames = tables.iter().map(|(name, own)| (name.clone(), own.schema.clone(), own.batches.clone()));
                bindings::frames(frames.collect(), format.as_deref(), catalogs)
            }
        }
    }
}
