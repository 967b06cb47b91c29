//! A set of attribute values, and their spelling as `NAME=VALUE`.

use std::collections::BTreeMap;
use std::fmt;

use saguaro_ir::attribute::{Attribute, TEXT_LIMIT, Type};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A Boolean is 0 or 1.
    Number(i64),
    /// Without the period.
    Text(String),
}

/// The attributes that have been given a value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Values(pub BTreeMap<Attribute, Value>);

impl Values {
    pub fn number(&self, attribute: Attribute) -> Option<i64> {
        match self.0.get(&attribute)? {
            Value::Number(number) => Some(*number),
            Value::Text(_) => None,
        }
    }

    /// The value of an attribute for which 0 means the same as none.
    pub fn nonzero(&self, attribute: Attribute) -> Option<i64> {
        self.number(attribute).filter(|&number| number != 0)
    }

    pub fn holds(&self, attribute: Attribute) -> bool {
        self.nonzero(attribute).is_some()
    }

    pub fn text(&self, attribute: Attribute) -> Option<&str> {
        match self.0.get(&attribute)? {
            Value::Text(text) => Some(text),
            Value::Number(_) => None,
        }
    }

    pub fn put(&mut self, attribute: Attribute, number: i64) {
        self.0.insert(attribute, Value::Number(number));
    }

    /// Takes the values that `other` has for some attributes.
    pub fn copy(&mut self, other: &Self, attributes: &[Attribute]) {
        self.0.extend(attributes.iter().filter_map(|name| Some((*name, other.0.get(name)?.clone()))));
    }
}

/// Reads `NAME=VALUE`, or the bare name of a Boolean attribute.
pub(super) fn parse_setting(setting: &str) -> Result<(Attribute, Value), String> {
    let (name, text) = setting.split_once('=').unwrap_or((setting, "TRUE"));
    let name = name.trim().to_ascii_uppercase();
    let attribute = Attribute::from_name(&name).ok_or_else(|| format!("{name} is not a file attribute"))?;
    if attribute.ty() != Type::Boolean && !setting.contains('=') {
        return Err(format!("{name} needs a value"));
    }
    let word = text.trim().to_ascii_uppercase();
    let number = || word.parse().ok().filter(|&number| attribute.allows(number));
    let value = match attribute.ty() {
        Type::Text if text.chars().count() > TEXT_LIMIT => Err(format!("at most {TEXT_LIMIT} characters")),
        Type::Text => return Ok((attribute, Value::Text(text.to_owned()))),
        Type::Boolean => ["FALSE", "TRUE"]
            .iter()
            .position(|known| *known == word)
            .map(|truth| truth as i64)
            .ok_or("TRUE or FALSE".into()),
        Type::Integer if attribute == Attribute::FrameSize => number().ok_or("4, 8 or 48".into()),
        Type::Integer => {
            number().ok_or_else(|| format!("from {} to {}", attribute.range().0, attribute.range().1))
        }
        Type::Mnemonic(known) => {
            attribute.mnemonic(&word.replace('-', "")).or_else(number).ok_or_else(|| {
                format!("one of {}", known.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", "))
            })
        }
    };
    value
        .map(|number| (attribute, Value::Number(number)))
        .map_err(|wanted| format!("{name} must be {wanted}, not {text}"))
}

/// One setting a line.
impl fmt::Display for Values {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(attribute, value)| match value {
            Value::Text(text) => writeln!(formatter, "{attribute}={}", text.replace(char::is_control, " ")),
            Value::Number(number) if attribute.ty() == Type::Boolean => {
                writeln!(formatter, "{attribute}={}", if *number == 0 { "FALSE" } else { "TRUE" })
            }
            Value::Number(number) => match attribute.mnemonics().iter().find(|(_, known)| known == number) {
                Some((name, _)) => writeln!(formatter, "{attribute}={name}"),
                None => writeln!(formatter, "{attribute}={number}"),
            },
        })
    }
}
