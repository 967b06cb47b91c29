//! The names and numbers that a code file holds keep their meanings.
//!
//! `version-1.vocabulary` has a table on each line. Entries may be added to the tables, but none may change.

use std::collections::BTreeSet;
use std::fmt::Debug;

use serde::de::DeserializeOwned;

use crate::operator::{EditOperator, Operator};
use crate::service::{Service, editing, file};
use crate::{Fault, algolw, attribute, format, guest, message, task, univac};

type Entries = BTreeSet<String>;

fn numbered<T: Debug>(member: impl Fn(i64) -> Option<T>) -> Entries {
    let name = |member: T| format!("{member:?}").split(['(', ' ']).next().unwrap().to_owned();
    (0..256).filter_map(|number| Some(format!("{number}={}", name(member(number)?)))).collect()
}

/// The variants of a type that is stored in postcard's encoding.
fn variants<T: Debug + DeserializeOwned>() -> Entries {
    numbered(|number| postcard::from_bytes::<T>(&[number.min(127) as u8, 0, 0, 0, 0, 0, 0, 0]).ok())
}

fn tables() -> Vec<(&'static str, Entries)> {
    let operators = Operator::ALL.iter().map(|operator| {
        let info = operator.info();
        format!("{:?}.{:02X}={operator},{:?},{},{}", info.mode, info.code, info.shape, info.pops, info.pushes)
    });
    let services = Service::all().map(|service| format!("{}={}", service.name(), service.result_cells()));
    vec![
        ("operators", operators.collect()),
        ("edit operators", numbered(|code| EditOperator::from_code(code as u8))),
        ("services", services.collect()),
        ("faults", numbered(Fault::from_number)),
        ("dictionary entries", variants::<super::Entry>()),
        ("sizes", variants::<super::Size>()),
        ("parameters", variants::<super::Parameter>()),
        ("segment kinds", variants::<super::SegmentKind>()),
        ("format amounts", variants::<format::Amount>()),
        ("format letters", variants::<format::Letter>()),
        ("format phrases", variants::<format::Phrase>()),
        ("message pieces", variants::<message::Piece>()),
        ("list elements", numbered(editing::Kind::from_code)),
        ("file attributes", numbered(attribute::Attribute::from_number)),
        ("file carriage", numbered(file::Carriage::from_code)),
        ("file open", numbered(file::OpenOption::from_code)),
        ("file close", numbered(file::CloseOption::from_code)),
        ("file transfer", numbered(file::Transfer::from_code)),
        ("task attributes", numbered(task::Attribute::from_number)),
        ("guest integers", numbered(guest::IntegerFormat::from_code)),
        ("guest reals", numbered(guest::RealFormat::from_code)),
        ("guest functions", numbered(guest::Function::from_code)),
        ("guest fixings", numbered(guest::Fixing::from_code)),
        ("algolw types", numbered(|code| algolw::Type::from_code(code).filter(|_| code < 24))),
        (
            "algolw variables",
            numbered(|code| algolw::heap::Variable::ALL.get(code as usize).map(|row| row.0)),
        ),
        ("algolw selections", numbered(algolw::Selection::from_code)),
        ("algolw transfers", numbered(algolw::Transfer::from_code)),
        ("algolw commands", numbered(algolw::Command::from_code)),
        ("algolw routines", numbered(algolw::Routine::from_code)),
        ("univac kinds", numbered(univac::Kind::from_code)),
        ("univac directions", numbered(univac::Direction::from_code)),
        ("univac styles", numbered(univac::Style::from_code)),
        ("univac motions", numbered(univac::Motion::from_code)),
        ("univac endings", numbered(univac::Ending::from_code)),
        ("univac devices", numbered(univac::Device::from_code)),
        ("univac actions", numbered(univac::Action::from_code)),
    ]
}

#[test]
fn nothing_that_version_1_names_has_changed() {
    let (tables, stored) = (tables(), include_str!("version-1.vocabulary"));
    for (name, entries) in stored.lines().map(|line| line.split_once(": ").unwrap()) {
        let (_, now) = tables.iter().find(|table| table.0 == name).expect(name);
        let lost: Vec<_> = entries.split(' ').filter(|&entry| !now.contains(entry)).collect();
        assert!(lost.is_empty(), "stored code files need these {name}: {lost:?}");
    }
}
