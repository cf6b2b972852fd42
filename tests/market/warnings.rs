//! Data that give a level, but perhaps a wrong one, and outputs that would destroy data.

use crate::families::bond::case::Case;

#[test]
fn doubtful_payments_and_terms_of_a_constituent_are_told() {
    let paid =
        || Case::of("A B", "").flow("A,2021-03-03,coupon,40,2020-09-03").flow("B,2021-03-04,coupon,40,2020-09-04");
    for (case, warning) in [
        (paid().bond("C", ""), "C has no payments listed"),
        (paid().flow("A,2022-03-03,coupon,40,2021-09-03"), "no coupon of A covers 2021-03-03 to 2021-09-03"),
        (paid().bond("A", "from=2021-03-02 face_value=750"), "the face value of A falls from 1000 to 750"),
        (
            paid().bond("A", "from=2021-03-02 in_default=true maturity_date=2021-03-03"),
            "A is in default, so it is not repaid on 2021-03-03",
        ),
    ] {
        let market = case.until("2021-03-05").build();
        market.attempt("RGBI-tr").succeeds().says(warning);
        market.command("check").prints(warning);
    }
}

#[test]
fn those_of_other_bonds_are_left_to_check() {
    let market = Case::of("A B", "").flow("A,2021-03-03,coupon,40,2020-09-03").bond("C", "currency=USD").build();
    assert!(!market.attempt("RGBI").succeeds().stderr.contains("C has no payments"));
    market.command("check").prints("C has no payments");
}

#[test]
fn prices_given_as_fractions_are_told() {
    let market = Case::of("A B", "").always("A", "price=0.99").always("B", "price=1.01").build();
    market.attempt("RGBI").says("look like fractions instead of percent");
}

#[test]
fn a_result_is_never_written_over_the_data_or_another_result() {
    let market = Case::of("A B", "").build();
    for (flags, cause) in [
        ("--output data/prices.csv", "is a table of the data folder"),
        ("--constituents ./data/bonds.csv", "is a table of the data folder"),
        ("--output x.csv --constituents x.csv", "the constituents too"),
        ("--output x.xls", "name an .xlsx or .csv file"),
    ] {
        market.attempt(&format!("RGBI {flags}")).fails().says(cause);
    }
    market.attempt("RGBI --output data/values.csv").succeeds();
}
