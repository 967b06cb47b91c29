//! Values of the simple types, out of their cells and as System/370 bytes.

use saguaro_ir::algolw::heap::{COMPLEX, STRING, UNDEFINED, Variable};
use saguaro_ir::algolw::{TO_EBCDIC, TO_LATIN1, Type};
use saguaro_ir::guest::{Hex, RealFormat};

use super::Run;
use super::heap::index;
use crate::Trap;
use crate::cell::Cell;
use crate::guest::{self, Real};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Integer(i32),
    Real(Real, RealFormat),
    Complex([Real; 2], RealFormat),
    Logical(bool),
    Bits(u32),
    /// In Latin-1.
    String(Vec<u8>),
    Reference(Cell),
}

impl Value {
    pub fn ty(&self) -> Type {
        match *self {
            Self::Integer(_) => Type::Integer,
            Self::Real(_, format) => Type::floating(format, false),
            Self::Complex(_, format) => Type::floating(format, true),
            Self::Logical(_) => Type::Logical,
            Self::Bits(_) => Type::Bits,
            Self::String(ref characters) => Type::String(characters.len() as u16),
            Self::Reference(_) => Type::Reference(0),
        }
    }

    /// Characters cut, or padded with blanks, to a length.
    pub fn string(mut characters: Vec<u8>, length: usize) -> Self {
        characters.resize(length, b' ');
        Self::String(characters)
    }

    /// An integer as the integer, logical or bits value that stands for it.
    pub fn whole(number: i32, ty: Type) -> Option<Self> {
        match ty {
            Type::Integer => Some(Self::Integer(number)),
            Type::Logical => Some(Self::Logical(number != 0)),
            Type::Bits => Some(Self::Bits(number as u32)),
            _ => None,
        }
    }

    pub fn as_whole(&self) -> Option<i32> {
        match *self {
            Self::Integer(number) => Some(number),
            Self::Logical(truth) => Some(truth.into()),
            Self::Bits(bits) => Some(bits as i32),
            _ => None,
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let image = |real: Real, format: RealFormat| {
            real.to_hex().0.to_be_bytes()[..Type::floating(format, false).bytes()].to_vec()
        };
        match *self {
            Self::Real(real, format) => image(real, format),
            Self::Complex([re, im], format) => [image(re, format), image(im, format)].concat(),
            Self::Logical(truth) => vec![truth.into()],
            Self::String(ref characters) => {
                characters.iter().map(|&code| TO_EBCDIC[usize::from(code)]).collect()
            }
            Self::Reference(address) => (index(address) as u32).to_be_bytes().to_vec(),
            _ => self.as_whole().unwrap_or(0).to_be_bytes().to_vec(),
        }
    }
}

/// The Latin-1 character in a cell. One that is undefined shows as a blank.
pub(super) fn character(cell: Cell) -> u8 {
    if cell == Cell::raw(UNDEFINED) { b' ' } else { TO_LATIN1[usize::from(cell.0 as u8)] }
}

fn code(character: u8) -> Cell {
    Cell(TO_EBCDIC[usize::from(character)].into())
}

impl Run<'_> {
    pub(super) fn value(&self, ty: Type, cell: Cell) -> Result<Value, Trap> {
        let wrong = || Trap::invalid(format!("a value is not of type {ty}"));
        let real = |cell| self.real(cell).ok_or_else(wrong);
        Ok(match (ty, ty.format()) {
            (_, Some(format)) if ty.is_complex() => {
                let parts = self.cells(index(cell), 2)?;
                Value::Complex([real(parts[0])?, real(parts[1])?], format)
            }
            (_, Some(format)) => Value::Real(real(cell)?, format),
            (Type::String(1), _) => Value::String(vec![character(cell)]),
            (Type::String(length), _) => Value::String(
                self.cells(index(cell), length.into())?.iter().copied().map(character).collect(),
            ),
            (Type::Reference(_), _) => Value::Reference(cell),
            (Type::Logical, _) => Value::Logical(guest::integer(cell).ok_or_else(wrong)? & 1 == 1),
            _ => guest::integer(cell).and_then(|number| Value::whole(number as i32, ty)).ok_or_else(wrong)?,
        })
    }

    /// This may collect.
    pub(super) fn cell(&mut self, value: &Value) -> Result<Cell, Trap> {
        Ok(match *value {
            Value::Integer(number) => Cell::integer(number.into()),
            Value::Real(real, _) => self.real_cell(real),
            Value::Complex(parts, _) => {
                let address = self.allocate(COMPLEX, 2)?;
                let parts = parts.map(|part| self.real_cell(part));
                self.cells_mut(index(address), 2)?.copy_from_slice(&parts);
                address
            }
            Value::Logical(truth) => Cell::boolean(truth),
            Value::Bits(bits) => Cell(bits.into()),
            Value::String(ref characters) if characters.len() <= 1 => {
                characters.first().map_or(Cell::ZERO, |&only| code(only))
            }
            Value::String(ref characters) => {
                let address = self.allocate(STRING, characters.len())?;
                let cells = self.cells_mut(index(address), characters.len())?;
                cells.iter_mut().zip(characters).for_each(|(cell, &character)| *cell = code(character));
                address
            }
            Value::Reference(address) => address,
        })
    }

    pub(super) fn assign(&mut self, variable: Variable, value: &Value) -> Result<(), Trap> {
        let cell = self.cell(value)?;
        self.set(variable, cell);
        Ok(())
    }

    pub(super) fn variable(&self, variable: Variable) -> Result<Value, Trap> {
        self.value(variable.ty(), self.get(variable))
    }

    /// The value that some bytes stand for. Those that are missing are zeros.
    pub(super) fn decoded(&self, ty: Type, bytes: &[u8]) -> Value {
        let mut bytes = bytes.to_vec();
        bytes.resize(ty.bytes(), 0);
        let number = |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
        let real = |bytes: &[u8]| {
            Real::new(self.machine.arithmetic, Hex::normalized(number(bytes) << (64 - 8 * bytes.len())))
        };
        match (ty, ty.format()) {
            (_, Some(format)) if ty.is_complex() => {
                let (re, im) = bytes.split_at(bytes.len() / 2);
                Value::Complex([real(re), real(im)], format)
            }
            (_, Some(format)) => Value::Real(real(&bytes), format),
            (Type::String(_), _) => {
                Value::String(bytes.iter().map(|&code| TO_LATIN1[usize::from(code)]).collect())
            }
            _ => Value::whole(number(&bytes) as i32, ty).unwrap_or(Value::Reference(Cell::ZERO)),
        }
    }
}
