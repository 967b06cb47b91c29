//! A library program, frozen and ready for calls from Rust.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use saguaro_runtime::Datum;
use saguaro_runtime::host::SystemHost;

use crate::session::Session;
use crate::{Error, Options, Program};

/// An argument or the result of an entry point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// For an `INTEGER` or a `REAL`.
    Integer(i64),
    Real(f64),
    Boolean(bool),
    /// For an `EBCDIC ARRAY` or an `ASCII ARRAY` of one dimension. The bytes are not translated.
    Bytes(Vec<u8>),
}

type Call = (String, Vec<Datum>);
type Answer = (Result<Option<Datum>, Error>, Vec<Datum>);

/// A running library. Its variables last from one call to the next, and its hot code is compiled.
pub struct Library {
    calls: Option<Sender<Call>>,
    answers: Receiver<Answer>,
    machine: Option<JoinHandle<Result<(), Error>>>,
}

impl Library {
    /// Runs `program`, on the process's standard streams, until it reaches its `FREEZE`.
    pub fn open(program: &Program, options: &Options) -> Result<Self, Error> {
        let ((calls, called), (answer, answers)) = (channel::<Call>(), channel());
        let (session, code, root) = (Session::new(options), program.code.clone(), options.root.clone());
        let machine = std::thread::Builder::new().spawn(move || {
            session.with_machine(Box::new(SystemHost::new(root)), move |machine, _| {
                let opened = machine.open_library(code);
                if opened.is_ok() {
                    answer.send((Ok(None), Vec::new())).ok();
                    for (name, mut arguments) in called {
                        let result = machine.call_export(&name, &mut arguments);
                        answer.send((result.map_err(Error::from), arguments)).ok();
                    }
                }
                let closed = machine.close_library();
                Ok(opened.and(closed)?)
            })?
        })?;
        let mut library = Self { calls: Some(calls), answers, machine: Some(machine) };
        library.answer().map(|_| library)
    }

    /// Calls an exported procedure, and gives its result if it has a type. Arrays, and numbers that are not
    /// passed by value, are left in `arguments` as the procedure left them. A fault ends only this call.
    pub fn call(&mut self, name: &str, arguments: &mut [Value]) -> Result<Option<Value>, Error> {
        if let Some(calls) = &self.calls {
            calls.send((name.to_owned(), arguments.iter().map(Value::datum).collect())).ok();
        }
        let (result, changed) = self.answer()?;
        arguments.iter_mut().zip(changed).for_each(|(argument, datum)| *argument = Value::of(datum));
        Ok(result?.map(Value::of))
    }

    /// Thaws the library and runs it to its end. Dropping it does the same, but loses any error.
    pub fn close(mut self) -> Result<(), Error> {
        self.finish()
    }

    fn answer(&mut self) -> Result<Answer, Error> {
        let ended = || Error::Invalid("the library has ended".into());
        self.answers.recv().map_err(|_| self.finish().err().unwrap_or_else(ended))
    }

    fn finish(&mut self) -> Result<(), Error> {
        self.calls = None;
        let join =
            |machine: JoinHandle<_>| machine.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.machine.take().map_or(Ok(()), join)
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        self.finish().ok();
    }
}

impl Value {
    fn datum(&self) -> Datum {
        match self {
            &Self::Integer(value) => Datum::Integer(value),
            &Self::Real(value) => Datum::Real(value),
            &Self::Boolean(value) => Datum::Boolean(value),
            Self::Bytes(bytes) => Datum::Bytes(bytes.clone()),
        }
    }

    fn of(datum: Datum) -> Self {
        match datum {
            Datum::Integer(value) => Self::Integer(value),
            Datum::Real(value) => Self::Real(value),
            Datum::Boolean(value) => Self::Boolean(value),
            Datum::Bytes(bytes) => Self::Bytes(bytes),
        }
    }
}
