//! Calling a library from Rust.

use saguaro::{Error, Library, Options, Program, Tier, Value};

fn open(source: &[u8], tier: Tier) -> Result<Library, Error> {
    let mut options = Options::default();
    options.tier = tier;
    Library::open(&Program::from_source("library.alg", source)?, &options)
}

fn fault<T>(result: Result<T, Error>) -> String {
    match result {
        Err(Error::Fault { name, .. }) => name,
        Err(other) => other.to_string(),
        Ok(_) => "no fault".into(),
    }
}

#[test]
fn a_library_keeps_its_state_through_calls_and_faults() -> Result<(), Error> {
    for tier in [Tier::Interp, Tier::Jit] {
        let mut ledger = open(include_bytes!("../examples/embed/ledger.alg"), tier)?;
        assert_eq!(ledger.call("DEPOSIT", &mut [Value::Real(120.5)])?, Some(Value::Real(120.5)));
        assert_eq!(fault(ledger.call("SHARE", &mut [Value::Integer(0)])), "DIVIDE BY ZERO");
        assert_eq!(ledger.call("DEPOSIT", &mut [Value::Real(29.5)])?, Some(Value::Real(150.0)));
        assert_eq!(ledger.call("SHARE", &mut [Value::Integer(4)])?, Some(Value::Real(37.5)));
        let mut arguments = [Value::Bytes(b"........".to_vec()), Value::Integer(0)];
        assert_eq!(ledger.call("STATEMENT", &mut arguments)?, None);
        assert_eq!(arguments, [Value::Bytes(b"000150..".to_vec()), Value::Integer(6)]);
        ledger.close()?;
    }
    Ok(())
}

#[test]
fn a_call_that_does_not_fit_is_refused() -> Result<(), Error> {
    let mut ledger = open(include_bytes!("../examples/embed/ledger.alg"), Tier::Interp)?;
    assert_eq!(fault(ledger.call("WITHDRAW", &mut [])), "MISSING ENTRY POINT");
    for mut arguments in [vec![], vec![Value::Real(0.5)], vec![Value::Integer(i64::MAX)]] {
        assert_eq!(fault(ledger.call("SHARE", &mut arguments)), "LIBRARY PARAMETER MISMATCH");
    }
    Ok(())
}

#[test]
fn a_program_that_does_not_freeze_is_no_library() {
    assert_eq!(fault(open(b"BEGIN REAL X; X := 1 END.", Tier::Interp)), "LIBRARY WAS NOT INITIATED");
    assert_eq!(fault(open(b"BEGIN REAL X; X := 1 / X END.", Tier::Interp)), "DIVIDE BY ZERO");
}

#[test]
fn a_call_that_can_never_return_is_a_deadlock() -> Result<(), Error> {
    let source =
        b"BEGIN EVENT E; PROCEDURE P; WAIT(E); PROCEDURE Q; CAUSE(E); EXPORT P, Q; FREEZE(PERMANENT) END.";
    let mut library = open(source, Tier::Interp)?;
    assert_eq!(fault(library.call("P", &mut [])), "DEADLOCK");
    assert_eq!((library.call("Q", &mut [])?, library.call("P", &mut [])?), (None, None));
    library.close()
}
