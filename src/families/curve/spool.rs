//! A stream's trades, kept in temporary files for the reviews of a curve's base, so that memory does not grow.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use chrono::DateTime;
use rust_decimal::Decimal;

use crate::basics::date::Date;
use crate::basics::diagnostic::Diagnostic;
use crate::basics::number::Fixed;
use crate::market::Trade;

/// By month, each with its count of trades.
#[derive(Default)]
pub(crate) struct Spool(BTreeMap<Date, (BufWriter<File>, usize)>);

fn failed(cause: io::Error) -> Diagnostic {
    Diagnostic::io("keep the stream's trades in", std::env::temp_dir(), cause)
        .fix("free some room there, or set TMPDIR")
}

fn field<const N: usize>(from: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    from.read_exact(&mut bytes).map(|()| bytes)
}

impl Spool {
    /// Starts a file for the month of `date`, and lets go of those over `months` older.
    pub fn turn_to(&mut self, date: Date, months: i32) -> Result<(), Diagnostic> {
        let month = date.first_of_month();
        if self.0.last_key_value().is_none_or(|(last, _)| *last < month) {
            self.0.insert(month, (BufWriter::new(tempfile::tempfile().map_err(failed)?), 0));
        }
        self.0.retain(|kept, _| *kept >= month.add_months(-months));
        Ok(())
    }

    pub fn push(&mut self, trade: &Trade) -> Result<(), Diagnostic> {
        let Some((file, count)) = self.0.values_mut().next_back() else { return Ok(()) };
        *count += 1;
        let time = trade.time.timestamp_micros();
        let bond = trade.instrument;
        let price = trade.price.0;
        let fields: [&[u8]; 4] =
            [&time.to_le_bytes(), &bond.to_le_bytes(), &price.to_le_bytes(), &trade.quantity.serialize()];
        fields.iter().try_for_each(|bytes| file.write_all(bytes)).map_err(failed)
    }

    /// Adds all that it holds to `trades`, in order.
    pub fn read_into(&mut self, trades: &mut Vec<Trade>) -> Result<(), Diagnostic> {
        let mut read = |(writer, count): &mut (BufWriter<File>, usize)| {
            writer.rewind()?;
            let mut file = BufReader::new(writer.get_ref());
            for _ in 0..*count {
                trades.push(Trade {
                    time: DateTime::from_timestamp_micros(i64::from_le_bytes(field(&mut file)?))
                        .unwrap_or_default()
                        .fixed_offset(),
                    instrument: u32::from_le_bytes(field(&mut file)?),
                    price: Fixed(i64::from_le_bytes(field(&mut file)?)),
                    quantity: Decimal::deserialize(field(&mut file)?),
                });
            }
            writer.seek(io::SeekFrom::End(0)).map(drop)
        };
        self.0.values_mut().try_for_each(&mut read).map_err(failed)
    }
}
