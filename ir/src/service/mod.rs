//! The services that the runtime gives in place of the operating system, by family.
//!
//! A code file names each service it uses in its dictionary, as `family.Name`. Those names and each
//! service's arguments are part of the stored format.

/// What a service may change, which tells native code what it can keep in registers across the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// No cell and no element that exists already. It may change the runtime's own state, and fault.
    None,
    /// Rows: their elements, length and storage. No stack cell.
    Rows,
    /// Anything: it may store through a reference, call a procedure, jump, or let another task run.
    Any,
}

/// Declares a family. Each row gives a service, the cells it returns, and its [`Effect`].
macro_rules! family {
    ($(#[$about:meta])* $family:ident { $($(#[$doc:meta])* $name:ident -> $cells:literal, $effect:ident;)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $family {
            $($(#[$doc])* $name,)*
        }

        impl $family {
            pub(super) const ALL: &[Self] = &[$(Self::$name,)*];

            pub(super) const fn signature(self) -> (u32, super::Effect) {
                match self {
                    $(Self::$name => ($cells, super::Effect::$effect),)*
                }
            }
        }
    };
}

macro_rules! families {
    ($($module:ident::$family:ident,)*) => {
        $(pub use $module::$family;)*

        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Service {
            $($family($family),)*
        }

        $(impl From<$family> for Service {
            fn from(service: $family) -> Self {
                Self::$family(service)
            }
        })*

        impl Service {
            #[cfg(test)]
            pub(crate) fn all() -> impl Iterator<Item = Self> {
                std::iter::empty()$(.chain($family::ALL.iter().map(|&service| Self::from(service))))*
            }

            /// The name in a code file.
            pub fn name(self) -> String {
                match self {
                    $(Self::$family(service) => format!("{}.{service:?}", stringify!($module)),)*
                }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                match name.split_once('.')? {
                    $((stringify!($module), member) => {
                        $family::ALL.iter().find(|service| format!("{service:?}") == member).map(|&s| s.into())
                    })*
                    _ => None,
                }
            }

            const fn signature(self) -> (u32, Effect) {
                match self {
                    $(Self::$family(service) => service.signature(),)*
                }
            }
        }
    };
}

mod algolw;
mod block;
pub mod control;
pub mod editing;
pub mod event;
pub mod file;
pub mod library;
mod math;
mod runner;
mod systems;
mod task;
pub mod text;
mod univac;

families! {
    algolw::AlgolW,
    block::Block,
    control::Control,
    editing::Editing,
    event::Event,
    file::File,
    library::Library,
    math::Math,
    runner::Runner,
    systems::Systems,
    task::Task,
    text::Text,
    univac::Univac,
}

impl Service {
    /// The cells of the result: 0, 1, or 2 for a double.
    pub const fn result_cells(self) -> u32 {
        self.signature().0
    }

    pub const fn effect(self) -> Effect {
        self.signature().1
    }
}
