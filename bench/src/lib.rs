//! Saguaro's workloads and the harness that times them.
