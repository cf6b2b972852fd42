//! What is peculiar to workbooks, in and out.

use calamine::{Data, Reader, Xlsx, open_workbook};
use rust_xlsxwriter::Workbook;

use super::spelling::repacked;
use crate::sources::folder::{WAIVERS, market};
use crate::support::number;

fn anchors(sheets: &[(&str, bool, &str)]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, is_hidden, value) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap().set_hidden(*is_hidden).set_active(!is_hidden);
        sheet
            .write_row(0, 0, ["index", "date", "value", "note"])
            .unwrap()
            .write_row(1, 0, ["RGBI", "2024-03-04", value])
            .unwrap();
        sheet.write_formula(1, 3, "=1+1").unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn the_first_sheet_that_is_shown_is_read_unless_one_is_named() {
    let scratch = market();
    let run = format!("run RGBI --data data {WAIVERS}");
    scratch
        .remove("data/anchors.csv")
        .write("data/anchors.xlsx", anchors(&[("old", true, "1"), ("new", false, "2"), ("next", false, "3")]));
    assert_eq!(scratch.csv(&run)[0]["value"], "2.00");
    assert_eq!(scratch.write("data/format.yaml", "tables: { anchors: { sheet: next } }").csv(&run)[0]["value"], "3.00");
    scratch
        .write("data/format.yaml", "tables: { anchors: { sheet: nxt } }")
        .run(&run)
        .fails()
        .says("did you mean `next`");
}

#[test]
fn a_formula_without_its_result_is_named() {
    let scratch = market();
    let run = format!("run RGBI --data data {WAIVERS}");
    let saved = anchors(&[("a", false, "1")]);
    assert!(
        !scratch.remove("data/anchors.csv").write("data/anchors.xlsx", &saved).run(&run).stderr.contains("formula")
    );
    for empty in ["", "<v/>", "<v></v>"] {
        let unsaved = repacked(&saved, "sheet1.xml", |xml| {
            String::from_utf8(xml).unwrap().replace("</f><v>0</v>", &format!("</f>{empty}")).into()
        });
        scratch.write("data/anchors.xlsx", unsaved).run(&run).says("no saved result").says("anchors.xlsx:2:4");
    }
}

#[test]
fn results_are_written_with_typed_cells_and_text_stays_text() {
    let scratch = market();
    let sheet =
        |name: &str| open_workbook::<Xlsx<_>, _>(scratch.path(name)).unwrap().worksheet_range_at(0).unwrap().unwrap();
    scratch.run(&format!("run RGBI --data data --output values.xlsx --constituents weights.xlsx {WAIVERS}")).succeeds();
    let values = sheet("values.xlsx");
    let expected = scratch.csv(&format!("run RGBI --data data {WAIVERS}"));
    assert!(matches!(values[(1, 1)], Data::DateTime(_)));
    assert_eq!((values.height(), &values[(1, 3)]), (expected.len() + 1, &Data::Float(number(&expected[0], "value"))));
    assert_eq!(sheet("weights.xlsx")[(0, 3)], Data::String("weight".into()));

    scratch.append("bonds", "=1+1,Russia,government,RUB,1000,1,2030-01-01,,,,,,\n");
    scratch.run(&format!("review RGBI --date 2024-02-15 --data data --output review.xlsx {WAIVERS}")).succeeds();
    assert_eq!(sheet("review.xlsx")[(1, 1)], Data::String("=1+1".into()));
    scratch.run("show RGBI --output rules.xlsx").fails().says("another extension");
}
