//! Diagnostics as the command line prints them: the library's words, with the flag or command that helps.

use crate::basics::diagnostic::{Code, Diagnostic};

fn hint(diagnostic: &Diagnostic) -> Option<String> {
    let hint = match diagnostic.code() {
        Code::RuleNeedsData => return diagnostic.subject().map(|rule| format!("--waive {rule}")),
        Code::UnknownIndex
            if diagnostic.subject().is_some() && !diagnostic.help().is_some_and(|help| help.ends_with('?')) =>
        {
            "`rulebook list` shows the codes, and --indices adds a folder"
        }
        Code::NotApplicable if diagnostic.subject().is_some() => "leave out --bond",
        Code::HeldBack => return diagnostic.subject().map(|check| format!("--accept {check} --reason TEXT")),
        Code::SnapshotDiffers => "`rulebook test --record`",
        Code::NoStartingLevel => "--from DATE --rebase LEVEL starts it at a level of your own",
        Code::StartOutsideData => "see --from",
        Code::EndOutsideData => "see --to, or --at",
        Code::MoreSuspectData => "`rulebook check` lists them",
        Code::NoValue => "`rulebook run` shows the times that have a value",
        Code::ResponseTimeMissing => "--time",
        Code::ImportConflict => "--overwrite",
        Code::ImportRefused => "--skip-refused",
        Code::InvalidAddress => "--base-url",
        Code::RequestRefused => "--token-file FILE",
        Code::LedgerMissing => "`rulebook publish`",
        Code::UnknownEntry => "`rulebook history --entries`",
        Code::ReasonRequired => "--restate TEXT; --reason serves too, but not beside --accept",
        Code::ApprovalRequired => "`rulebook propose` takes the same flags",
        _ => return None,
    };
    Some(hint.to_owned())
}

pub(super) fn with_hint(diagnostic: &Diagnostic) -> Diagnostic {
    match (hint(diagnostic), diagnostic.help()) {
        (None, _) => diagnostic.clone(),
        // These hints say the same as the library's help, in the command's words.
        (Some(hint), _) if matches!(diagnostic.code(), Code::NotApplicable | Code::MoreSuspectData) => {
            diagnostic.clone().fix(hint)
        }
        (Some(hint), None) => diagnostic.clone().fix(hint),
        (Some(hint), Some(help)) => diagnostic.clone().fix(format!("{help} ({hint})")),
    }
}

pub(super) fn render(diagnostic: &Diagnostic) -> String {
    match diagnostic.code() {
        Code::IndexSkipped | Code::CaseFailed | Code::SnapshotDiffers => {
            let hinted = with_hint(diagnostic);
            [hinted.message()].into_iter().chain(hinted.help()).collect::<Vec<_>>().join("\n")
        }
        _ => with_hint(diagnostic).to_string(),
    }
}
