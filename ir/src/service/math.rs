//! The math services.

family! {
    Math {}
}
