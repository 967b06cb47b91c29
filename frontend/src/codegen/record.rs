//! A program's links as its code file keeps them: one property each.

use saguaro_ir::code_file::{CodeFile, FIRST_CELL};

use crate::tree::Role;

const ROLES: [(Role, &str); 4] = [
    (Role::External, "external"),
    (Role::Offered, "offered"),
    (Role::Global, "global"),
    (Role::Entry, "entry"),
];

/// A cell, named so that it does not depend on lexical levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    /// The segment whose frame holds it, or none for the dictionary.
    pub owner: Option<u32>,
    pub offset: u32,
}

impl Cell {
    /// Stands for the PCW that the outermost segment does not have.
    pub const PROGRAM: Self = Self { owner: Some(0), offset: 0 };
}

#[derive(Clone, Debug)]
pub struct Record {
    pub role: Role,
    pub name: String,
    pub description: String,
    pub cell: Cell,
    /// The dictionary entry that says whether an external is bound.
    pub flag: Option<u32>,
    /// The scope that declares it, then for an external those round that one.
    pub scopes: Vec<u32>,
}

impl Record {
    pub fn is_key(key: &str) -> bool {
        ROLES.iter().any(|role| role.1 == key)
    }

    pub fn to_property(&self) -> (String, String) {
        let Self { role, name, description, cell: Cell { owner, offset }, flag, scopes } = self;
        let [owner, flag] =
            [owner, flag].map(|number| number.map_or("-".into(), |number| number.to_string()));
        let scopes: String = scopes.iter().map(|scope| format!(" {scope}")).collect();
        let key = ROLES.iter().find(|known| known.0 == *role).map_or("", |known| known.1);
        (key.to_owned(), format!("{name}\t{description}\t{owner} {offset} {flag}{scopes}"))
    }

    /// None if a record is damaged.
    pub fn all_of(file: &CodeFile) -> Option<Vec<Self>> {
        let known = file.properties.iter().filter_map(|(key, value)| {
            ROLES.iter().find(|role| role.1 == key).map(|role| Self::read(role.0, value, file))
        });
        known.collect()
    }

    fn read(role: Role, text: &str, file: &CodeFile) -> Option<Self> {
        let [name, description, numbers] = text.split('\t').collect::<Vec<_>>().try_into().ok()?;
        let mut numbers = numbers.split(' ').map(|number| number.parse::<u32>().ok());
        let (owner, offset, flag) = (numbers.next()?, numbers.next()??, numbers.next()?);
        let entries = file.dictionary.len() as u32;
        let cells = match owner {
            Some(owner) => file.segments.get(owner as usize)?.cells,
            None => FIRST_CELL + entries,
        };
        let (name, description, cell) = (name.to_owned(), description.to_owned(), Cell { owner, offset });
        let scopes: Vec<_> =
            numbers.map(|scope| scope.filter(|&scope| scope < 1 << 30)).collect::<Option<_>>()?;
        let is_sound = offset < cells && flag.is_none_or(|flag| flag < entries) && !scopes.is_empty();
        is_sound.then_some(Self { role, name, description, cell, flag, scopes })
    }
}
