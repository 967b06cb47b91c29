//! What interrupts an operator or a service.

use std::borrow::Cow;

use saguaro_ir::Fault;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A fault of the machine. ON and TRY can catch it.
    Fault(Fault),
    /// An error that the operating system would raise, by its name. TRY can catch it.
    Error(Cow<'static, str>),
    /// The run cannot go on, for the reason named: a limit, or a feature that needs the mainframe.
    Stop(Cow<'static, str>),
    /// The run ends at once, and nothing is wrong.
    Quit,
}

/// A cause with the values involved, and any name in place of its own. Boxed, so that results stay small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trap(Box<(Cause, String, Option<&'static str>)>);

impl Trap {
    #[cold]
    pub(crate) fn new(cause: Cause, detail: impl Into<String>) -> Self {
        Self(Box::new((cause, detail.into(), None)))
    }

    pub(crate) fn fault(fault: Fault, detail: impl Into<String>) -> Self {
        Self::new(Cause::Fault(fault), detail)
    }

    pub(crate) fn error(name: impl Into<Cow<'static, str>>, detail: impl Into<String>) -> Self {
        Self::new(Cause::Error(name.into()), detail)
    }

    pub fn stop(name: impl Into<Cow<'static, str>>, detail: impl Into<String>) -> Self {
        Self::new(Cause::Stop(name.into()), detail)
    }

    pub(crate) fn quit() -> Self {
        Self::new(Cause::Quit, "")
    }

    /// The fault for a word of the wrong kind.
    pub(crate) fn invalid(detail: impl Into<String>) -> Self {
        Self::fault(Fault::InvalidOperand, detail)
    }

    /// The same cause under a more exact name.
    pub(crate) fn named(mut self, name: &'static str) -> Self {
        self.0.2 = Some(name);
        self
    }

    pub(crate) fn cause(&self) -> &Cause {
        &self.0.0
    }

    /// In the mainframe's words.
    pub(crate) fn name(&self) -> &str {
        match self.cause() {
            Cause::Fault(fault) => self.0.2.unwrap_or(fault.name()),
            Cause::Error(name) | Cause::Stop(name) => name,
            Cause::Quit => "ENDED",
        }
    }

    pub(crate) fn detail(&self) -> &str {
        &self.0.1
    }
}

impl From<Fault> for Trap {
    #[cold]
    fn from(fault: Fault) -> Self {
        Self::fault(fault, "")
    }
}
