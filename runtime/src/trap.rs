//! What interrupts an operator or a service.

use std::borrow::Cow;

use saguaro_ir::Fault;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A fault of the machine. ON and TRY can catch it.
    Fault(Fault),
    /// An error that the operating system would raise, by its name. TRY can catch it.
    Error(Cow<'static, str>),
    /// The run cannot go on, for the reason named: a limit, or a feature that needs the mainframe.
    Stop(Cow<'static, str>),
    /// The run ends at once, and nothing is wrong.
    Quit,
}

/// A cause with the values involved. Boxed, so that results which may hold one stay small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trap(Box<(Cause, String)>);

impl Trap {
    #[cold]
    pub fn new(cause: Cause, detail: impl Into<String>) -> Self {
        Self(Box::new((cause, detail.into())))
    }

    pub fn fault(fault: Fault, detail: impl Into<String>) -> Self {
        Self::new(Cause::Fault(fault), detail)
    }

    pub fn error(name: impl Into<Cow<'static, str>>, detail: impl Into<String>) -> Self {
        Self::new(Cause::Error(name.into()), detail)
    }

    pub fn stop(name: impl Into<Cow<'static, str>>, detail: impl Into<String>) -> Self {
        Self::new(Cause::Stop(name.into()), detail)
    }

    pub fn quit() -> Self {
        Self::new(Cause::Quit, "")
    }

    /// The fault for a word of the wrong kind.
    pub fn invalid(detail: impl Into<String>) -> Self {
        Self::fault(Fault::InvalidOperand, detail)
    }

    pub fn cause(&self) -> &Cause {
        &self.0.0
    }

    /// In the mainframe's words.
    pub fn name(&self) -> &str {
        match self.cause() {
            Cause::Fault(fault) => fault.name(),
            Cause::Error(name) | Cause::Stop(name) => name,
            Cause::Quit => "ENDED",
        }
    }

    pub fn detail(&self) -> &str {
        &self.0.1
    }
}

impl From<Fault> for Trap {
    #[cold]
    fn from(fault: Fault) -> Self {
        Self::fault(fault, "")
    }
}
