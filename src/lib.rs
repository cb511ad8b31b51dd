//! ticklearn
