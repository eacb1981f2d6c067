//! Wraps a scheduled `Program` in the kernel, as the files of a Cargo project.
//!
//! | File | Holds | Written by |
//! |---|---|---|
//! | `src/model.rs` | resources, tasks and functions, the same on every target | `bodies` |
//! | `src/model/sends.rs` | a queue for each instance, a function for each site | `instances`, `sends` |
//! | `src/schedule.rs` | the priority levels, the faults and the checks of promises | `schedule`, `promises` |
//! | `src/protection.rs` | under `--protect`, what each task may do | `protection` |
//! | `src/model.c`, `src/c.rs` | the bodies that are in C, and what they call | `c` |
//! | `src/main.rs` | the entry point, the vector table and the `rtfm::` API | `entry`, `rtic` |
//! | `Cargo.toml`, `Cargo.lock` | the crates that it needs, and their versions | `entry`, `lock_file` |
//!
//! People show these files to safety assessors. So each function says what it stands for, and each
//! `unsafe` has a comment that gives the result of the analysis on which it rests.

mod bodies;
mod c;
mod emitter;
mod entry;
mod faults;
mod files;
mod inlining;
mod instances;
mod line_map;
mod lock_file;
mod promises;
mod protection;
mod rtic;
mod runtime;
mod schedule;
mod sends;
mod settings;
mod symbols;
mod writer;

pub(crate) use files::LOCK_FILE;
pub use files::{C_FILE, LAYOUT, Project};
pub use line_map::LineMap;
pub use settings::{MpuTables, Settings};
pub(crate) use symbols::{is_level_lists, is_queue};

use std::collections::HashSet;

use crate::base::source::Sources;
use crate::ir::program::Program;
use crate::ir::promise::Promise;
use crate::schedule::analysis::Analysis;
use crate::target::Pinout;
use emitter::Emitter;

/// Where deadlines are checked, so are `promises`. No generated name is among `identifiers`.
pub(crate) fn emit_checking(
    program: &Program,
    analysis: &Analysis,
    promises: &[Promise],
    identifiers: &HashSet<String>,
    settings: Settings<'_>,
    pinout: &Pinout,
    sources: &Sources,
) -> Project {
    let emitter = Emitter::new(program, analysis, promises, identifiers, settings, pinout, sources);
    let mut project =
        Project { has_dependencies: !program.dependencies.is_empty(), ..Project::default() };
    for module in program.modules.ids() {
        let folder = format!("src/{}", emitter.symbols.module_path(module).replace("::", "/"));
        project.add_mapped(format!("{folder}.rs"), emitter.bodies(module));
        project.add_mapped(format!("{folder}/{}.rs", emitter.symbols.sends), emitter.sends(module));
    }
    let schedule = emitter.schedule(&project.line_maps);
    project.add("src/schedule.rs", &schedule.finish().0);
    emitter.add_protection(&mut project);
    emitter.add_c(&mut project);
    emitter.add_entry(&mut project);
    project
}
