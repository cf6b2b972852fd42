//! Parquet prices in many pages and row groups, and runs of a short period, which read only a part of them.

use std::sync::Arc;

use chrono::{Datelike, NaiveDate};
use parquet::basic::Encoding;
use parquet::data_type::{ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, Int32Type, Int64Type};
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder, WriterVersion};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;

use crate::support::{Scratch, assert_near, number};

const MONTH: &str = "--data data --from 2026-06-01 --rebase 100 --decimals 8 --all-warnings";

#[derive(Clone, Copy)]
struct Row {
    date: NaiveDate,
    bond: u32,
    price: Option<f64>,
    /// In cents.
    accrued: Option<i64>,
    trades: Option<i64>,
}

fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

/// Every bond on every weekday from `first` to the end of 2026. A tenth of the prices are missing.
fn rows(bonds: u32, first: &str) -> Vec<Row> {
    let days = date(first).iter_days().take_while(|day| day.year() < 2027);
    let days = days.filter(|day| day.weekday().number_from_monday() < 6);
    let mut random = fastrand::Rng::with_seed(1);
    let row = |(date, bond): (NaiveDate, u32)| Row {
        date,
        bond,
        price: (random.u8(..10) > 0).then(|| f64::from(random.i32(97_000..103_000)) / 1000.0),
        accrued: random.bool().then_some(0),
        trades: random.bool().then(|| random.i64(0..3)),
    };
    days.flat_map(|day| (0..bonds).map(move |bond| (day, bond))).map(row).collect()
}

fn put<T: DataType>(group: &mut SerializedRowGroupWriter<'_, Vec<u8>>, cells: impl Iterator<Item = Option<T::T>>) {
    let cells: Vec<_> = cells.collect();
    let levels: Vec<i16> = cells.iter().map(|cell| cell.is_some().into()).collect();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<T>().write_batch(&cells.into_iter().flatten().collect::<Vec<_>>(), Some(&levels), None).unwrap();
    column.close().unwrap();
}

fn as_parquet(rows: &[Row], group_rows: usize, properties: WriterPropertiesBuilder) -> Vec<u8> {
    let schema = "message prices { required int32 date (DATE); optional binary id (STRING); optional double price;
        optional fixed_len_byte_array(8) accrued (DECIMAL(18,2)); optional int64 trades; }";
    let schema = Arc::new(parse_message_type(schema).unwrap());
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties.build())).unwrap();
    for rows in rows.chunks(group_rows) {
        let mut group = file.next_row_group().unwrap();
        let each = || rows.iter();
        put::<Int32Type>(&mut group, each().map(|row| Some(row.date.to_epoch_days())));
        put::<ByteArrayType>(&mut group, each().map(|row| Some(format!("B{:03}", row.bond).into_bytes().into())));
        put::<DoubleType>(&mut group, each().map(|row| row.price));
        put::<FixedLenByteArrayType>(&mut group, each().map(|row| Some(row.accrued?.to_be_bytes().to_vec().into())));
        put::<Int64Type>(&mut group, each().map(|row| row.trades));
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

fn as_csv(rows: &[Row]) -> String {
    let cell = |number: Option<f64>| number.map_or(String::new(), |number| number.to_string());
    let line = |row: &Row| {
        let accrued = row.accrued.map(|cents| cents as f64 / 100.0);
        let trades = row.trades.map(|count| count as f64);
        format!("{},B{:03},{},{},{}\n", row.date, row.bond, cell(row.price), cell(accrued), cell(trades))
    };
    "date,id,price,accrued,trades\n".to_owned() + &rows.iter().map(line).collect::<String>()
}

/// Bonds without coupons, and an index of all that have traded on `least_days` before its review.
fn market(bonds: u32, least_days: u32) -> Scratch {
    let scratch = Scratch::new();
    let rows: String =
        (0..bonds).map(|bond| format!("B{bond:03},I,corporate,RUB,1000,{},2035-03-05,0\n", bond + 1)).collect();
    scratch.write(
        "data/bonds.csv",
        format!("id,issuer,sector,currency,face_value,volume,maturity_date,coupon_rate\n{rows}"),
    );
    let rule = format!("eligibility: {{ days: {{ field: trading_days, at_least: {least_days} }} }}");
    scratch.write("indices/X.yaml", format!("code: X\nextends: moex-bonds\n{rule}"));
    scratch
}

/// All that `command` prints, as if the prices were in `prices.csv`.
fn printed(scratch: &Scratch, command: &str) -> String {
    let output = scratch.command(command).output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap().replace("prices.parquet", "prices.csv")
}

/// What `commands` print on `rows` in each of `files`, which must be what they print on the same rows as text.
#[track_caller]
fn same_as_csv(scratch: &Scratch, rows: &[Row], files: &[Vec<u8>], commands: &[&str]) -> Vec<String> {
    let all = |scratch: &Scratch| commands.iter().map(|command| printed(scratch, command)).collect::<Vec<_>>();
    let expected = all(scratch.write("data/prices.csv", as_csv(rows)));
    scratch.remove("data/prices.csv");
    for (number, file) in files.iter().enumerate() {
        assert_eq!(all(scratch.write("data/prices.parquet", file)), expected, "file {number}");
    }
    expected
}

#[test]
fn every_encoding_gives_what_the_text_gives() {
    let mut rows = rows(40, "2026-01-01");
    let small = || WriterProperties::builder().set_data_page_row_count_limit(300).set_write_batch_size(100);
    let encoded = |names: [&str; 3], encoding| {
        let plain = small().set_dictionary_enabled(false);
        names.into_iter().fold(plain, |all, name| all.set_column_encoding(name.into(), encoding))
    };
    let forms = || {
        let ways = [
            small(),
            small().set_dictionary_enabled(false),
            // The dictionaries fill up, and the later pages do without them.
            small().set_dictionary_page_size_limit(200),
            encoded(["price", "accrued", "trades"], Encoding::BYTE_STREAM_SPLIT),
            encoded(["id", "accrued", "id"], Encoding::DELTA_BYTE_ARRAY),
            encoded(["date", "trades", "date"], Encoding::DELTA_BINARY_PACKED),
        ];
        let versions = [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0];
        ways.into_iter().flat_map(move |way| versions.map(|version| way.clone().set_writer_version(version)))
    };
    let command = format!("run X {MONTH} --format csv");
    for is_shuffled in [false, true] {
        if is_shuffled {
            fastrand::Rng::with_seed(2).shuffle(&mut rows);
        }
        let files: Vec<_> = forms().map(|form| as_parquet(&rows, 3333, form)).collect();
        let printed = same_as_csv(&market(40, 47), &rows, &files, &[&command]);
        assert!(printed[0].contains("X,2026-12-31") && !printed[0].contains(",40\n"), "{}", printed[0]);
    }
}

/// Enough rows to be read in part.
fn long_rows() -> Vec<Row> {
    rows(280, "2020-01-01")
}

fn change(rows: &mut [Row], bond: u32, [first, last]: [&str; 2], change: impl Fn(&mut Row)) {
    let dates = date(first)..=date(last);
    rows.iter_mut().filter(|row| row.bond == bond && dates.contains(&row.date)).for_each(change);
}

#[test]
fn a_short_run_carries_prices_and_warns_as_the_whole_table_does() {
    let mut rows = long_rows();
    change(&mut rows, 0, ["2021-03-01", "2021-03-01"], |row| row.price = Some(88.0));
    change(&mut rows, 0, ["2021-03-02", "2026-11-30"], |row| row.price = None);
    change(&mut rows, 1, ["2026-06-01", "2026-12-31"], |row| row.price = Some(40.0));
    change(&mut rows, 2, ["2023-01-02", "2023-01-02"], |row| row.price = Some(40.0));
    rows.retain(|row| row.bond != 3 || row.date < date("2024-02-01"));
    // On some days the bonds come in another order.
    rows.chunk_by_mut(|a, b| a.date == b.date).step_by(3).for_each(<[Row]>::reverse);
    let plain = || WriterProperties::builder().set_data_page_row_count_limit(9000);
    let files = [as_parquet(&rows, 30_001, plain()), as_parquet(&rows, rows.len(), plain())];
    let scratch = market(280, 0);
    let run = format!("run X {MONTH} --to 2026-06-30");
    let printed = same_as_csv(&scratch, &rows, &files, &[&run, &format!("explain X {MONTH} --at 2026-06-30")]);
    for told in ["88 of 2021-03-01 stands for", "the price of B001 jumps", "the price of B003 is stale"] {
        assert!(printed[0].contains(told), "{told}: {}", printed[0]);
    }
    let worth = |day: &str| {
        let mut last = vec![0.0; 280];
        let day = date(day);
        rows.iter()
            .filter(|row| row.date <= day)
            .for_each(|row| last[row.bond as usize] = row.price.unwrap_or(last[row.bond as usize]));
        last.iter().zip(1..).map(|(price, volume)| price * f64::from(volume)).sum::<f64>()
    };
    let last = scratch.csv(&run).pop().unwrap();
    assert_near(number(&last, "value"), 100.0 * worth("2026-06-30") / worth("2026-06-01"), 1e-7);
}

#[test]
fn a_short_run_reports_the_faults_of_what_it_reads_and_of_the_outline_of_the_rest() {
    let scratch = market(280, 47);
    let run = format!("run X {MONTH} --to 2026-06-30");
    let with = |day: &str, fault: fn(&mut Row)| {
        let mut rows = long_rows();
        change(&mut rows, 5, [day, day], fault);
        scratch.write("data/prices.parquet", as_parquet(&rows, 30_001, WriterProperties::builder()))
    };
    // That day is far from the period, and only its cash flows show that the figure cannot be.
    with("2021-06-01", |row| row.accrued = Some(-100)).run(&run).succeeds();
    scratch.run("check --data data").fails();
    // This one is read for the review.
    with("2026-03-02", |row| row.accrued = Some(-100)).run(&run).fails().says("`-1` in column `accrued` is negative");
    with("2021-06-01", |row| row.price = Some(990.0)).run(&run).fails().says("looks like money");
    with("2021-06-01", |row| row.bond = 999).run(&run).fails().says("`B999` in column `id` is an unknown id");
    with("2021-06-01", |row| (row.bond, row.price) = (6, Some(1.0))).run(&run).fails().says("conflicts with line");
}

#[test]
fn a_short_run_tells_of_wrong_units_on_any_day_that_its_level_rests_on() {
    let scratch = market(280, 0);
    let mut rows = long_rows();
    rows.iter_mut().for_each(|row| row.accrued = (row.date < date("2026-01-01")).then_some(0));
    let bonds = scratch.read("data/bonds.csv").replace("coupon_rate", "coupon_rate,coupon_frequency");
    scratch.write("data/bonds.csv", bonds.replace(",0\n", ",8,2\n"));
    scratch.write("data/anchors.csv", "index,date,value\nX,2025-10-01,100\n");
    let file = as_parquet(&rows, 30_001, WriterProperties::builder());
    let printed = same_as_csv(&scratch, &rows, &[file], &["run X --data data --from 2026-06-01 --to 2026-06-30"]);
    assert!(printed[0].contains("accrued interest is zero, though a coupon is accruing"), "{}", printed[0]);
}

#[test]
fn a_wrong_count_of_rows_in_a_page_is_an_error_even_if_the_page_is_passed_over() {
    let scratch = market(280, 0);
    let rows = long_rows();
    let pages = WriterProperties::builder().set_data_page_row_count_limit(10_000).set_write_batch_size(1000);
    let mut file = as_parquet(&rows, rows.len(), pages);
    let prices = SerializedFileReader::new(bytes::Bytes::from(file.clone())).unwrap();
    let page = prices.metadata().row_group(0).column(2).data_page_offset() as usize;
    // The header has twice the count, seven bits at a time. This takes the count from 10,000 to 10,001.
    let count = file[page..].windows(3).position(|bytes| bytes == [0xa0, 0x9c, 0x01]).unwrap();
    file[page + count] = 0xa2;
    let outcome = scratch.write("data/prices.parquet", file).run(&format!("run X {MONTH} --to 2026-06-30"));
    outcome.fails().says("its pages claim more rows than their row group has");
    scratch.run("check --data data").fails();
}

#[test]
fn a_small_file_of_very_many_equal_rows_is_refused_and_conflicts_are_counted() {
    let scratch = market(3, 1);
    let row = rows(1, "2026-12-31")[0];
    scratch.write("data/prices.parquet", as_parquet(&vec![row; 1_100_000], 10_000, WriterProperties::builder()));
    scratch.run("run X --data data").fails().says("most of them repeat others");

    let conflicting: Vec<Row> = (0..200).map(|at| Row { price: Some(f64::from(90 + at)), ..row }).collect();
    scratch.write("data/prices.parquet", as_parquet(&conflicting, 10_000, WriterProperties::builder()));
    scratch.run("run X --data data").fails().says("149 more rows have errors");
}
