//! The control services.

family! {
    Control {}
}
