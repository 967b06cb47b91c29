//! Univac 1108 Extended ALGOL: ALGOL's blocks, calls and labels, over the 1108's words and its own input and output.

mod activity;
mod array;
mod assignment;
mod characters;
mod diagnostics;
mod expression;
mod field;
mod file;
mod function;
mod lexicon;
mod monitor;
mod number;
mod parameter;
mod procedure;
mod rules;
mod sort;
mod statement;
mod transfer;

use self::prelude::*;
use crate::algol::dialect::Dialect;
use crate::algol::{self, parser};
use crate::compiler::{Compiler, Reader};

mod prelude {
    pub use saguaro_ir::service::Univac;
    pub use saguaro_ir::univac::Kind as Format;

    pub use super::number::Word36;
    pub use super::{State, call, run_error};
    pub use crate::algol::dialect::inherited;
    pub use crate::algol::prelude::*;
}

pub(crate) static COMPILER: Compiler = Compiler {
    name: saguaro_ir::univac::LANGUAGE,
    extensions: &["ualg"],
    reader: Reader::Scanner(&lexicon::UNIVAC, |scanner, name| parser::parse(scanner, name, &UNIVAC)),
};

static UNIVAC: Dialect = Dialect {
    modules: &[
        &algol::label::MODULE,
        &activity::MODULE,
        &array::MODULE,
        &characters::MODULE,
        &expression::MODULE,
        &file::MODULE,
        &function::MODULE,
        &monitor::MODULE,
        &procedure::MODULE,
        &rules::MODULE,
        &sort::MODULE,
        &statement::MODULE,
        &transfer::MODULE,
    ],
    reserved: "ABSORB ALPHA AND ARRAY BEGIN BOOLEAN CLEAR CLOSE COMMENT COMPARE COMPLEX CONVERSION CORE DBL DEC \
        DEFINE DELETE DIV DO DOUBLE DRUM DUMP ELSE END EQL EQV ETEST EVENT EVERY EWAIT EXECUTE EXTERNAL FALSE FILE \
        FILL FIXED FOR FORMAT FORWARD GEQ GO GOTO GTR HIGH IF IMP IN INTEGER KEY LABEL LEQ LINE LIST LOCK LOW LSS \
        MERGE MOD MONITOR MOVE NAMELIST NEQ NO NOT OCT ON OR OUT OVERFLOW OWN PAGE PROCEDURE PURGE RANDOM READ REAL \
        RECORD RELEASE REVERSE REWIND SAVE SERIAL SET SLEEP SORT SPACE STEP SWITCH TASK THEN TO TRACE TRUE \
        UNDERFLOW UNTIL UPDATE VALUE WAIT WHEN WHILE WITH WRITE XOR ZERODIVIDE ZIP",
    unit,
};

/// What the parser remembers for this language.
#[derive(Default)]
pub struct State {
    monitors: monitor::Monitors,
    loops: statement::Loops,
    /// Whether a statement may have to be left after a fault, so that the marks round each must stay.
    needs_marks: bool,
    /// The number of the error that a fault in the construct being read is reported under.
    construct: u8,
}

fn unit(p: &mut Parser) -> Parsed<()> {
    p.own_state = Box::new(State::default());
    p.program.frame_mut(FrameId::PROGRAM).span = p.span();
    p.fill_frame(FrameId::PROGRAM, |p| {
        if p.second_is(":") {
            p.new_name()?;
            p.advance();
        }
        let body = if p.accept("BEGIN") { p.block(FrameKind::Body)? } else { procedure::separate(p)? };
        p.accept_any(&[(";", ()), (".", ())]);
        let span = p.span();
        match p.peek().kind {
            TokenKind::End => Ok(body),
            _ if p.at("END") => Err(p.error(span, "this END has no BEGIN")),
            _ => Err(p.error(span, "this text follows the END of the program")),
        }
    })?;
    if !p.state::<State>().needs_marks {
        p.program.frames.iter_mut().flat_map(|frame| &mut frame.body).for_each(statement::remove_marks);
    }
    Ok(())
}

pub fn call(service: Univac, arguments: impl IntoIterator<Item = Expr>, ty: Type) -> Expr {
    Expr::service(service, arguments.into_iter().collect(), ty)
}

/// Stops the program. Each `{}` in the detail stands for the next integer.
pub fn run_error(p: &mut Parser, name: &str, detail: &str, values: &[Expr]) -> Stmt {
    let texts = [name, detail].map(|text| p.program.text_row(text));
    call(Univac::Error, texts.into_iter().chain(values.iter().cloned()), Type::Void).into()
}
