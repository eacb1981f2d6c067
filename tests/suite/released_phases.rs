//! The phases of release 0.1, called one by one as a program of that time would.
//!
//! `tests/released` proves their signatures. These prove that the wrappers behind them still work.

use rtfmc::analysis::{Platform, analyze};
use rtfmc::diagnostics::Diagnostics;
use rtfmc::emit::{Project, Settings, emit};
use rtfmc::field::Place;
use rtfmc::iec61499::library::Library;
use rtfmc::iec61499::{self, network};
use rtfmc::peripherals::Peripherals;
use rtfmc::pins::NamedPin;
use rtfmc::program::{MemoryKind, Program};
use rtfmc::script::{CoreSubject, Script, end_after};
use rtfmc::source::{Disk, Sources};
use rtfmc::target::Target;
use rtfmc::time::Nanos;

use crate::support::{Folder, core, folder, repository};

fn hosted_project(
    mut program: Program,
    mut peripherals: Peripherals,
    sources: &Sources,
) -> Project {
    let mut diagnostics = Diagnostics::default();
    end_after(&mut program, Nanos(1_200_000_000));
    peripherals.add_tasks(&mut program, None, &mut diagnostics);
    let platform = Platform { nvic: None, checks_deadlines: true };
    let analysis = analyze(&program, platform, &mut diagnostics).unwrap();
    let settings = Settings {
        target: Target::Hosted,
        interrupts: None,
        features: &peripherals.features(None),
        deny_faults: false,
        trace: false,
        guard: None,
    };
    emit(&program, &analysis, settings, sources)
}

/// What the project prints on the virtual clock.
fn output_of(project: &Project, folder: &Folder) -> String {
    let out = folder.path("out");
    rtfmc::driver::write_output(&out, "model", project, Target::Hosted, None).ok().unwrap();
    let mut cargo = rtfmc::driver::cargo_for(Target::Hosted, "run", &out).ok().unwrap();
    cargo.env("CARGO_TARGET_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/released"));
    cargo.args(["--quiet", "--", "--virtual"]);
    folder.execute(cargo).succeeds().out.clone()
}

#[test]
fn a_program_and_its_script_go_through_them() {
    let folder = core(
        r#"Res Level: u8 = 0;
        Task raise() { claim Level { #> *Level += 1; println!("at {}", rtfm::baseline().as_nanos()); <# } }
        Reset { async after 1ms before 1ms raise(); }"#,
    )
    .with("test.script", "set Level 40\nwait 2ms\nprint Level\ncount raise\n");
    let mut sources = Sources::new(Disk);
    let mut diagnostics = Diagnostics::default();
    let file = sources.load(&folder.path("m.core")).unwrap();
    let (mut program, peripherals) =
        rtfmc::rtfm_core::compile(file, None, None, &mut sources, &mut diagnostics).unwrap();
    let file = sources.load(&folder.path("test.script")).unwrap();
    let script = Script::parse(file, &sources.text(file), &mut diagnostics).unwrap();
    script.lower(&mut CoreSubject::new(&mut program, None, &sources, &mut diagnostics));
    let project = hosted_project(program, peripherals, &sources);
    assert_eq!(output_of(&project, &folder), "at 1000000\nLevel = 41\nraise fired 1\n");
}

#[test]
fn a_model_goes_through_them() {
    let root = repository().join("models/blinker");
    let mut sources = Sources::new(Disk);
    let mut diagnostics = Diagnostics::default();
    let options = Default::default();
    let mut library = Library::at(&root, &options, &mut sources, &mut diagnostics).unwrap();
    let file = library.open(&root.join("Blinker.sys")).unwrap();
    let selection = network::select(&file, &options, &mut library).unwrap();
    let (_, mut program, peripherals) =
        iec61499::compile(&selection, Default::default(), &mut library).unwrap();
    library.complete(&mut program);
    let project = hosted_project(program, peripherals, &sources);

    let folder = folder();
    let whole = folder.rtfmc("run $/models/blinker --virtual --for 1200ms").succeeds();
    assert!(whole.out.contains("lamp = TRUE"));
    assert_eq!(output_of(&project, &folder), whole.out);
}

#[test]
fn pins_come_out_as_rust_and_go_back_in() {
    let folder = core("Reset { }").with(
        "rtfm.toml",
        "[io]\nperiod = '10ms'\n[io.variables]\n\
        lamp = { type = 'BOOL', output = '!led2' }\nswitch = { type = 'BOOL', input = 'P0_4' }\n",
    );
    let mut sources = Sources::new(Disk);
    let mut diagnostics = Diagnostics::default();
    let expected = ["rtfm::LED2.inverted()", "rtfm::Pin::new(0, 4)"];
    let granted = |program: &Program| -> Vec<NamedPin> {
        let pins = program.memories.values().filter_map(|memory| match &memory.kind {
            MemoryKind::Pin(named) => Some(named.clone()),
            _ => None,
        });
        pins.collect()
    };
    let rust = |pins: Vec<NamedPin>| pins.into_iter().map(|named| named.rust).collect::<Vec<_>>();

    let input = folder.path("m.core");
    let whole =
        rtfmc::compile(&input, &Default::default(), &mut sources, &mut diagnostics).unwrap();
    assert_eq!(rust(granted(&whole.program)), expected);

    let settings = rtfmc::settings::Settings::read(
        input.parent().unwrap(),
        &[],
        &mut sources,
        &mut diagnostics,
    );
    let io = settings.unwrap().io.whole.unwrap();
    let Place::Pin(lamp) = &io.variables[0].place else { panic!("{io:?}") };
    assert_eq!(lamp.rust, expected[0]);
    assert!(lamp.pin.is_inverted());
    assert_eq!(lamp.pin.index(), rtfmc::pins::LEDS[1].index());
    let users: Vec<&str> = io.pins().iter().map(|(_, user, _)| user.text.as_str()).collect();
    assert_eq!(users, ["lamp", "switch"]);

    let file = sources.load(&input).unwrap();
    let (mut program, mut peripherals) =
        rtfmc::rtfm_core::compile(file, Some(io), None, &mut sources, &mut diagnostics).unwrap();
    peripherals.add_tasks(&mut program, None, &mut diagnostics);
    assert_eq!(rust(granted(&program)), expected);
    let mut code = String::new();
    program.each_rust(|piece| code += &piece.text);
    assert!(expected.iter().all(|pin| code.contains(pin)), "{code}");
}
