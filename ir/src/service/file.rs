//! The file services.

family! {
    File {}
}
