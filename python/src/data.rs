//! Market data as Python gives them.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rulebook::bindings::{self, DataFiles};
use rulebook::{DataFolder, Error};

use crate::frame::Frame;

#[derive(FromPyObject)]
pub enum Data {
    Folder(PathBuf),
    /// A copy of a folder, from a pickle: its path, and each file with its name.
    Files(String, Vec<(String, PyBackedBytes)>),
    /// By the names of the tables.
    Frames(Vec<(String, Frame)>),
}

impl Data {
    /// What messages call its folder, if it has one.
    pub fn label(&self) -> Option<String> {
        match self {
            Self::Folder(path) => Some(path.display().to_string()),
            Self::Files(label, _) => Some(label.clone()),
            Self::Frames(_) => None,
        }
    }

    pub fn open(&self) -> Result<DataFolder, Error> {
        match self {
            Self::Folder(path) => DataFolder::open(path),
            Self::Files(label, files) => {
                let files = files.iter().map(|(name, bytes)| (name.clone(), bytes.to_vec()));
                DataFiles::from_bytes(files.collect()).folder(label)
            }
            Self::Frames(frames) => {
                let mut folder = DataFolder::default();
                for (name, frame) in frames {
                    bindings::insert_frame(&mut folder, name, frame.schema.clone(), frame.batches.clone());
                }
                Ok(folder)
            }
        }
    }
}
