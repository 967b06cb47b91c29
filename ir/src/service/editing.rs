//! The editing services.

family! {
    Editing {}
}
