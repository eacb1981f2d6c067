//! What the networks of 4diac 3.0 rely on: `E_TRIG`, `IE`, generic classes and VarConfig.

use crate::support::xml::{
    adapter, block, composite, mapped_system, network, simple, sub_application, system,
};
use crate::support::{Folder, folder};

/// The same type, with this event of the type `ty`.
fn typed(xml: &str, event: &str, ty: &str) -> String {
    let tag = format!("<Event Name=\"{event}\"");
    xml.replace(&tag, &format!("{tag} Type=\"{ty}\""))
}

/// `Unit` counts its `REQ`s, which are of the type `EInit`.
fn with_unit() -> Folder {
    let unit = simple("Unit", "-> N: INT", "N := N + 1;");
    folder().with_type(&typed(&unit, "REQ", "EInit"))
}

/// A system whose first device's resource has an `E_TRIG` at its cold start.
fn triggered(system: &str) -> String {
    let inner = network("init: iec61499::events::E_TRIG", "START.COLD > init.REQ");
    let resource = format!("Type=\"EMB_RES\"><FBNetwork>{inner}</FBNetwork></Resource>");
    system.replacen("Type=\"EMB_RES\"/>", &resource, 1)
}

fn generic(name: &str, class: &str, events: &str, data: &str) -> String {
    let attribute =
        format!("<Attribute Name=\"eclipse4diac::core::GenericClassName\" Value=\"'{class}'\"/>");
    block(name, events, data, &attribute)
}

#[test]
fn a_trigger_fires_what_is_unconnected_and_outside_composites() {
    let blocks = "boot: E_RESTART; trig: E_TRIG, EVENTTYPE='EInit'; never: E_SPLIT; \
        first: Unit; wired: Unit; open: Part; fed: Part; shut: Shut; plain: E_CTU, PV=9; \
        lamp: QX, QI=TRUE, PARAMS='LED1', OUT=TRUE; after: INT2INT; \
        key: IE, QI=TRUE, PARAMS='P0.4'; presses: E_CTU, PV=9";
    let connections = "boot.COLD > trig.REQ; never.EO1 > wired.REQ; never.EO2 > fed.GO; \
        first.CNF > lamp.REQ; trig.CNF > after.REQ; key.IND > presses.CU | open.N > after.IN";
    let part = sub_application("Part", "GO ->", "-> N: INT", "u: Unit", "GO > u.REQ | u.N > N");
    let script = "print first.N|print wired.N|print open.u.N|print fed.u.N|print shut.u.N|\
        print plain.CV|print LED1|print after.OUT|count trig.CNF|\
        set P0.4 FALSE|print presses.CV|set P0.4 TRUE|set P0.4 FALSE|set P0.4 TRUE|print presses.CV";
    with_unit()
        .with_type(&part)
        .with_type(&composite("Shut", "GO ->", "", "u: Unit", ""))
        .with_type(&system(blocks, connections))
        .script("S.sys --virtual", script)
        .prints(
            "first.N = 1|wired.N = 0|open.u.N = 1|fed.u.N = 0|shut.u.N = 0|plain.CV = 0|\
             LED1 = TRUE|after.OUT = 1|trig.CNF fired 1|presses.CV = 0|presses.CV = 2",
        );
}

#[test]
fn a_trigger_stays_in_its_resource() {
    let model = mapped_system("near: Unit; far: Unit", "", "A: near; B: far");
    let one_device = triggered(&model)
        .replace("</Device>\n<Device Name=\"B\"><Resource Name=\"R\"", "<Resource Name=\"Q\"")
        .replace("To=\"B.R\"", "To=\"A.Q\"");
    let ran = with_unit().with_type(&one_device).rtfmc("check S.sys").succeeds();
    ran.says("no event can reach `App.far`\n");
}

#[test]
fn a_trigger_in_an_application_makes_no_message_to_another_device() {
    let blocks = "boot: E_RESTART; trig: E_TRIG; near: Unit; far: Unit; count: E_CTU";
    let connections = "boot.COLD > trig.REQ; near.CNF > count.CU";
    let model = mapped_system(blocks, connections, "A: boot trig near; B: far count");
    let ran = with_unit().with_type(&model).rtfmc("check S.sys --device B").succeeds();
    ran.says("no event can reach `App.far`\n");
}

#[test]
fn a_part_by_itself_has_the_trigger_of_the_projects_resources() {
    let exercise = sub_application("Exercise", "", "", "u: Unit", "");
    let model = mapped_system("e: Exercise", "", "A: e");
    let folder = with_unit().with_type(&exercise).with_type(&triggered(&model));
    folder.script("Exercise.sub --virtual", "print u.N").prints("u.N = 1");
    folder.script("S.sys --app App --virtual", "print u.N").prints("u.N = 1");
    folder.with_type(&model).script("Exercise.sub --virtual", "print u.N").prints("u.N = 0");
}

#[test]
fn a_trigger_needs_a_constant_type_that_some_event_has() {
    let with = |blocks: &str, data: &str| {
        let blocks = format!("boot: E_RESTART; u: Unit; {blocks}");
        let connections = format!("boot.COLD > trig.REQ; {data}");
        with_unit().with_type(&system(&blocks, &connections)).rtfmc("check S.sys")
    };
    with("trig: E_TRIG", "").succeeds().says_nothing();
    with("trig: E_TRIG, EVENTTYPE='Einit'", "").succeeds().says("has the type 'Einit'");
    with("trig: E_TRIG; s: STRING2STRING", "| s.OUT > trig.EVENTTYPE")
        .exits(1)
        .says("the `EVENTTYPE` of `trig` is not a constant");
}

#[test]
fn a_generic_class_gives_an_interface_its_behaviour() {
    let source =
        composite("Source", "GO(V) ->", "V: INT -> -> -> p: AI", "", "GO > p.E1 | V > p.D1");
    let sink =
        composite("Sink", "-> GOT(V)", "-> V: INT -> -> -> s: AI", "", "s.E1 > GOT | s.D1 > V");
    let one_to_two = "-> -> -> OUT1: AI; OUT2: AI -> IN: AI";
    let two_to_one = "-> -> -> OUT: AI -> IN1: AI; IN2: AI";
    let indexed = |data: &str| format!("K: UINT {data}");
    let blocks = "a: Source; b: Source; split: Split; add: Add; mux: Mux; demux: Demux; \
        sum: Sink; left: Sink; right: Sink; fork: Split; all: Sum, IN1=100, IN2=20, IN3=3";
    let connections = "| | a.p > split.IN; b.p > fork.IN; split.OUT1 > add.IN1; fork.OUT1 > add.IN2; \
        add.OUT > sum.s; split.OUT2 > mux.IN1; fork.OUT2 > mux.IN2; mux.OUT > demux.IN; \
        demux.OUT1 > left.s; demux.OUT2 > right.s";
    let three = "IN1: SINT; IN2: SINT; IN3: SINT -> OUT: SINT";
    let script = "set a.V 5|fire a.GO|set b.V 7|fire b.GO|print sum.V|print left.V|\
        set mux.K 1|fire mux.REQ|print left.V|count right.GOT|\
        set demux.K 1|fire demux.REQ|set b.V 9|fire b.GO|print left.V|print right.V|\
        fire all.REQ|print all.OUT";
    folder()
        .with_type(&adapter("AI", "-> E1(D1)", "-> D1: INT"))
        .with_type(&source)
        .with_type(&sink)
        .with_type(&generic("Split", "GEN_AI_SPLIT", "", one_to_two))
        .with_type(&generic("Add", "GEN_AI_ADD", "", two_to_one))
        .with_type(&generic("Mux", "GEN_AI_MUX", "REQ(K) -> CNF", &indexed(two_to_one)))
        .with_type(&generic("Demux", "GEN_AI_DEMUX", "REQ(K) -> CNF", &indexed(one_to_two)))
        .with_type(&generic("Sum", "GEN_ADD", "REQ(IN1 IN2 IN3) -> CNF(OUT)", three))
        .with_type(&system(blocks, connections))
        .script("S.sys --virtual", script)
        .prints(
            "sum.V = 12|left.V = 5|left.V = 7|right.GOT fired 0|left.V = 7|right.V = 9|all.OUT = 123",
        );
}

#[test]
fn a_generic_class_is_only_for_its_own_ports() {
    let codes = |class: &str, events: &str, data: &str| {
        let folder = folder().with_type(&generic("T", class, events, data));
        folder.with_type(&system("t: T", "")).codes("S.sys")
    };
    let link = "INIT(QI ID), REQ(QI SD_1 SD_2) -> INITO(QO STATUS), CNF(QO STATUS RD_1)";
    let values =
        "QI: BOOL; ID: WSTRING; SD_1: INT; SD_2: INT -> QO: BOOL; STATUS: WSTRING; RD_1: INT";
    assert_eq!(codes("GEN_CLIENT", link, values), "");
    assert_eq!(codes("GEN_AND", link, values), "E0204");
    assert_eq!(codes("GEN_LOG", "REQ -> CNF", ""), "E0204");
    let alone = folder().with_type(&generic("T", "GEN_E_SPLIT", "EI -> EO1, EO2, EO3", ""));
    alone.rtfmc("build T.fbt --emit rust -o out").succeeds();
}

#[test]
fn an_instance_gives_parameters_to_the_blocks_inside_it() {
    let stage = sub_application("Stage", "", "", "gain: INT2INT, IN=1", "");
    let line = sub_application("Line", "", "", "x: Stage, gain.IN=2; y: Stage, gain.IN=3", "");
    let folder = folder().with_type(&stage).with_type(&line);
    let folder = folder.with_type(&system("a: Stage; b: Line, y.gain.IN=4", ""));
    let script = ["a", "b.x", "b.y"].map(|at| format!("fire {at}.gain.REQ|print {at}.gain.OUT"));
    folder
        .script("S.sys --virtual", &script.join("|"))
        .prints("a.gain.OUT = 1|b.x.gain.OUT = 2|b.y.gain.OUT = 4");
    let wrong = folder.with_type(&system("a: Stage, gain.INN=7", ""));
    wrong.rtfmc("check S.sys").exits(1).says("has no input `INN`");
}

#[test]
fn an_array_of_any_length_takes_its_bounds_from_its_parameter() {
    let text = "VAR_TEMP i: DINT; END_VAR \
        FOR i := LOWER_BOUND(A, 1) TO UPPER_BOUND(A, 1) DO S := S + A[i]; END_FOR; \
        S := S + B[UPPER_BOUND(B, 1), UPPER_BOUND(B, 2)];";
    let sum = simple("Sum", "A: ARRAY[*] OF INT; B: ARRAY[*,*] OF SINT -> S: INT", text);
    folder()
        .with_type(&sum)
        .with_type(&system("p: Sum, A=[5,2(6)], B=[[1,2],[3,100]]", ""))
        .script("S.sys --virtual", "fire p.REQ|print p.S")
        .prints("p.S = 117");
}

#[test]
fn an_event_input_follows_a_variable() {
    let blocks = "boot: E_RESTART; trig: E_TRIG; key: IE, QI=TRUE, PARAMS='button'; n: E_CTU";
    let settings = "io = { period = '10ms', variables.button = { type = 'BOOL', input = 'P0.4' } }";
    let press = "set io.button TRUE|wait 50ms|set io.button FALSE|wait 50ms";
    folder()
        .with_type(&system(blocks, "boot.COLD > trig.REQ; key.IND > n.CU"))
        .with("rtfm.toml", settings)
        .script("S.sys --virtual", &format!("set io.button FALSE|{press}|{press}|count key.IND"))
        .prints("key.IND fired 2");
}

#[test]
fn a_wide_input_or_output_without_a_process_image_can_stand_in() {
    let blocks = "boot: E_RESTART; trig: E_TRIG; \
        level: ID, QI=TRUE, PARAMS='1.2'; valve: QD, QI=TRUE, PARAMS='2.1'";
    let connections = "boot.COLD > trig.REQ; level.IND > valve.REQ | level.IN > valve.OUT";
    let folder = folder().with_type(&system(blocks, connections));
    folder.rtfmc("check S.sys").exits(1).says("`--stand-ins` simulates");
    let script = "print level.QO|set level.IN 16#2A|fire level.IND|expect valve.OUT 16#2A";
    folder
        .script("S.sys --virtual --stand-ins", script)
        .prints("level.QO = TRUE")
        .says("block `ID` (has no variable): level");
}
