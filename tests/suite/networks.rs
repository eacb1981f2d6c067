//! Connections, delivery, generic ports and systems.

use rtfmc::iec61499::library::Library;
use rtfmc::iec61499::network::{Network, select};
use rtfmc::source::{Disk, Sources};

use crate::support::xml::{composite, network, simple, structure, sub_application, system};
use crate::support::{EXACT, folder, row};

fn say(name: &str) -> String {
    format!("{name}: OUT_ANY_CONSOLE, QI=TRUE, LABEL={name}, IN=0;")
}

#[test]
fn delivery_is_depth_first_or_queued() {
    let folder = folder().with_type(&system(
        &format!("s: E_SPLIT; {}", ["a", "aa", "b", "c"].map(say).concat()),
        "s.EO1 > a.REQ; a.CNF > aa.REQ; s.EO1 > b.REQ; s.EO2 > c.REQ",
    ));
    for target in EXACT {
        folder
            .script(&format!(". {target}"), "fire s.EI")
            .prints("a = 0|aa = 0|b = 0|c = 0")
            .says("W0226");
        folder
            .script(&format!(". {target} --events queued"), "fire s.EI")
            .prints("a = 0|b = 0|c = 0|aa = 0");
    }
}

#[test]
fn a_loop_that_data_ends_runs_to_its_end() {
    let model = |back: &str, forth: &str| {
        folder().with_type(&system(
            "c: E_CTU, PV=5000; s: E_SWITCH",
            &format!("c.CUO > s.EI {forth}; s.EO0 > c.CU {back} | c.Q > s.G"),
        ))
    };
    for target in EXACT {
        model("", "")
            .script(&format!(". {target}"), "fire c.CU|print c.CV")
            .prints("c.CV = 5000")
            .says("c.CU -> c.CUO -> s.EI -> s.EO0 -> c.CU");
    }
    model("", "").rtfmc("check . --deny sync-cycle").exits(1);
    assert_eq!(model("@ sync", "@ sync").codes("."), "E0211");
    assert_eq!(model("@ async bound 5000", "").codes("."), "");
}

#[test]
fn cycles_are_found_port_by_port() {
    assert_eq!(folder().with_type(&system("c: E_CTU", "c.RO > c.CU")).codes("."), "");
}

#[test]
fn timing_comes_from_attributes_and_from_the_settings() {
    let source = crate::support::xml::block(
        "Source",
        "REQ -> IND @ async before 9ms",
        "",
        &crate::support::xml::chart("A; B: /IND", "A > B: REQ; B > A: 1", &[]),
    );
    let folder = folder().with_type(&source).with_type(&system(
        "r: E_RESTART; s: Source; a: E_T_FF; b: E_T_FF; c: E_T_FF",
        "r.COLD > s.REQ; s.IND > a.CLK; s.IND > b.CLK @ async after 5ms before 2ms; s.IND > c.CLK",
    ));
    let folder = folder.with("rtfm.toml", "[timing]\n\"s.IND -> c.CLK\" = \"pend before 1ms\"\n");
    let analysis = folder.analysis(".");
    assert_eq!(
        ["a.CLK", "b.CLK", "c.CLK"]
            .map(|task| row(&analysis, task)["deadline_ns"].as_u64().unwrap()),
        [9_000_000, 2_000_000, 1_000_000]
    );
    folder
        .script(
            ". --virtual",
            "wait 4999us|expect a.Q TRUE|expect b.Q FALSE|wait 1us|expect b.Q TRUE",
        )
        .succeeds();
    assert_eq!(
        folder
            .with(
                "rtfm.toml",
                "[timing]\n\"s.IND -> c.CLK\" = \"sync after 1ms\"\nabsent = \"wcet 1ms\""
            )
            .findings("."),
        ["W0227 rtfm.toml:3", "E0112 rtfm.toml:2"]
    );
}

#[test]
fn real_time_blocks_give_their_chains_deadlines() {
    let blocks = "r: E_RESTART; c: RT_E_CYCLE, DT=T#10ms, Deadline=T#4ms, WCET=T#1ms; k: RT_E_EC_COUPLER, QI=TRUE, Tmin=T#10ms, Deadline=T#8ms, WCET=T#2ms; n: E_CTU";
    let folder = folder()
        .with_type(&system(blocks, "r.COLD > k.INIT; r.COLD > c.START; c.EO > k.EI; k.EO > n.CU"));
    let analysis = folder.analysis(".");
    let times = |name| {
        ["deadline_ns", "period_ns", "wcet_ns"]
            .map(|field| row(&analysis, name)[field].as_u64().unwrap() / 1_000_000)
    };
    assert_eq!([times("c"), times("k.EO")], [[4, 10, 1], [8, 10, 2]]);
    folder.script(". --virtual", "wait 35ms|print n.CV").prints("n.CV = 3");
}

#[test]
fn timers_ignore_a_second_start_unless_they_restart() {
    let folder = folder().with_type(&system(
        "d: E_DELAY, DT=T#10ms; r: E_RDELAY, DT=T#10ms; s: E_DELAY, DT=T#10ms",
        "",
    ));
    let script = "fire d.START|fire r.START|fire s.START|wait 6ms|fire d.START|fire r.START|fire s.STOP|wait 6ms|count d.EO|count r.EO|wait 20ms|count d.EO|count r.EO|count s.EO";
    for target in EXACT {
        folder
            .script(&format!(". {target}"), script)
            .prints("d.EO fired 1|r.EO fired 0|d.EO fired 1|r.EO fired 1|s.EO fired 0");
    }
}

#[test]
fn a_parameter_holds_until_the_source_writes() {
    let folder =
        folder().with_type(&simple("Source", " -> OUT: INT = 7", "OUT := 9;")).with_type(&system(
            "s: Source; held: INT2INT, IN=5; plain: INT2INT",
            " | s.OUT > held.IN; s.OUT > plain.IN",
        ));
    let script = "fire held.REQ|fire plain.REQ|print held.OUT|print plain.OUT|fire s.REQ|fire held.REQ|print held.OUT";
    folder.script(". --virtual", script).prints("held.OUT = 5|plain.OUT = 7|held.OUT = 9");
}

#[test]
fn the_released_api_gives_each_feed_as_rust() {
    let model = system("s: INT2INT; wired: INT2INT; given: INT2INT, IN=5", " | s.OUT > wired.IN");
    let folder = folder().with("model.sys", model);
    let options = Default::default();
    let mut sources = Sources::new(Disk);
    let mut diagnostics = Default::default();
    let mut library =
        Library::at(&folder.path(""), &options, &mut sources, &mut diagnostics).unwrap();
    let file = library.open(&folder.path("model.sys")).unwrap();
    let selection = select(&file, &options, &mut library).unwrap();
    let network = Network::build(&selection, &[], &mut library).unwrap();
    let mut feeds: Vec<String> = (network.values.feeds.iter())
        .map(|(input, feed)| format!("{} = {}", network.data_path(*input), feed.value.rust))
        .collect();
    feeds.sort();
    assert_eq!(feeds, ["given.IN = 5i16", "wired.IN = s_data.out_1"]);
}

#[test]
fn a_composite_samples_at_its_boundary_and_a_sub_application_does_not() {
    let parts = (
        "LOAD(IN), GO -> CNF(OUT)",
        "IN: INT -> OUT: INT",
        "m: INT2INT",
        "GO > m.REQ; m.CNF > CNF | IN > m.IN; m.OUT > OUT",
    );
    let folder = folder()
        .with_type(&composite("C", parts.0, parts.1, parts.2, parts.3))
        .with_type(&sub_application("U", parts.0, parts.1, parts.2, parts.3))
        .with_type(&system("s: INT2INT, IN=4; c: C; u: U", " | s.OUT > c.IN; s.OUT > u.IN"));
    folder.script(". --virtual", "fire s.REQ|fire c.GO|fire u.GO|print c.OUT|print u.OUT|fire c.LOAD|fire c.GO|print c.OUT").prints("c.OUT = 0|u.OUT = 4|c.OUT = 4");
}

#[test]
fn generic_ports_get_their_types_even_on_a_loop() {
    let blocks = "a: F_ADD, IN2=INT#30000; b: F_ADD, IN2=DINT#100000; half: F_MUL, IN2=0.5; text: F_LEN, IN='abc'; small: USINT2USINT";
    let folder = folder().with_type(&system(blocks, "a.CNF > b.REQ; b.CNF > half.REQ; text.CNF > small.REQ | b.OUT > a.IN1; a.OUT > b.IN1; b.OUT > half.IN1; text.OUT > small.IN"));
    folder
        .script(
            ". --virtual",
            "fire a.REQ|fire a.REQ|print b.OUT|print half.OUT|fire text.REQ|print small.OUT",
        )
        .prints("b.OUT = 260000|half.OUT = 130000.0|small.OUT = 3")
        .says_nothing();
}

#[test]
fn structs_are_built_split_and_wired_by_member() {
    let blocks = "m: STRUCT_MUX, StructuredType:=Line, IN=(x:=3); d: STRUCT_DEMUX, StructuredType:=Line; x: DINT2DINT; mv: F_MOVE, DataType:=Point; get: GET_STRUCT_VALUE, member='OUT.y'; set: SET_STRUCT_VALUE, member=x, element_value=INT#8";
    let wires = "m.CNF > d.REQ; d.CNF > x.REQ; x.CNF > mv.REQ; mv.CNF > get.REQ; get.CNF > set.REQ | m.OUT > d.IN; d.IN.x > x.IN; m.OUT.IN.x > mv.IN.y; m.OUT > get.in_struct; mv.OUT > set.in_struct";
    let folder = folder()
        .with_type(&structure("Point", "x: INT; y: INT = 5"))
        .with_type(&structure("Line", "IN: Point; OUT: Point"))
        .with_type(&system(blocks, wires));
    folder.script(". --virtual", "fire m.REQ|print x.OUT|print mv.OUT|print get.output|print set.out_struct|print d.OUT.y").prints("x.OUT = 3|mv.OUT = (x:=0, y:=3)|get.output = 5|set.out_struct = (x:=8, y:=3)|d.OUT.y = 5");
}

#[test]
fn wrong_connections_are_named() {
    for (blocks, wires, codes) in [
        ("a: E_SR; b: E_SR", "a.EO > b.T", "E0206"),
        ("a: E_SR", "a.EO > nobody.S", "E0206"),
        ("a: E_SR; b: E_SR; c: E_SWITCH", " | a.Q > c.G; b.Q > c.G", "E0206"),
        ("a: TIME2TIME; b: INT2INT", " | a.OUT > b.IN", "E0206"),
        ("a: DINT2DINT; b: INT2INT", " | a.OUT > b.IN", "W0320"),
        ("a: F_ADD, IN1=T#1s, IN2=INT#1", "", "E0212"),
        ("a: F_NOT, IN=REAL#1.0", "", "E0206"),
        ("a: STRUCT_MUX", "", "E0212"),
        ("a: E_CTU, PV=-1", "", "E0302"),
        ("a: E_SR; a: E_SR", "", "E0101"),
        ("a: E_SR; A: E_SR", "", "W0014"),
    ] {
        assert_eq!(folder().with_type(&system(blocks, wires)).codes("."), codes, "{blocks}");
    }
}

#[test]
fn all_missing_types_are_in_one_error() {
    let found = folder()
        .with_type(&simple("T", "A: Shape -> ", ""))
        .with_type(&system("a: Pump; b: Valve; c: Pump; d: T", "a.EO > b.EI"))
        .diagnostics("S.sys");
    assert_eq!(
        found.iter().map(|found| &found["message"]).collect::<Vec<_>>(),
        ["3 types are missing: `Pump`, `Valve`, `Shape`"]
    );
}

#[test]
fn a_device_is_its_resources_and_what_is_mapped_to_them() {
    let application = network(&format!("{}{}{}", say("a"), say("b"), say("c")), "a.CNF > b.REQ");
    let device = |name: &str, own: &str, start: &str| {
        format!(
            "<Device Name=\"{name}\"><Resource Name=\"R\" Type=\"EMB_RES\"><FBNetwork>{}</FBNetwork></Resource></Device>",
            network(own, &format!("START.COLD > {start}.REQ"))
        )
    };
    let mappings = r#"<Mapping From="App.a" To="New.R"/><Mapping From="App.b" To="New.R"/><Mapping From="App.c" To="Old.R.c"/>"#;
    let xml = format!(
        "<System Name=\"S\"><Application Name=\"App\"><SubAppNetwork>{application}</SubAppNetwork></Application>{}{}{mappings}</System>",
        device("New", "", "App.a"),
        device("Old", &say("c"), "c")
    );
    let folder = folder().with_type(&xml);
    folder.rtfmc("run . --virtual --device New").prints("a = 0|b = 0").says_nothing();
    folder.rtfmc("run . --virtual --device Old").prints("c = 0").says_nothing();
    folder.script(". --virtual --app App", "fire b.REQ").prints("b = 0");
    folder.rtfmc("run . --virtual").prints("[New] a = 0|[New] b = 0|[Old] c = 0");
    folder.rtfmc("run . --device Other").exits(1).says("devices: New, Old");
}
