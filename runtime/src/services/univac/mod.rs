//! What Univac 1108 Extended ALGOL needs as it runs. Its READ and WRITE are in `editing`.

mod activities;
mod characters;

use saguaro_ir::Fault;
use saguaro_ir::instruction::Instruction;
use saguaro_ir::service::Univac;
use saguaro_ir::univac::{self, Kind, checked, fieldata};

pub(crate) use self::characters::Span;
use super::message::filled;
use super::{Arguments, Reply};
use crate::cell::{Cell, Item};
use crate::guest::univac::{Unit, functions, word};
use crate::{Cause, Failure, Machine, Trap};

/// How often an underflow is commented on.
const MOST_COMMENTS: u32 = 10;

#[derive(Default)]
pub(crate) struct State {
    activities: activities::Activities,
    pub(super) files: super::editing::UnivacFiles,
    seed: u64,
    underflows: u32,
}

/// A fault in the 1108's words.
fn name_of(fault: Fault) -> &'static str {
    match fault {
        Fault::ZeroDivide => "ATTEMPTED DIVISION BY ZERO",
        Fault::ExponentOverflow => "CHARACTERISTIC OVERFLOW",
        Fault::ExponentUnderflow => "CHARACTERISTIC UNDERFLOW",
        Fault::InvalidIndex => "SUBSCRIPT OUT OF RANGE",
        Fault::StackOverflow => "MEMORY CAPACITY EXCEEDED",
        // The compiler leaves the machine nothing else to refuse but calls, and stores into expressions.
        Fault::InvalidOperand => "IMPROPER PARAMETER TO PROCEDURE",
        _ => fault.name(),
    }
}

/// The error of a RANG, if its syllable is one of the 1108's.
#[cold]
pub(crate) fn out_of_range(what: u8, value: i64, lower: i64, upper: i64) -> Option<Trap> {
    let field = |part| format!("the {part} of a field is {value}, and must be from {lower} to {upper}");
    Some(match what {
        checked::SUBSCRIPT => {
            Trap::fault(Fault::InvalidIndex, format!("subscript {value} is outside {lower}:{upper}"))
        }
        checked::ADDRESS => {
            let (index, length) = (value - lower, upper - lower + 1);
            Trap::fault(
                Fault::InvalidIndex,
                format!("the subscripts give element {index} of {length}, counting from 0"),
            )
        }
        checked::FIELD_START => Trap::error("IMPROPER PARAMETER TO PARTIAL WORD", field("start")),
        checked::FIELD_LENGTH => Trap::error("IMPROPER PARAMETER TO PARTIAL WORD", field("length")),
        _ => return None,
    })
}

impl Machine {
    /// A guest operator whose first syllable is a [`Kind`].
    pub(crate) fn univac_operator(&mut self, instruction: Instruction) -> Result<(), Trap> {
        let ([format, detail, _], last) = (instruction.syllables(), self.pop()?);
        let first = if instruction.operator.info().pops == 2 { self.pop()? } else { last };
        let result =
            self.calculate(|unit| unit.operate(instruction.operator, [format, detail], first, last))?;
        self.push(result);
        Ok(())
    }

    /// Does some arithmetic. What is exceptional in it is a fault only if an ON statement asks for that.
    fn calculate(&mut self, work: impl FnOnce(&mut Unit) -> Result<Item, Trap>) -> Result<Item, Trap> {
        let mut unit = Unit { mode: self.arithmetic, has_underflowed: false };
        let result = work(&mut unit).map_err(|trap| match *trap.cause() {
            Cause::Fault(fault) if !self.has_on_statement(fault) => {
                Trap::error(name_of(fault), trap.detail())
            }
            _ => trap,
        })?;
        if unit.has_underflowed {
            self.underflow()?;
        }
        Ok(result)
    }

    #[cold]
    fn underflow(&mut self) -> Result<(), Trap> {
        if self.has_on_statement(Fault::ExponentUnderflow) {
            return Err(Fault::ExponentUnderflow.into());
        }
        let count = &mut self.services.univac.underflows;
        *count = count.saturating_add(1);
        let more = match *count {
            ..MOST_COMMENTS => "",
            MOST_COMMENTS => ", as it will be without comment from now on",
            _ => return Ok(()),
        };
        let (name, position) = (name_of(Fault::ExponentUnderflow), self.code.position(self.current));
        self.remark(&format!("warning: {name} in {position}: the result is zero{more}\n"))
    }

    /// Gives a fault of the machine its name in this language, if the running code is in it.
    pub(super) fn explain_for_univac(&self, trap: &Trap, failure: &mut Failure) {
        let procedure = self.code.steps[self.current as usize].procedure;
        if let Cause::Fault(fault) = *trap.cause()
            && self.code.program_of(procedure).file.language == univac::LANGUAGE
        {
            failure.name = name_of(fault).to_owned();
            // The machine counts cells, of which a parameter may take several.
            if let Some((name, _)) = trap.detail().split_once(" takes ") {
                failure.name = "INCORRECT NUMBER OF ARGUMENTS TO PROCEDURE".to_owned();
                failure.detail = format!("the call does not match the heading of {name}");
            }
        }
    }

    pub(super) fn univac_service(&mut self, service: Univac, arguments: Arguments) -> Result<Reply, Trap> {
        Ok(match service {
            Univac::Error => {
                let values = arguments.0.iter().skip(2).map(|value| word::integer(value.first()));
                let detail = filled(self.text_of(arguments.descriptor(1)?), values);
                return Err(Trap::error(self.text_of(arguments.descriptor(0)?), detail));
            }
            Univac::Resume => self.resume_after_statement().map(|()| Reply::Moved)?,
            Univac::Power => {
                let (base, exponent) = (arguments.item(0)?, arguments.item(1)?);
                self.calculate(|unit| functions::power(unit, Kind::Real, base, exponent))?.into()
            }
            Univac::WidePower => {
                let kind =
                    arguments.coded(0, |code| Kind::from_code(code).filter(|kind| kind.words() == 2))?;
                let (base, exponent) = (arguments.item(1)?, arguments.item(2)?);
                self.calculate(|unit| functions::power(unit, kind, base, exponent))?.into()
            }
            Univac::Random => self.random(word::image(arguments.cell(0)?)).into(),
            Univac::Time => self.time(arguments.integer(0)?)?.into(),
            Univac::Extract => characters::extract(arguments)?.into(),
            Univac::Deposit => characters::deposit(arguments)?.into(),
            Univac::Copy => self.copy_words(arguments).map(|()| Reply::Nothing)?,
            Univac::Move => Cell::boolean(self.move_characters(arguments)?).into(),
            Univac::Number => self.number_from_digits(arguments)?.into(),
            Univac::Digits => self.digits_from_number(arguments).map(|()| Reply::Nothing)?,
            Univac::Order => Cell::integer(self.order_keys(arguments)? as i64).into(),
            Univac::Execute => self.execute(arguments).map(|()| Reply::Nothing)?,
            Univac::Join => self.join(arguments)?,
            Univac::Delete => self.delete(arguments),
            Univac::DeleteAll => self.delete_all(arguments.integer(0)?)?,
            _ => self.univac_file_service(service, arguments)?,
        })
    }

    /// The top 27 bits of a linear congruential generator, with Knuth's constants for MMIX.
    fn random(&mut self, stir: u64) -> Cell {
        let seed = &mut self.services.univac.seed;
        *seed = seed
            .wrapping_add(stir)
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        Cell(((*seed >> 37) as f64 / f64::from(1 << 27)).to_bits())
    }

    fn time(&mut self, selector: i64) -> Result<Cell, Trap> {
        let count = |count: u128| Cell::integer(count.min(univac::MAX_INTEGER as u128) as i64);
        Ok(match selector {
            0 => {
                let today = self.host.now().calendar();
                let date = format!("{:02}{:03}", today.year % 100, today.day_of_year);
                word::settled(Kind::Integer, fieldata::pack(date.chars().filter_map(fieldata::from_char)))
            }
            1 => count(self.host.elapsed().as_secs().into()),
            2 => count(self.host.processor_time().as_millis()),
            3 => Cell::ZERO,
            4 => count(self.host.now().calendar().since_midnight.as_millis()),
            _ => return Err(functions::out_of_range(format!("for TIME({selector})"))),
        })
    }
}
