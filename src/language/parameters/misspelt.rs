//! A `$name` that is no parameter of its file, and would otherwise pass for text.

use super::{declared, is_hook, within_text};
use crate::basics::diagnostic::{Code, Diagnostic, Log};
use crate::basics::text::nearest;
use crate::basics::yaml::Node;

/// The keys whose text is only for readers.
const REMARKS: [&str; 6] = ["name", "note", "methodology", "reason", "clause", "acknowledge"];

/// `known` are the parameters of `file` and of all that it extends. Only the file's own are filled in.
pub(super) fn report(file: &Node, known: &[&str], log: &Log) {
    let own: Vec<&str> = declared(file).map(|(name, _)| name).collect();
    file.visit(&mut Vec::new(), &mut |path, node| {
        let is_remark = path.first().into_iter().chain(path.last()).any(|key| REMARKS.contains(key));
        let Some(text) = node.text().filter(|_| !is_remark && path.first() != Some(&"parameters")) else { return };

        for name in within_text::names(text).filter(|name| !own.contains(name)) {
            let is_whole = text.strip_prefix('$') == Some(name);
            let message = format!("there is no parameter `{name}` in this file");
            let diagnostic = match nearest(name, known.iter().copied()) {
                Some(meant) if !own.contains(&meant) => Diagnostic::error(Code::InvalidDefinition, message)
                    .fix(format!("to use `{meant}` here too, declare it under `parameters`")),
                Some(meant) => {
                    Diagnostic::error(Code::InvalidDefinition, message).fix(format!("did you mean `${meant}`?"))
                }
                // Names are in lower case, whereas money such as `$AUD` or `US$100` is not.
                None if name.starts_with(char::is_lowercase) => {
                    Diagnostic::warning(Code::SuspectDefinition, format!("{message}, so `${name}` is taken as text"))
                        .fix("unless that is meant, declare it under `parameters`")
                }
                None => continue,
            };
            let is_certain = is_whole || is_hook(path, text);
            log.add(if is_certain { diagnostic } else { diagnostic.into_warning() }.at(node.place()));
        }
    });
}
