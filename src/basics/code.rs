//! The codes of diagnostics. They are released: add to them, but never rename or remove one.

macro_rules! codes {
    ($($variant:ident $name:literal $doc:literal,)*) => {
        /// What kind of thing a [`Diagnostic`](crate::Diagnostic) is about. Messages may be reworded; codes stay.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $doc] $variant,)*
        }

        impl Code {
            /// The code as JSON output spells it, such as `unknown-index`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    Io "io" "A file or stream cannot be read or written.",
    LimitExceeded "limit-exceeded" "An input is larger, deeper or longer than the engine accepts.",
    InvalidOption "invalid-option" "The options of a call contradict each other, or are out of range.",
    NotApplicable "not-applicable" "The operation has no meaning for this kind of index. The subject is the id of a bond, if one was named.",
    InvalidYaml "invalid-yaml" "A file is not well-formed YAML.",
    SchemaViolation "schema-violation" "A YAML file has an unknown key, a missing key or a value of the wrong type.",
    InvalidDefinition "invalid-definition" "A definition follows the schema, but its settings make no sense together.",
    SuspectDefinition "suspect-definition" "A definition is valid, but probably not what was meant.",
    InvalidHook "invalid-hook" "A hook does not compile.",
    HookFailed "hook-failed" "A hook failed while running, or gave the wrong kind of value.",
    InvalidTestCase "invalid-test-case" "A file of test cases cannot be found or used.",
    CaseFailed "case-failed" "A test case does not get what it expects.",
    SnapshotDiffers "snapshot-differs" "A test case's snapshot is missing, or is not what the index now gives.",
    UnknownIndex "unknown-index" "No index has this code. The subject is the code, if it was looked up in a catalog.",
    UnknownRule "unknown-rule" "A waiver names no rule.",
    UnknownBond "unknown-bond" "The table of bonds or of shares has no such id.",
    InvalidTable "invalid-table" "A table's file, header or row cannot be read.",
    InvalidCell "invalid-cell" "A cell is empty, unreadable or out of range.",
    ConflictingRows "conflicting-rows" "Rows contradict each other.",
    SuspectData "suspect-data" "Data can be read, but are probably wrong.",
    MoreSuspectData "more-suspect-data" "There are more warnings about constituents' data than a calculation names.",
    MissingTable "missing-table" "A table that an index needs is absent.",
    MissingData "missing-data" "The tables lack rows or columns that an index needs.",
    RuleNeedsData "rule-needs-data" "An eligibility rule needs data that are absent. The subject is the rule's id.",
    NoStartingLevel "no-starting-level" "An index has no inception, anchor or rebase within the data.",
    StartOutsideData "start-outside-data" "The first date asked for is outside the data.",
    EndOutsideData "end-outside-data" "The last date asked for is outside the data, or before the index starts.",
    NoValue "no-value" "The index has no value at the time asked for.",
    IndexSkipped "index-skipped" "Indices that were not named are left out, because data are missing.",
    ReviewFailed "review-failed" "A review cannot rank, group or weigh the bonds.",
    CapNotMet "cap-not-met" "The constituents are too few for the caps.",
    InvalidDecision "invalid-decision" "A decision does not fit the list that it applies to.",
    ConstituentEvent "constituent-event" "Something has happened to a constituent that may call for a decision.",
    CalculationFailed "calculation-failed" "The data give no sensible value.",
    SuspectValue "suspect-value" "A value is given, but it is carried, frozen, incomplete or rests on a fallback.",
    EventRejected "event-rejected" "An event of a stream is malformed, late or repeated.",
    InvalidResponse "invalid-response" "A file is not a response that can be imported.",
    ResponseTimeMissing "response-time-missing" "A response does not say when it was taken.",
    ImportConflict "import-conflict" "A response contradicts the data folder.",
    ImportRefused "import-refused" "Nothing was imported, because some files were refused.",
    ImportIncomplete "import-incomplete" "The imported responses leave a gap.",
    InvalidAddress "invalid-address" "The service's address is not a web address.",
    DownloadFailed "download-failed" "The service did not give what was asked for.",
    LedgerMissing "ledger-missing" "There is no ledger at this path.",
    LedgerUnusable "ledger-unusable" "The file is not a ledger that this release can use.",
    LedgerDamaged "ledger-damaged" "A ledger's records are missing or do not match their seals.",
    UnknownEntry "unknown-entry" "The ledger has no entry of this number.",
    ReplayDiffers "replay-differs" "An entry's inputs do not give its values.",
    ReasonRequired "reason-required" "Published values would change, and no reason is given.",
    HeldBack "held-back" "A day fails a check before publication. The subject is the name of the check.",
    IndexStopped "index-stopped" "An index that was being published or streamed can no longer be calculated.",
    ApprovalRequired "approval-required" "An index's definition asks for a second person's approval.",
    ProposalRefused "proposal-refused" "A proposal does not exist, is no longer waiting, or is the actor's own.",
    SignatureRefused "signature-refused" "A key cannot be used, or an entry lacks a signature by an allowed key.",
    NotPublished "not-published" "The ledger has no value of the day that is asked for.",
    LateNotice "late-notice" "A change is announced later than the rules allow.",
    RequestRefused "request-refused" "The server does not accept a request.",
    StreamConflict "stream-conflict" "Two streams record the same index.",
}

impl Code {
    /// The code for an instrument of any kind, whose name is from when all were bonds.
    pub(crate) const UNKNOWN_INSTRUMENT: Self = Self::UnknownBond;
}
