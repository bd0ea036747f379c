//! `firstsight discover`, through the binary.
