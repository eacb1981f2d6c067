//! The built-in blocks: against 4diac's own types where the corpus is at hand, and by example.

use std::path::{Path, PathBuf};

use rtfmc::iec61499::xml::{self, Element};
use rtfmc::source::{Disk, FileSystem, Sources};

use crate::support::random::Random;
use crate::support::xml::{composite, system};
use crate::support::{corpus, folder, repository};

const LIBRARIES: [&str; 7] =
    ["events", "rtevents", "convert", "iec61131-3", "math", "signalprocessing", "utils"];

/// Where 4diac's body does not do what its name says. docs/library.md has the reasons.
fn is_mended(name: &str) -> bool {
    ["E_N_TABLE", "E_TP", "RampLimitFS", "SPLIT_DWORD_INTO_WORDS"].contains(&name)
        || (name.starts_with("FB_CTU") && !name.starts_with("FB_CTUD"))
}

struct Original {
    path: PathBuf,
    name: String,
    root: Element,
}

fn types_in(folder: &Path) -> Vec<Original> {
    let mut sources = Sources::new(Disk);
    let read = |path: PathBuf| {
        let file = sources.load(&path).unwrap();
        let root = xml::parse(file, &sources.text(file)).unwrap();
        Original { name: root.name().unwrap().text, path, root }
    };
    let paths = Disk.files(folder, 9).into_iter();
    paths.filter(|path| !path.ends_with("LICENSE.md")).map(read).collect()
}

fn originals(corpus: &Path) -> Vec<Original> {
    LIBRARIES
        .iter()
        .flat_map(|library| types_in(&corpus.join(format!("4diac-typelibrary/{library}-1.0.0"))))
        .filter(|original| original.root.is("FBType") || original.root.is("Function"))
        .collect()
}

impl Original {
    fn ports<'a>(&'a self, list: &'a [&str]) -> impl Iterator<Item = (String, &'a Element)> {
        let name = |port: &Element| port.filled("Name").map_or(self.name.clone(), |name| name.text);
        self.root.child("InterfaceList").unwrap().listed(list).map(move |port| (name(port), port))
    }

    fn has_body(&self) -> bool {
        ["BasicFB", "SimpleFB", "FBNetwork", "FunctionBody"]
            .iter()
            .any(|tag| self.root.child(tag).is_some())
            && self.name != "FB_RANDOM"
    }
}

fn value(port: &Element, random: &mut Random) -> String {
    let ty = port.required("Type").unwrap().text;
    let mut one = || match (ty.as_str(), rtfmc::st::Elementary::named(&ty)) {
        ("STRING", _) => {
            random.pick(&["'12'", "'TRUE'", "'-1.5'", "'T#5ms'", "'16#FF'", "'x'"]).into()
        }
        ("WSTRING", _) => {
            random.pick(&["\"12\"", "\"TRUE\"", "\"-1.5\"", "\"T#5ms\"", "\"x\""]).into()
        }
        ("REAL" | "LREAL", _) => {
            random.pick(&["0.0", "0.5", "0.1", "0.75", "0.2", "-2.5", "1.0E10"]).into()
        }
        // Odd microseconds keep timers from falling due together, where either order is right.
        ("TIME", _) => format!("T#{}us", 1000 * random.below(9) + 3 + 2 * random.below(400)),
        ("DT" | "DATE_AND_TIME", _) => "DT#2024-02-29-12:30:00".into(),
        (_, known) => {
            let range = known.unwrap().range();
            random
                .pick(&[0, 1, 1, 2, 3, 5, *range.start(), *range.end() - 1, *range.end()])
                .min(*range.end())
                .to_string()
        }
    };
    port.filled("ArraySize")
        .map_or_else(Vec::new, |size| {
            (0..size.text.parse().unwrap()).map(|_: usize| one()).collect::<Vec<_>>()
        })
        .into_iter()
        .reduce(|list, next| list + "," + &next)
        .map_or_else(one, |list| format!("[{list}]"))
}

/// Random events on one block, with all that it puts out printed after each.
fn exercise(original: &Original, random: &mut Random) -> String {
    let name = &original.name;
    let events: Vec<_> = original.ports(&["EventInputs"]).collect();
    let is_stateless = name.starts_with("F_") || name.contains('2') || original.root.is("Function");
    let is_timed = original.root.child("FBNetwork").is_some() || name == "E_STOPWATCH";
    let mut script = String::new();
    for _ in 0..if is_stateless { 3 } else { 40 } {
        let (event, _) = random.pick(&events);
        for (input, port) in original
            .ports(&["InputVars"])
            .filter(|(input, _)| parameter(name).is_none_or(|(fixed, _)| input != fixed))
        {
            script += &format!("set {name}.{input} {}|", value(port, random));
        }
        script += &format!("fire {name}.{event}|");
        if is_timed {
            script += &format!("wait {}ms|", random.below(6));
        }
        script.extend(
            original.ports(&["OutputVars"]).map(|(output, _)| format!("print {name}.{output}|")),
        );
        script.extend(
            original
                .ports(&["EventOutputs"])
                .filter(|_| !is_stateless)
                .map(|(output, _)| format!("count {name}.{output}|")),
        );
    }
    script
}

/// An input that must be a parameter for the two to agree, and its value. 4diac's `E_TRAIN` never
/// samples `N`, and the network that it draws for `E_CYCLE` takes a new `DT`, which FORTE does not.
fn parameter(block: &str) -> Option<(&'static str, &'static str)> {
    match block {
        "E_TRAIN" => Some(("N", "3")),
        "E_CYCLE" => Some(("DT", "T#2503us")),
        _ => None,
    }
}

#[test_with::env(RTFM_CORPUS)]
#[test]
fn each_block_behaves_as_its_original_body() {
    let corpus = corpus();
    let all = originals(&corpus);
    let compared: Vec<_> = all
        .iter()
        .filter(|original| {
            original.has_body()
                && !is_mended(&original.name)
                && original.ports(&["EventInputs"]).count() > 0
        })
        .collect();
    assert!(compared.len() > 350, "{}", compared.len());
    let mut random = Random::new(61499);
    for batch in compared.chunks(100) {
        let blocks: String = batch
            .iter()
            .map(|original| {
                let name = &original.name;
                let given = parameter(name).map(|(input, value)| format!(", {input}={value}"));
                format!("{name}: {name}{};", given.unwrap_or_default())
            })
            .collect();
        let script: String = batch.iter().map(|original| exercise(original, &mut random)).collect();
        assert_same_output(&blocks, &script, "~/4diac-typelibrary");
    }
}

/// Runs the blocks once as they are built in, and once with the bodies in `library`.
fn assert_same_output(blocks: &str, script: &str, library: &str) {
    let folder = folder().unoptimised().with_type(&system(blocks, ""));
    let [own, theirs] = [String::new(), format!("-L {library}")]
        .map(|library| folder.script(&format!("S.sys --virtual {library}"), script).succeeds().out);
    let different: Vec<_> =
        own.lines().zip(theirs.lines()).filter(|(own, theirs)| own != theirs).take(30).collect();
    assert!(different.is_empty() && own.len() == theirs.len() && !own.is_empty(), "{different:#?}");
}

/// The timers that are newer than the corpus, drawn from blocks that it has.
fn timers_as_networks() -> Vec<String> {
    let pulse = |name: &str, delay: &str| {
        composite(
            name,
            "REQ(IN PT), R -> CNF(Q)",
            "IN: BOOL; PT: TIME -> Q: BOOL",
            &format!("edge: E_R_TRIG; wait: {delay}; on: E_SR"),
            "REQ > edge.EI; edge.EO > wait.START; edge.EO > on.S; wait.EO > on.R; R > wait.STOP; R > on.R; on.EO > CNF
            | IN > edge.QI; PT > wait.DT; on.Q > Q",
        )
    };
    let limited = composite(
        "E_TLIM",
        "REQ(IN PT) -> CNF(Q)",
        "IN: BOOL; PT: TIME -> Q: BOOL",
        "up: E_R_TRIG; down: E_F_TRIG; wait: E_DELAY; on: E_SR",
        "REQ > up.EI; REQ > down.EI; up.EO > wait.START; up.EO > on.S; down.EO > wait.STOP; down.EO > on.R; wait.EO > on.R; on.EO > CNF
        | IN > up.QI; IN > down.QI; PT > wait.DT; on.Q > Q",
    );
    let spaced = composite(
        "E_TMIN",
        "INIT(Tmin), EI -> INITO, EO",
        "Tmin: TIME -> ",
        "both: E_REND; wait: E_DELAY",
        "INIT > INITO; INIT > both.EI2; EI > both.EI1; both.EO > wait.START; both.EO > EO; wait.EO > both.EI2 | Tmin > wait.DT",
    );
    let blink = composite(
        "E_BLINK",
        "START(TIMELOW TIMEHIGH), STOP -> CNF(OUT)",
        "TIMELOW: TIME; TIMEHIGH: TIME -> OUT: BOOL",
        "sum: F_ADD; tick: E_CYCLE; on: E_PULSE",
        "START > sum.REQ; sum.CNF > tick.START; tick.EO > on.REQ; on.CNF > CNF; STOP > tick.STOP; STOP > on.R
        | TIMELOW > sum.IN1; TIMEHIGH > sum.IN2; sum.OUT > tick.DT; TIMEHIGH > on.PT; on.Q > OUT",
    );
    vec![pulse("E_TP", "E_DELAY"), pulse("E_TP_RETRIG", "E_RDELAY"), limited, spaced, blink]
}

#[test]
fn each_newer_timer_behaves_as_its_network() {
    let library = timers_as_networks().iter().fold(folder(), |all, xml| all.with_type(xml));
    let networks = types_in(&library.path(""));
    let mut random = Random::new(61499);
    let blocks: String = networks.iter().map(|timer| format!("{0}: {0};", timer.name)).collect();
    let script: String = networks.iter().map(|timer| exercise(timer, &mut random)).collect();
    assert_same_output(&blocks, &script, library.path("").to_str().unwrap());
}

/// Whether the manual's table of what is left out has this name, or a pattern such as `Wago*` for it.
fn is_left_out(name: &str, manual: &str) -> bool {
    let (_, section) = manual.split_once("## What is left out").unwrap();
    let rows = section.lines().take_while(|line| !line.starts_with('#'));
    let mut listed = rows
        .filter_map(|row| row.split('|').nth(1))
        .flat_map(|names| names.split('`').skip(1).step_by(2));
    listed
        .any(|listed| listed.strip_suffix('*').map_or(listed == name, |all| name.starts_with(all)))
}

#[test_with::env(RTFM_CORPUS)]
#[test]
fn each_type_is_built_in_or_listed_as_left_out() {
    let manual = std::fs::read_to_string(repository().join("docs/library.md")).unwrap();
    let folder = folder();
    let mut sources = Sources::new(Disk);
    let mut diagnostics = Default::default();
    let mut library = rtfmc::iec61499::library::Library::at(
        &folder.path(""),
        &Default::default(),
        &mut sources,
        &mut diagnostics,
    )
    .unwrap();
    let mut wrong = Vec::new();
    for original in types_in(&corpus().join("4diac-typelibrary")) {
        let name = &original.name;
        if original.root.is("DeviceType") || original.root.is("ResourceType") {
            continue;
        }
        let built_in = library.built_in(name);
        if built_in.is_some() == is_left_out(name, &manual) {
            wrong.push(format!("{name} must be either built in or left out"));
        }
        // The ports of these libraries are compared in full.
        let is_compared = LIBRARIES
            .iter()
            .any(|own| original.path.iter().any(|part| *part == *format!("{own}-1.0.0")));
        if let Some(built_in) = built_in.filter(|_| !is_compared) {
            let [own, theirs] = [built_in, library.open(&original.path)].map(|file| {
                let ports =
                    rtfmc::iec61499::block::Ports::of(&file.unwrap(), &mut library).unwrap();
                let events =
                    ports.events.iter().map(|event| format!("{} {}", event.name, event.is_input));
                let data = ports.data.iter().map(|port| format!("{} {:?}", port.name, port.role));
                events.chain(data).collect::<std::collections::BTreeSet<_>>()
            });
            if own != theirs {
                wrong.push(format!("{name} has {own:?}, and not {theirs:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test_with::env(RTFM_CORPUS)]
#[test]
fn each_block_has_its_original_ports() {
    let corpus = corpus();
    let folder = folder();
    let mut sources = Sources::new(Disk);
    let mut diagnostics = Default::default();
    let mut library = rtfmc::iec61499::library::Library::at(
        &folder.path(""),
        &Default::default(),
        &mut sources,
        &mut diagnostics,
    )
    .unwrap();
    for original in originals(&corpus) {
        let files =
            [library.built_in(&original.name).expect(&original.name), library.open(&original.path)]
                .map(Result::unwrap);
        let [own, theirs] = files.map(|file| {
            let ports = rtfmc::iec61499::block::Ports::of(&file, &mut library).unwrap();
            // 4diac's bridges of 7 to 9 values have an output too many.
            let is_surplus = |name: &str| {
                name.strip_prefix("RD_")
                    .is_some_and(|number| ports.datum(&format!("SD_{number}"), true).is_none())
            };
            let data = ports
                .data
                .iter()
                .filter(|port| !is_surplus(&port.name))
                .map(|port| format!("{} {:?} {:?}", port.name, port.role, port.declared));
            let with = |event: &rtfmc::iec61499::block::EventPort| {
                event
                    .with
                    .iter()
                    .map(|port| &ports.data[*port].name)
                    .filter(|name| !is_surplus(name))
                    .collect::<std::collections::BTreeSet<_>>()
            };
            let is_exact = !is_mended(&original.name) && original.name != "E_TRAIN";
            // 4diac gave the ramp its `INIT` after this library.
            let events = (ports.events.iter())
                .filter(|event| original.name != "RampLimitFS" || !event.name.starts_with("INIT"));
            data.chain(events.map(|event| {
                format!("{} {} {:?}", event.name, event.is_input, is_exact.then(|| with(event)))
            }))
            .collect::<std::collections::BTreeSet<_>>()
        });
        assert_eq!(own, theirs, "{}", original.name);
    }
}

#[test]
fn blocks_without_an_original_body() {
    let cases = [
        ("ADD_4, IN1=1, IN2=2, IN3=3, IN4=SINT#4", "REQ", "OUT 10"),
        ("XOR_3, IN1=BYTE#1, IN2=WORD#16#100, IN3=3", "REQ", "OUT 16#102"),
        ("F_MUX_3, K=2, IN1='a', IN2='b', IN3='c'", "REQ", "OUT 'c'"),
        ("F_MUX_2_1, IN_1_1=INT#1, IN_2_1=DINT#70000", "EI2", "OUT_1 70000"),
        ("F_SEL_E_2, IN0=1, IN1=2", "REQ1", "OUT 2"),
        ("utils::F_SEL_E_2, IN1=1, IN2=2", "REQ1", "OUT 1"),
        ("F_LIMIT, MN=0, IN=12.5, MX=10", "REQ", "OUT 10.0"),
        ("F_ROL, IN=BYTE#16#81, N=1", "REQ", "OUT 3"),
        ("F_TRUNC, IN=-2.7", "REQ", "OUT -2"),
        ("F_MID, IN='abcdef', L=2, P=3", "REQ", "OUT 'cd'"),
        ("F_DIVTIME, IN1=T#1s, IN2=4", "REQ", "OUT T#250ms"),
        ("F_SUB_DT_DT, IN1=DT#2024-03-01-00:00:00, IN2=DT#2024-02-28-00:00:00", "REQ", "OUT T#2d"),
        ("E_MUX_3", "EI3", "K 2"),
        ("E_DEMUX_3, K=1", "EI", "EO2 fired 1"),
        ("APPEND_STRING_3, IN_1='n=', IN_2=5, IN_3=TRUE", "REQ", "OUT 'n=5TRUE'"),
        ("GET_AT_INDEX, IN_ARRAY=[4,5,6], INDEX=2", "REQ", "OUT 6"),
        ("GET_AT_INDEX, IN_ARRAY=[4,5,6], INDEX=3", "REQ", "QO FALSE"),
        ("SET_AT_INDEX, IN_ARRAY=[4,5], INDEX=0, VALUE=9", "REQ", "OUT_ARRAY [9,5]"),
        ("VALUES2ARRAY_2_LREAL, IN_1=1.5, IN_2=2", "REQ", "OUT [1.5,2.0]"),
        ("ARRAY2VALUES_3_INT, IN=[7,8,9]", "REQ", "OUT_3 9"),
        ("FB_CTU, CU=TRUE, PV=2", "REQ", "Q FALSE"),
        ("FB_TP, IN=TRUE, PT=T#1s", "REQ", "Q TRUE"),
        ("SPLIT_DWORD_INTO_WORDS, IN=16#ABCD0000", "REQ", "WORD_01 16#ABCD"),
        ("GetInstancePath", "REQ", "Path 'b23'"),
    ];
    let blocks: String =
        cases.iter().enumerate().map(|(n, (block, ..))| format!("b{n}: {block};")).collect();
    let script: String = cases
        .iter()
        .enumerate()
        .map(|(n, (_, event, expected))| format!("fire b{n}.{event}|expect b{n}.{expected}|"))
        .collect();
    folder()
        .with_type(&system(&blocks, ""))
        .script(". --virtual", &script)
        .succeeds()
        .says_nothing();
}

#[test]
fn blocks_that_keep_time() {
    let blocks = "on: FB_TON, IN=TRUE, PT=T#5ms; table: E_N_TABLE, DT=[T#1ms,T#2ms,T#3ms], N=2; user: User; out: E_TimeOut";
    let user = composite(
        "User",
        "GO -> LATE",
        " -> -> -> t: ATimeOut",
        "t: ATimeOut, DT=T#4ms",
        "GO > t.START; t.TimeOut > LATE",
    );
    let script = "fire on.REQ|fire table.START|fire user.GO|wait 3ms|fire on.REQ|print on.ET|count table.EO0|count table.EO1|count user.LATE|wait 9ms|fire on.REQ|print on.Q|count table.EO2|count user.LATE";
    let folder =
        folder().with_type(&user).with_type(&system(blocks, " | | user.t > out.TimeOutSocket"));
    folder.script(". --virtual", script).prints("on.ET = T#3ms|table.EO0 fired 1|table.EO1 fired 1|user.LATE fired 0|on.Q = TRUE|table.EO2 fired 0|user.LATE fired 1");
}

#[test]
fn the_csv_writer_writes_a_line_for_each_request() {
    let folder = folder()
        .with_type(&system("w: CSV_WRITER_2, QI=TRUE, FILE_NAME=log.csv, SD_1=1.5, SD_2='a'", ""));
    folder
        .script(". --virtual", "fire w.INIT|fire w.REQ|fire w.REQ|print w.STATUS")
        .prints("w.STATUS = 'OK'");
    assert_eq!(folder.read("log.csv"), "1.5; 'a'; \n1.5; 'a'; \n");
}
