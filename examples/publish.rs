//! Publishes two indices of a made-up market to a ledger, and replays it: `cargo run --example publish`.

use rulebook::{Catalog, DataFolder, DemoOptions, Inputs, Ledger, Options, PublishOutcome, write_demo_market};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let catalog = Catalog::shipped()?;
    let mut demo = DemoOptions::default();
    demo.bonds = 100;
    demo.years = 1;
    demo.events = 10;
    write_demo_market(folder.path().join("data"), &demo, &catalog)?;

    let ledger = Ledger::create(folder.path().join("published.ledger"))?;
    let inputs = Inputs::read(&catalog, &DataFolder::open(folder.path().join("data"))?)?;
    let publication = ledger.publish(
        &[catalog.get("RGBI")?, catalog.get("RGBI-tr")?],
        &inputs,
        &Options::default(),
        &Default::default(),
    )?;
    for warning in &publication.warnings {
        eprintln!("{}: {}", warning.code().as_str(), warning.message());
    }
    match publication.outcome {
        PublishOutcome::Recorded(entry) => println!("entry {} holds {} values", entry.id, publication.new.len()),
        PublishOutcome::Refused(error) => return Err(error.into()),
        _ => println!("nothing new"),
    }
    println!("{} values replay as recorded", ledger.replay(&[])?.values);
    Ok(())
}
