//! Indices of indices, beyond the gallery's.

use super::bond::case::Case;

/// The rouble bonds stay at par, and a euro goes from 90 roubles to 100.
fn market() -> Case {
    let of_bonds = "code: BONDS\nformula: { kind: price }\nreview: { months: [2], day: 15, effective: { months_later: 1, day: 1 } }";
    Case::of("A B", "")
        .until("2021-03-05")
        .fx("2021-02-15,EUR,RUB,90")
        .fx("2021-03-03,EUR,RUB,100")
        .file("indices/BONDS.yaml", of_bonds)
        .file("indices/NET.yaml", "code: NET\nextends: decrement\nwith: { index: BONDS, rate: 0 }")
        .file("indices/EURO.yaml", "code: EURO\nextends: decrement\ncurrency: EUR\nwith: { index: NET, rate: 0 }")
}

#[test]
fn the_bonds_currency_is_passed_up_through_indices_that_name_none() {
    market().build().run("EURO").is("2021-03-02", 100.0).is("2021-03-03", 90.0);
}

#[test]
fn a_blend_of_two_currencies_that_names_none_is_not_converted_as_one() {
    let blend =
        "code: MIX\nextends: blend\nwith: { components: [{ index: EURO, weight: 0.5 }, { index: NET, weight: 0.5 }] }";
    let market = market()
        .file("indices/MIX.yaml", blend)
        .index("decrement", "currency: EUR\nwith: { index: MIX, rate: 0 }")
        .build();
    market.attempt("X").says("MIX").says("currenc");
}

#[test]
fn layers_that_share_their_components_are_each_calculated_once() {
    // Taken one path at a time, these would be a billion runs.
    let mut case = market();
    let mut below = ["BONDS".to_owned(), "NET".to_owned()];
    for layer in 0..30 {
        let components = format!("[{{ index: {}, weight: 0.5 }}, {{ index: {}, weight: 0.5 }}]", below[0], below[1]);
        below = ["A", "B"].map(|side| format!("L{layer}{side}"));
        for code in &below {
            let text = format!("code: {code}\nextends: blend\nwith: {{ components: {components} }}");
            case = case.file(&format!("indices/{code}.yaml"), &text);
        }
    }
    case.quote("A", "2021-03-02", "price=104").build().run("L29A").is("2021-03-05", 102.0);
}
