//! Takes a program or a model through its front end, with its script, and hands it to `phases`.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::compilation::Compilation;
use super::files::load;
use super::model::{check_pins_of_devices, lower_model, open_library, read_settings};
use super::phases::{self, Translated};
use super::rates::find_rates;
use super::request::Request;
use super::stand_ins;
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{Sources, has_extension};
use crate::config::pins::PinNames;
use crate::config::settings;
use crate::frontend::iec61499::read::model::TypeFile;
use crate::frontend::iec61499::read::project;
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::iec61499::{self, distribution, network};
use crate::frontend::script::{ProgramSubject, Script};
use crate::frontend::{coore, rtfm_core};
use crate::ir::peripherals::Peripherals;
use crate::passes::pins;
use crate::target::Target;

pub(super) fn open<'a>(
    input: &Path,
    request: &Request,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
) -> Checked<(Library<'a>, Rc<TypeFile>)> {
    let root = project::root_of(input.parent().unwrap_or(Path::new("")), sources);
    let mut library = open_library(&root, request, sources, diagnostics)?;
    let file = library.open(input);
    let file = library.parsed(file)?;
    distribution::check_input(&file, &request.model, find_rates, &mut library);
    Ok((library, file))
}

fn read_script(
    request: &Request,
    pin_names: &PinNames,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Option<Script>> {
    let read = |path: &PathBuf| {
        load(path, sources, diagnostics)
            .and_then(|file| Script::read(file, &sources.text(file), pin_names, diagnostics))
    };
    request.script.as_ref().map(read).transpose()
}

fn refuse_monitor<T>(input: &Path, diagnostics: &mut Diagnostics) -> Checked<T> {
    let error = Diagnostic::about_file(
        Code::Selection,
        input,
        "only a hosted IEC 61499 model can be monitored",
    );
    diagnostics.fail(error.help("leave out --monitor"))
}

pub(super) fn compile_core(
    input: &Path,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Compilation> {
    if request.monitor.is_some() {
        return refuse_monitor(input, diagnostics);
    }
    let errors_before = diagnostics.mark();
    let pin_names = PinNames::new(request.board());
    let script = read_script(request, &pin_names, sources, diagnostics)?;
    let file = load(input, sources, diagnostics)?;
    let folder = input.parent().unwrap_or(Path::new(""));
    let settings = read_settings(folder, request, sources, diagnostics)?;
    check_pins_of_devices(&settings.io, &settings.topology, request, diagnostics)?;
    pins::check(settings.io.whole.as_ref(), &[], request.board().pinout(), diagnostics)?;
    let (mut program, peripherals) = if has_extension(input, &["coore"]) {
        let program = coore::compile(file, request.embedded, &pin_names, sources, diagnostics)?;
        (program, Peripherals::default())
    } else {
        rtfm_core::compile(
            file,
            settings.io.whole,
            request.embedded,
            &pin_names,
            sources,
            diagnostics,
        )?
    };
    program.dependencies = settings.dependencies;
    settings::check_for_program(input, &program, sources, diagnostics);
    if let Some(script) = script {
        let field = peripherals.field.as_ref();
        let mut subject = ProgramSubject::new(&mut program, field, sources, diagnostics);
        script.add_task(&mut subject, request.board().pinout());
    }
    let translated = Translated { program, peripherals, network: None };
    let compilation = phases::run_for_build(translated, request, diagnostics)?;
    diagnostics.since(errors_before).map(|()| compilation)
}

pub(super) fn compile_model(
    input: &Path,
    file: &Rc<TypeFile>,
    request: &Request,
    library: &mut Library<'_>,
) -> Checked<Compilation> {
    let errors_before = library.diagnostics.mark();
    let pin_names = library.project.pin_names();
    let script = read_script(request, pin_names, library.sources, library.diagnostics)?;
    let monitor = request.monitor.map(|address| address.to_string());
    let mut request = request.clone();
    let observers = iec61499::Observers {
        script: script.as_ref(),
        trace: request.trace,
        monitor: monitor.as_deref(),
        ..Default::default()
    };
    let compiled =
        distribution::select(file, &request.model, find_rates, library).and_then(|selection| {
            request = request.for_part(&selection, library);
            // No board can run on this machine, so its part runs hosted.
            if request.model.is_on_one_machine && request.target.is_board() {
                request.target = Target::Hosted;
            }
            lower_model(&selection, observers, &request, library)
        });
    library.gather_missing();
    let (network, mut program, peripherals) = compiled?;
    if monitor.is_some() && request.target.chip().is_some() {
        return refuse_monitor(input, library.diagnostics);
    }
    let part = &network.nodes[network::Network::ROOT].name;
    stand_ins::report(part, &network.stand_ins, &request, library.diagnostics)?;
    library.finish(&mut program);
    program.dependencies = library.project.dependencies.clone();
    let promises = network::promises(&network, library);

    let translated = Translated { program, peripherals, network: Some(network) };
    let mut compilation = phases::run_for_build(translated, &request, library.diagnostics)?;
    compilation.promises.extend(promises);
    library.diagnostics.since(errors_before).map(|()| compilation)
}
