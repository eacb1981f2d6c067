//! What every program goes through after its front end: the passes, the schedule, and printing.

use super::compilation::Compilation;
use super::request::Request;
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::codegen;
use crate::frontend::iec61499::network::Network;
use crate::ir::peripherals::Peripherals;
use crate::ir::program::TaskId;
use crate::ir::promise::Promise;
use crate::ir::typed_program::TypedProgram;
use crate::passes::{self, end_of_run, instrument, net, pin_calls, string_sizes, watchdog};
use crate::schedule;
use crate::schedule::analysis::{self, Analysis, Nvic, Platform};
use crate::schedule::interrupts::{self, Interrupts};
use crate::schedule::protect::AccessPolicy;

/// What a front end gives.
pub(super) struct Translated {
    pub program: TypedProgram,
    pub peripherals: Peripherals,
    /// For an IEC 61499 model.
    pub network: Option<Network>,
}

struct Schedule {
    analysis: Analysis,
    interrupts: Option<Interrupts>,
    access: Option<AccessPolicy>,
}

/// For a program that is to run: [`run`], with the end of its run and its watchdog.
pub(super) fn run_for_build(
    mut translated: Translated,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Checked<Compilation> {
    if let Some(end) = request.run_for {
        end_of_run::add(&mut translated.program, end);
    }
    if let Some(timeout) = request.watchdog {
        watchdog::add(&mut translated.program, timeout);
    }
    let compilation = run(translated, request, diagnostics)?;
    if let Some(timeout) = request.watchdog {
        schedule::watchdog::check(
            &compilation.program,
            &compilation.analysis,
            timeout,
            diagnostics,
        );
    }
    Ok(compilation)
}

pub(super) fn run(
    translated: Translated,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Checked<Compilation> {
    let Translated { mut program, mut peripherals, network } = translated;
    let is_model = network.is_some();
    let (drivers, Schedule { analysis, interrupts, access }) =
        run_until_printing(&mut program, &mut peripherals, is_model, request, diagnostics)?;
    let promises = Promise::of_program(&program, &analysis);
    Ok(Compilation {
        request: request.clone(),
        identifiers: codegen::tree::identifiers::in_use(&program),
        program: codegen::tree::print(program),
        peripherals,
        analysis,
        interrupts,
        network,
        forest: access,
        drivers,
        promises,
        objections: diagnostics.objections().to_vec(),
        has_timed_peer: false,
    })
}

/// For a program of which only the diagnostics are wanted. Printing has none.
pub(super) fn check(
    translated: Translated,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Checked<()> {
    let Translated { mut program, mut peripherals, network } = translated;
    let is_model = network.is_some();
    // Only reports need it, and the schedule can use its memory.
    drop(network);
    run_until_printing(&mut program, &mut peripherals, is_model, request, diagnostics).map(drop)
}

fn run_until_printing(
    program: &mut TypedProgram,
    peripherals: &mut Peripherals,
    is_model: bool,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Checked<(Vec<TaskId>, Schedule)> {
    let errors_before = diagnostics.mark();
    let drivers = run_passes(program, peripherals, request, diagnostics);
    program.outline();
    let schedule = run_schedule(program, is_model, request, diagnostics)?;
    diagnostics.since(errors_before)?;
    Ok((drivers, schedule))
}

/// Returns the tasks that drive a network or a bus.
fn run_passes(
    program: &mut TypedProgram,
    peripherals: &mut Peripherals,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Vec<TaskId> {
    let chip = request.target.chip();
    let drivers = passes::peripherals::add_tasks(peripherals, program, chip, diagnostics);
    if let Some(error) = net::missing_address(&peripherals.communication, &program.name, chip) {
        let code = if request.is_only_analysed { Code::UnknownId } else { error.code };
        diagnostics.push(Diagnostic { code, severity: code.severity(), ..error });
    }
    pin_calls::check(program, &program.user_code.pins, request.board().pinout(), diagnostics);
    if request.trace {
        instrument::instrument(program);
    }
    string_sizes::shrink(program);
    drivers
}

fn run_schedule(
    program: &TypedProgram,
    is_model: bool,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Checked<Schedule> {
    let chip = request.target.chip();
    let effects = program.effects();
    let board = request.board().hardware_or_simulated();
    let interrupts = interrupts::allocate(program, chip, board.chip, diagnostics);
    let platform = platform(request, interrupts.as_ref());
    let timers = chip.map(|chip| &chip.hardware().timers);
    let analysis = analysis::analyze(program, &effects, platform, timers, diagnostics)?;
    if !is_model {
        schedule::unapplied::check(program, &analysis, diagnostics);
    }
    let mut access = None;
    if request.protect.is_some()
        && let Some((chip, lines)) = chip.zip(interrupts.as_ref())
    {
        let timers = lines.timer_registers(&analysis, chip);
        access = Some(AccessPolicy::derive(
            program,
            &effects,
            &analysis,
            chip,
            board.pinout,
            &timers,
            diagnostics,
        )?);
    }
    Ok(Schedule { analysis, interrupts, access })
}

fn platform(request: &Request, interrupts: Option<&Interrupts>) -> Platform {
    let chip = request.target.chip();
    let nvic = chip.zip(interrupts).map(|(chip, lines)| Nvic {
        levels: chip.levels,
        dispatchers: lines.spare.len(),
        has_timer: lines.timer.is_some(),
        alarms: lines.alarms.len(),
        uses_ram: !request.code_in_flash && request.protect.is_none(),
        kernel: request.kernel,
    });
    let checks_deadlines = request.check_deadlines || request.watchdog.is_some() || chip.is_none();
    Platform { nvic, checks_deadlines }
}
