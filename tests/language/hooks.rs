//! Each kind of hook, and the functions that hooks are given.

use crate::families::bond::case::Case;

#[test]
fn a_file_in_another_folder_extends_a_shipped_index_with_hooks() {
    let definition = "code: X\nextends: RGBI\nfields: { size: { script: hooks/size.rhai } }\n\
        eligibility: { big: { field: size, above: 2 }, banks: { script: 'bond.industry == \"bank\"' } }";
    let case = Case::of("A", "").bond("B", "volume=3000000").bond("C", "volume=3000000 industry=oil");
    let case =
        case.file("mine/X.yaml", definition).file("mine/hooks/size.rhai", "let unit = 1000000;\nbond.volume / unit\n");
    assert_eq!(case.build().review("X --indices mine").list(), "B");
}

#[test]
fn hooks_give_scores_and_weights() {
    let settings = "selection: { top: { count: 2, script: '-bond.score' } }\nweighting: { scheme: script, script: 'sqrt(bond.score)' }";
    let case = Case::of("A", "score=1").bond("B", "score=9").bond("C", "score=16").always("B", "price=50");
    case.index("RGBI", settings).build().review("X").weighs("A", 0.25).weighs("B", 0.75);
}

#[test]
fn a_price_hook_chooses_the_price_or_lets_the_last_one_stand() {
    let pricing = "pricing: { script: 'if quote.traded { quote.price } else { quote.bid }' }";
    let case = Case::of("A B", "").quote("A", "2021-03-02", "trades=0 bid=90").quote("A", "2021-03-03", "bid=");
    case.index("RGBI", pricing).build().run("X").is("2021-03-02", 95.0).is("2021-03-03", 95.0);
}

#[test]
fn a_step_hook_makes_a_leveraged_index() {
    let case = Case::of("A B", "").quote("A", "2021-03-01", "price=110").quote("A", "2021-03-02", "price=89");
    let market = case.index("RGBI", "formula: { step: { script: 'step.level * (2 * step.growth - 1)' } }").build();
    market.run("X").is("2021-03-01", 110.0).is("2021-03-02", 88.0);
}

#[test]
fn the_documented_functions_give_exact_answers() {
    let truths = [
        "3 / 2 == 1.5 && 182 / 365 > 0.49 && 0.1 + 0.2 == 0.3 && 7 % 4 == 3",
        "let x = 0; x += 0.5; x == 0.5",
        "bond.listing_level == 1 && bond.listing_level in [1, 2] && bond.industry !in [\"oil\"]",
        "round(2.5) == 3 && round(-0.125, 2) == -0.13 && floor(1.9) == 1 && ceil(1.1) == 2 && abs(-1.5) == 1.5",
        "min(1, 0.5) == 0.5 && max(1, 2) == 2 && pow(2, 3) == 8 && exp(0) == 1 && ln(1) == 0",
        "2 ** -1 == 0.5 && 3 ** 2 == 9 && 1.5 ** 2 == 2.25",
        "bond.rating == \"Baa3\" && bond.rating - 1 == \"BB+\" && bond.rating - (bond.rating - 2) == 2",
        "review.rating_of(bond.issuer) > \"BB+\"",
        "is_missing(bond.issue_rating) && (bond.issue_rating ?? bond.issuer_rating) == \"BBB-\"",
        "review.effective - review.date == 14 && bond.maturity_date.year == 2025 && review.date < \"2021-02-16\"",
        "bond.id.starts_with(\"A\") && bond.industry.contains(\"an\") && bond.id.to_lower() == bond.issuer",
        "bond.issuer.len > 0",
        "fn half(x) { x / 2 } half(bond.face_value) == 500",
        "bond.term == 4 && bond.duration == 4 && bond.yield == 0 && bond.months_since_issue == 13",
        "bond.trading_days == 65 && bond.market_value == 2000000000 && !bond.amortising && !bond.is_member",
    ];
    let rules: String =
        truths.iter().enumerate().map(|(at, truth)| format!("  t{at}: {{ script: '{truth}' }}\n")).collect();
    let review =
        Case::of("A", "").rated("a", "BBB-").index("RGBI", &format!("eligibility:\n{rules}")).build().review("X");
    review.explains("A", "passes every rule");
}
