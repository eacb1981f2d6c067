//! Checks a block type: first its interface, and then its behaviour for the types that its generic
//! ports are given. All instances with the same types share the result.

mod answers;
mod chart;
mod compile;
mod draft;
mod fallback;
mod fb_type;
mod handlers;
mod inner;
mod ports;
mod promises;
