//! The text services.

family! {
    Text {}
}
