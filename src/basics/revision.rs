//! Revisions of the calculation method.
//!
//! A change that corrects a result gets the next revision, and the code keeps its earlier behaviour for the revisions
//! before. A replay can then reproduce an old entry exactly, and say which correction moves each of its values.

use serde::{Deserialize, Serialize};

macro_rules! corrections {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Correction {
            $($variant,)*
        }

        /// The names that a replay reports. The first is that of revision 1.
        pub(crate) const CORRECTIONS: &[&str] = &[$($name,)*];
    };
}

// Add only at the end: ledgers hold these positions. `docs/reference/corrections.md` says what each changes.
corrections! {
    BondColumns "bond-columns",
    PrincipalInDefault "principal-in-default",
    MovedMaturity "moved-maturity",
    CorrectedPayments "corrected-payments",
    AccrualToPut "accrual-to-put",
    AccruedRounding "accrued-rounding",
    FaultyMids "faulty-mids",
    NationalRatings "national-ratings",
    SessionTrades "session-trades",
    PreviousSettlement "previous-settlement",
    ExpirySpellings "expiry-spellings",
    UnusableQuotes "unusable-quotes",
    HiddenSheets "hidden-sheets",
    OwnColumnTypes "own-column-types",
    WideSums "wide-sums",
    ComponentCurrency "component-currency",
    ParameterValues "parameter-values",
    DoubtedTrades "doubted-trades",
    CashCurrency "cash-currency",
    CouponColumns "coupon-columns",
    EarnedCoupons "earned-coupons",
    MovedPayments "moved-payments",
    RatingMarks "rating-marks",
    UntradedBonds "untraded-bonds",
    NearestMonthly "nearest-monthly",
    EmptiedLists "emptied-lists",
}

/// How many corrections the method has had. The first release calculates by revision 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Revision(pub usize);

impl Revision {
    pub const CURRENT: Self = Self(CORRECTIONS.len());

    #[inline]
    pub fn has(self, correction: Correction) -> bool {
        self.0 > correction as usize
    }
}
