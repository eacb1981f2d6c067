//! The standard functions of IEC 61131-3. `functions` lists them, and matches their arguments.

mod byte_order;
mod calendar;
mod call;
mod casts;
mod functions;
mod numbers;
mod strings;
