//! Data in the layouts of outside providers, turned into our tables.

pub(crate) mod moex;
