//! `tally`: how many of a folder's types, applications and devices pass `check`, and why the others
//! do not.

mod counts;
mod parts;
mod types;

use super::arguments::Tally;
use super::context::Context;
use super::flags;
use super::terminal::{Outcome, print};
use crate::pipeline::check::Inputs;
use crate::pipeline::model::read_library;
use crate::toolchain::Failure;
use counts::Counts;
use types::TypeCounts;

/// How many types go into one run of rustc.
const BATCH: usize = 400;

pub fn tally(arguments: &Tally, context: &mut Context) -> Outcome {
    let request = arguments.model.request(None).for_survey();
    let inputs = Inputs::gather(&arguments.inputs, &mut context.sources, &mut context.diagnostics);
    context.after(Ok::<(), Failure>(()))?;
    let mut of_types = TypeCounts::default();
    let mut of_parts = Counts::default();
    for (root, files) in &inputs.models {
        let opened = read_library(root, &request, &mut context.sources, &mut context.diagnostics);
        let Ok(mut library) = opened else { return context.after(Err(Failure::Model)) };
        let passed = types::check(files, &request, &mut library, &mut of_types);
        parts::count(files, &request, &mut library, &mut of_parts);
        let counts = &mut of_types.with_body;
        if arguments.rust {
            let Context { sources, terminal, .. } = context;
            for batch in passed.chunks(BATCH) {
                types::compile(batch, root, &request, sources, terminal, counts)?;
            }
        } else {
            counts.passed += passed.len();
        }
    }
    let given = flags::Input {
        has_programs: false,
        has_models: true,
        has_firmware: request.target.chip().is_some(),
        simulates_pins: request.target.simulates_pins(),
    };
    context.check_flags(&request, &given)?;
    print(types::table(&of_types, arguments.rust) + &parts::table(&of_parts))
}
