//! Starts threads, or ends the program if it cannot.

use std::sync::{Arc, Barrier};
use std::thread;

use crate::console;

/// Address space only: pages are backed when a long chain of blocks reaches them.
const TASK_STACK_BYTES: usize = 64 << 20;
const HELPER_STACK_BYTES: usize = 256 << 10;

/// Boxed, so that an executable has the standard library's code for this only once.
fn spawn_with(name: &str, stack_bytes: usize, body: Box<dyn FnOnce() + Send>) {
    if let Err(error) = thread::Builder::new().name(name.into()).stack_size(stack_bytes).spawn(body)
    {
        console::write_error(format_args!("error: cannot start a thread: {error}\n"));
        std::process::exit(1);
    }
}

pub fn spawn(name: &str, body: impl FnOnce() + Send + 'static) {
    spawn_with(name, TASK_STACK_BYTES, Box::new(body));
}

/// For a thread that runs no task. Returns once it runs, since a thread allocates as it starts, and
/// that must be over before `Reset`.
pub fn spawn_helper(name: &str, body: impl FnOnce() + Send + 'static) {
    let has_started = Arc::new(Barrier::new(2));
    let own = Arc::clone(&has_started);
    let start = move || {
        own.wait();
        body();
    };
    spawn_with(name, HELPER_STACK_BYTES, Box::new(start));
    has_started.wait();
}
