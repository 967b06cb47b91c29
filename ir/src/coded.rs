//! Enumerations that code files hold by number. A new member goes at the end.

/// Declares an enumeration whose members travel as small numbers, in syllables or as arguments.
macro_rules! coded {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $member:ident,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($(#[$doc])* $member,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$member,)*];

            #[inline]
            pub fn from_code(code: impl TryInto<usize>) -> Option<Self> {
                Self::ALL.get(code.try_into().ok()?).copied()
            }
        }
    };
}
pub(crate) use coded;
