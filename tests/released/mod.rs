//! What earlier releases wrote. Never make these files anew or edit them.

mod files;
mod second_release;
