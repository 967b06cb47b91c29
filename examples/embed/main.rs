//! Calls an ALGOL library from Rust: `cargo run --example embed`.

use saguaro::{Error, Library, Options, Program, Value};

fn main() -> Result<(), Error> {
    let program = Program::from_source("ledger.alg", include_bytes!("ledger.alg"))?;
    let mut ledger = Library::open(&program, &Options::default())?;

    for amount in [120, 30] {
        println!("balance: {:?}", ledger.call("DEPOSIT", &mut [Value::Integer(amount)])?);
    }

    // A fault comes back as an error, and the library stays usable.
    if let Err(error) = ledger.call("SHARE", &mut [Value::Integer(0)]) {
        println!("{error}");
    }

    let mut arguments = [Value::Bytes(vec![b' '; 6]), Value::Integer(0)];
    ledger.call("STATEMENT", &mut arguments)?;
    if let [Value::Bytes(line), width] = &arguments {
        println!("statement: {}, width: {width:?}", String::from_utf8_lossy(line));
    }
    ledger.close()
}
