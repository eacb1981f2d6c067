//! `analyze` and `graph`.

use std::path::Path;
use std::process::ExitCode;

use super::arguments::{Analyze, Graph, GraphFormat, ReportFormat};
use super::context::Context;
use super::formats;
use super::terminal::{Outcome, print};
use crate::base::source::has_extension;
use crate::frontend::iec61499::types::library::MODEL_FILES;
use crate::pipeline::compilation::{Compilation, Compiled};
use crate::report::{Summary, graphs};
use crate::toolchain::{self, Failure};

fn deliver(result: impl AsRef<[u8]>, output: Option<&Path>) -> Outcome {
    match output.filter(|path| *path != Path::new(formats::STDOUT)) {
        None => print(result),
        Some(path)
            if path.exists()
                && (has_extension(path, MODEL_FILES)
                    || has_extension(path, &["core", "coore", "toml", "script"])) =>
        {
            Err(Failure::Usage(format!(
                "{} is part of a model, and is not overwritten",
                path.display()
            )))
        }
        Some(path) => std::fs::write(path, result)
            .map(|()| ExitCode::SUCCESS)
            .map_err(|error| Failure::io("write", path, &error)),
    }
}

pub fn analyze(arguments: &Analyze, context: &mut Context) -> Outcome {
    let output = arguments.output.as_deref();
    let format = formats::choose(arguments.format, output, &mut context.diagnostics)?;
    let mut request = arguments.model.request(None);
    request.is_only_analysed = true;
    let compiled = context.compile_all(&arguments.input, &request)?;
    let summary = context.summary_of_all(&compiled, arguments.measured.as_deref())?;
    let text = match format {
        ReportFormat::Text => summary.text(),
        ReportFormat::Json => summary.json(),
        ReportFormat::Html => match &compiled {
            Compiled::One(one) => {
                summary.html(&one.program.name, &drawings(one, &summary, context))
            }
            Compiled::Several(system) => summary.html(&system.name, &[]),
        },
    };
    deliver(text, output)?;
    Ok(if summary.schedulable == Some(false) || summary.overflows() {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    })
}

/// None without Graphviz, or of a model that is too large to draw legibly.
fn drawings(
    compilation: &Compilation,
    summary: &Summary,
    context: &Context,
) -> Vec<(&'static str, String)> {
    const MAX_NODES: usize = 150;
    let views = [
        ("Who starts whom", graphs::View::Tasks, 1),
        ("Who claims what", graphs::View::Resources, summary.resources.len()),
    ];
    let draw = |view| {
        let dot = graphs::draw(compilation.subject(), view, &context.sources).ok()?;
        let svg = String::from_utf8(toolchain::draw(&dot).ok()?).ok()?;
        Some(svg[svg.find("<svg")?..].to_owned())
    };
    let legible = views
        .into_iter()
        .filter(|(.., nodes)| *nodes > 0 && summary.tasks.len() + nodes <= MAX_NODES);
    legible.filter_map(|(heading, view, _)| Some((heading, draw(view)?))).collect()
}

pub fn graph(arguments: &Graph, context: &mut Context) -> Outcome {
    let output = arguments.output.as_deref();
    let format = formats::choose(arguments.format, output, &mut context.diagnostics)?;
    let compilation =
        context.compile(&arguments.input, &arguments.model.request(None).for_survey())?;
    let dot = graphs::draw(compilation.subject(), arguments.view, &context.sources)
        .map_err(|reason| Failure::Usage(reason.into()))?;
    match format {
        GraphFormat::Dot => deliver(dot, output),
        GraphFormat::Svg => deliver(toolchain::draw(&dot)?, output),
    }
}
