//! The phases in their order, from an input file to a built project.
//!
//! | | Phase | From | To | Here |
//! |---|---|---|---|---|
//! | 1 | Find the input | A path | A program's file, or a model's | `files` |
//! | 2 | `frontend` | Sources, `config` | `TypedProgram` | `front_ends`, `model` |
//! | 3 | `passes` | `TypedProgram` | The same, with drivers and observers | `phases` |
//! | 4 | `schedule` | Its outline and effects | `Analysis`, interrupts, access policy | `phases` |
//! | 5 | `codegen::tree` | `TypedProgram` | The `Program` of a `Compilation` | `phases` |
//! | 6 | `codegen::project` | `Compilation` | `Project` | `emit` |
//! | 7 | `toolchain` | `Project` | An executable or an image | `settle`, `output` |
//! | 8 | `timing` | The image and the schedule | Bounds and responses | `views` |
//! | 9 | `report` | Those | A verdict | `views` |
//!
//! `compile` runs 1 to 5 for one program, and `devices` for each program of a system. `check` runs 1 to 4
//! for many files, and keeps only the diagnostics. `build_script` goes on to the end of 7. `adoption` runs
//! 1 to 5 for each of a system's `parts`. The commands of `cli` choose how far to go.
//!
//! Two steps lead back. `rates` schedules a distributed application as a whole, before the front end
//! splits it over its devices. `settle` builds a protected program until its layout fits its image.

pub(crate) mod adoption;
pub(crate) mod build_script;
pub(crate) mod check;
pub(crate) mod compilation;
pub(crate) mod compile;
mod devices;
mod emit;
pub(crate) mod files;
mod front_ends;
mod inputs;
pub(crate) mod model;
pub(crate) mod output;
pub(crate) mod parts;
mod phases;
pub(crate) mod rates;
pub(crate) mod request;
pub(crate) mod settle;
mod stand_ins;
mod views;
