//! What 4diac 3.0 added to its library or mended in it, by example.

use crate::support::xml::{block, constants, packaged, simple, structure, system};
use crate::support::{folder, row};

/// Runs all cases in one program. A case is a block with its parameters, and a script that calls it `@`.
fn run(cases: &[(&str, &str)]) {
    let numbered = || cases.iter().enumerate();
    let blocks: String = numbered().map(|(n, (block, _))| format!("b{n}: {block};")).collect();
    let script: String =
        numbered().map(|(n, (_, script))| script.replace('@', &format!("b{n}")) + "|").collect();
    let folder = folder().unoptimised().with_type(&system(&blocks, ""));
    folder.script(". --virtual", &script).succeeds().says_nothing();
}

#[test]
fn each_gives_its_documented_results() {
    run(&[
        (
            "iec61499::events::timers::E_TOF, PT=T#5ms",
            "set @.IN TRUE|fire @.REQ|fire @.R|fire @.REQ|expect @.Q FALSE|set @.IN FALSE|fire @.REQ
            set @.IN TRUE|fire @.REQ|set @.IN FALSE|fire @.REQ|wait 4ms|expect @.Q TRUE|wait 2ms|expect @.Q FALSE",
        ),
        (
            "iec61499::events::timers::E_TONOF, PT_ON=T#5ms, PT_OFF=T#2ms",
            "set @.IN TRUE|fire @.REQ|fire @.R|fire @.REQ|wait 9ms|expect @.Q FALSE|set @.IN FALSE|fire @.REQ
            set @.IN TRUE|fire @.REQ|wait 6ms|expect @.Q TRUE|set @.IN FALSE|fire @.REQ|wait 3ms|expect @.Q FALSE",
        ),
        (
            "eclipse4diac::signalprocessing::DualHysteresis, QI=TRUE, DEAD=-0.1, INPUT=0.6",
            "fire @.INIT|fire @.REQ|fire @.REQ|expect @.DO_UP FALSE",
        ),
        ("F_ANY_AS_STRING, IN=T#5ms", "fire @.REQ|expect @.OUT 'T#5ms'"),
        ("F_TO_BIG_ENDIAN, IN=WORD#16#1234", "fire @.REQ|expect @.OUT 16#3412"),
        ("F_IS_VALID_BCD, IN=BYTE#16#19", "fire @.REQ|expect @.OUT TRUE"),
        (
            "E_CYCLE, DT=T#10ms",
            "fire @.START|wait 15ms|set @.DT T#100ms|fire @.START|wait 85ms|expect @.EO fired 10
            fire @.STOP|fire @.START|wait 250ms|expect @.EO fired 12|fire @.STOP",
        ),
        (
            "RT_E_CYCLE, DT=T#10ms",
            "fire @.START|set @.DT T#1s|fire @.START|wait 35ms|expect @.EO fired 3|fire @.STOP",
        ),
        (
            "iec61499::events::timers::E_TP, PT=T#100ms, IN=TRUE",
            "fire @.REQ|expect @.Q TRUE|wait 150ms|fire @.REQ|expect @.Q FALSE|expect @.CNF fired 2",
        ),
        (
            "E_PULSE_RETRIG, PT=T#10ms",
            "fire @.REQ|wait 8ms|fire @.REQ|wait 8ms|expect @.Q TRUE|wait 3ms|expect @.CNF fired 2",
        ),
        (
            "E_BLINK_TRAIN, TIMELOW=T#3ms, TIMEHIGH=T#2ms, N=2",
            "fire @.START|wait 4ms|expect @.OUT FALSE|wait 2ms|expect @.OUT TRUE|wait 50ms|expect @.CNF fired 4",
        ),
        (
            "SoftPWM, PeriodeTime=T#10ms",
            "set @.QI TRUE|set @.DutyCycle 30|fire @.REQ|wait 2ms|expect @.QO TRUE|set @.DutyCycle 80|fire @.REQ
            wait 2ms|expect @.QO FALSE|wait 13ms|expect @.QO TRUE|wait 2ms|expect @.QO FALSE
            set @.DutyCycle 100|fire @.REQ|wait 50ms|expect @.QO TRUE|expect @.CNF fired 7
            set @.DutyCycle 101|fire @.REQ|expect @.QO FALSE",
        ),
        (
            "E_D_FF_ANY_TMIN, Tmin=T#10ms",
            "fire @.INIT|set @.D 1|fire @.CLK|set @.D 2|fire @.CLK|set @.D 3|fire @.CLK|expect @.EO fired 1
            wait 50ms|expect @.EO fired 2|expect @.Q 3",
        ),
        ("E_D_FF_TMIN, Tmin=T#1ms, D=TRUE", "fire @.CLK|expect @.EO fired 0|fire @.INIT|expect @.EO fired 1"),
        ("FB_TON_LTIME, IN=TRUE, PT=LT#5ms", "fire @.REQ|wait 9ms|fire @.REQ|expect @.ET LT#5ms|expect @.Q TRUE"),
        ("FB_TP_LTIME, IN=TRUE, PT=LT#5ms", "fire @.REQ|wait 3ms|fire @.REQ|expect @.ET LT#3ms|expect @.Q TRUE"),
        ("FB_TOF_LTIME, PT=LT#5ms", "set @.IN TRUE|fire @.REQ|set @.IN FALSE|fire @.REQ|wait 6ms|fire @.REQ|expect @.Q FALSE"),
        ("E_D_FF_ANY", "set @.D 0|fire @.CLK|set @.D 5|fire @.CLK|fire @.CLK|expect @.EO fired 1|expect @.Q 5"),
        ("E_MOVE, IN='a'", "fire @.REQ|fire @.REQ|expect @.CNF fired 1|expect @.OUT 'a'"),
        ("E_D_FF_2, D2=TRUE", "fire @.CLK|fire @.CLK|expect @.EO fired 1|expect @.Q2 TRUE"),
        ("E_D_FF_ANY_2, D1=INT#0, D2='x'", "fire @.CLK|fire @.CLK|expect @.EO fired 1|expect @.Q2 'x'"),
        ("E_PERMIT_2, PERMIT=TRUE", "fire @.EI2|expect @.EO1 fired 0|expect @.EO2 fired 1"),
        ("E_SELECT_2, G=TRUE", "fire @.EI1_0|fire @.EI1_1|expect @.EO1 fired 1"),
        ("E_SWITCH_2, G=TRUE", "fire @.EI0|expect @.EO0_0 fired 0|expect @.EO0_1 fired 1"),
        ("RampLimitFS, VAL_ZERO=3, VAL_FULL=15, FAST=10, SLOW=20", "fire @.UP_FAST|expect @.OUT 10|fire @.DOWN_SLOW|expect @.OUT 3"),
        ("RampLimitFS, VAL_FULL=15, FAST=20", "fire @.INIT|expect @.INITO fired 1|fire @.UP_FAST|expect @.OUT 15"),
        ("RangeBasedPulse, DIST_IN=11, DIST_OFF=2, DIST_HIGH=3, DIST_LOW=7", "fire @.REQ|expect @.Q TRUE"),
        ("PT1, T1=1.5, Timestep=T#500ms", "set @.IN 4.0|fire @.REQ|set @.IN 8.0|fire @.REQ|expect @.OUT 5.0|fire @.RESET|fire @.REQ|expect @.OUT 8.0"),
        (
            "MovingAverage, WINDOW=2",
            "set @.IN 2.0|fire @.REQ|set @.IN 4.0|fire @.REQ|expect @.OUT 3.0|set @.IN 10.0|fire @.REQ|expect @.OUT 7.0
            fire @.RESET|fire @.REQ|expect @.OUT 10.0",
        ),
        (
            "PI, QI=TRUE, SET_POINT=20.0, KP=2.0, TN=1.0, Timestep=T#500ms",
            "fire @.REQ|expect @.CNF fired 0|fire @.INIT|fire @.REQ|expect @.OUT 60.0|fire @.REQ|fire @.REQ|fire @.REQ
            expect @.OUT 100.0|set @.ACTUAL 0.0|fire @.REQ|set @.ACTUAL 20.0|fire @.REQ|expect @.OUT 60.0",
        ),
        (
            "eclipse4diac::controlengineering::PID, QI=TRUE, SET_POINT=20.0, KP=2.0, TV=0.25, Timestep=T#500ms",
            "set @.ACTUAL 0.0|fire @.INIT|set @.ACTUAL 4.0|fire @.REQ|expect @.OUT 28.0|expect @.STATUS 'PID Active'",
        ),
        ("F_GT_3, IN1=3, IN2=2, IN3=2", "fire @.REQ|expect @.OUT FALSE"),
        ("F_MAX_3, IN1=3, IN2=7, IN3=2", "fire @.REQ|expect @.OUT 7"),
        ("F_CONCAT_3, IN1='a', IN2='b', IN3='c'", "fire @.REQ|expect @.OUT 'abc'"),
        ("F_OR_3, IN1=BYTE#1, IN2=2, IN3=8", "fire @.REQ|expect @.OUT 11"),
        ("XOR_3_BOOL, IN3=TRUE", "fire @.REQ|expect @.OUT TRUE"),
        ("F_ATAN2, Y=0.0, X=1.0", "fire @.REQ|expect @.OUT 0.0"),
        ("F_DAY_OF_WEEK, IN=D#2024-02-29", "fire @.REQ|expect @.OUT 4"),
        ("F_CONCAT_DATE, YEAR=2024, MONTH=2, DAY=29", "fire @.REQ|expect @.OUT D#2024-02-29"),
        ("F_CONCAT_TOD, HOUR=1, MINUTE=2, SECOND=3, MILLISECOND=0", "fire @.REQ|expect @.OUT TOD#01:02:03"),
        ("F_CONCAT_LDT, YEAR=2024, MONTH=2, DAY=29, HOUR=1", "fire @.REQ|expect @.OUT LDT#2024-02-29-01:00:00"),
        ("F_CONCAT_LDATE_LTOD, IN1=LDATE#2024-02-29, IN2=LTOD#01:00:00", "fire @.REQ|expect @.OUT LDT#2024-02-29-01:00:00"),
        ("F_SPLIT_DATE, IN=D#2024-02-29", "fire @.REQ|expect @.DAY 29"),
        ("F_SPLIT_LTOD, IN=LTOD#01:02:03.004", "fire @.REQ|expect @.MILLISECOND 4"),
        ("F_SPLIT_DT, IN=DT#2024-02-29-01:02:03", "fire @.REQ|expect @.YEAR 2024|expect @.MINUTE 2"),
    ]);
}

#[test]
fn generic_ports_take_arrays_structs_and_constants() {
    let imports = ["eclipse4diac::signalprocessing::FIELDBUS_SIGNAL::NOT_AVAILABLE_LWM"];
    let limits = simple(
        "Limits",
        " -> Long: LWORD; Short: WORD; Old: WORD; Spot: Point",
        "Long := NOT_AVAILABLE_LWM; Short := FIELDBUS_SIGNAL::VALID_SIGNAL_W; Old := FIELDBUS_VALID_SIGNAL_W; Spot.x := 2;",
    );
    let blocks = "table: eclipse4diac::convert::providers::PROVIDE_ARR_0008_INT, D1=[1,2,3,4,5,6,7,8];
        length: F_LEN_ARRAY; low: F_LOWER_BOUND; high: F_UPPER_BOUND, DIM=1; at: GET_AT_INDEX, INDEX=2;
        limits: Limits; latch: E_D_FF_ANY; small: E_D_FF_ANY, D=SINT#5; wide: DINT2DINT; narrow: SINT2SINT";
    let connections =
        "table.INITO > length.REQ; length.CNF > low.REQ; low.CNF > high.REQ; high.CNF > at.REQ;
        limits.CNF > latch.CLK; at.CNF > small.CLK; small.EO > wide.REQ; small.EO > narrow.REQ
        | table.D1 > length.ARR; length.ARR > low.ARR; table.D1 > high.ARR; table.D1 > at.IN_ARRAY;
        limits.Spot > latch.D; small.Q > wide.IN; small.Q > narrow.IN";
    let script = "fire table.INIT|expect length.OUT 8|expect low.OUT 0|expect high.OUT 7|expect at.OUT 3
        expect wide.OUT 5|expect narrow.OUT 5|fire limits.REQ|fire limits.REQ|expect latch.EO fired 1
        expect limits.Long 16#FFFFFFFFFFFFFFFF|expect limits.Short 16#FAFF|expect limits.Old 16#FAFF";
    let folder = folder()
        .unoptimised()
        .with_type(&structure("Point", "x: INT; y: INT"))
        .with_type(&packaged(&limits, "plant", &imports))
        .with_type(&system(blocks, connections));
    folder.script("S.sys --virtual", script).succeeds().says_nothing();
}

#[test]
fn the_short_names_of_constants_need_an_import() {
    let user = simple("User", " -> X: BYTE", "X := ENABLED;");
    assert_eq!(folder().with_type(&user).codes("User.fbt"), "E0102");
    let own = packaged(&constants("Modes", "ENABLED: STRING = 'on'"), "plant", &[]);
    let user = simple("User", " -> X: STRING", "X := ENABLED;");
    assert_eq!(folder().with_type(&user).with_type(&own).codes("User.fbt"), "");
}

#[test]
fn a_missing_import_is_called_what_it_is() {
    let check = |code: &str| {
        let imports = ["plant::signals::LIMITS::NO_READING", "plant::Smooth"];
        let gauge = packaged(&simple("Gauge", " -> Raw: WORD", code), "plant", &imports);
        folder().with_type(&gauge).rtfmc("check Gauge.fbt").exits(1)
    };
    check("Raw := NO_READING;")
        .says("the constant `NO_READING` is missing")
        .says("file of `plant::signals::LIMITS`");
    check("Raw := Smooth(Raw);").says("the function `Smooth` is missing");
    check("Raw := NO_READING; Raw := Smooth(Raw);").says("1 function and 1 constant are missing");
}

#[test]
fn a_common_name_is_built_in_only_for_the_package_of_4diac() {
    let interface = block("PID", "REQ -> CNF", " -> ", "");
    let codes = |name: &str, interface: &str| {
        let model = system(&format!("b: {name}"), "");
        folder().with_type(interface).with_type(&model).codes("S.sys")
    };
    assert_eq!(codes("PID", &interface), "E0204");
    assert_eq!(codes("vendor::PT1", &interface), "E0203");
    let copy = packaged(&interface, "eclipse4diac::controlengineering", &[]);
    assert_eq!(codes("eclipse4diac::controlengineering::PID", &copy), "");
}

#[test]
fn only_a_block_that_needs_its_init_is_warned_of() {
    let codes = |block: &str, event: &str| {
        let blocks = format!("boot: E_RESTART; b: {block}");
        folder().with_type(&system(&blocks, &format!("boot.COLD > b.{event}"))).codes("S.sys")
    };
    assert_eq!(codes("RampLimitFS", "UP_FAST"), "");
    assert_eq!(codes("E_TMIN, Tmin=T#1ms", "EI"), "W0231");
}

#[test]
fn the_timers_state_their_least_intervals() {
    let blocks = "boot: E_RESTART; blink: E_BLINK, TIMELOW=T#30ms, TIMEHIGH=T#20ms; gate: E_TMIN, Tmin=T#7ms;
        pwm: SoftPWM, QI=TRUE, PeriodeTime=T#10ms, DutyCycle=50";
    let connections =
        "boot.COLD > gate.INIT; boot.COLD > blink.START; boot.COLD > pwm.REQ; blink.CNF > gate.EI";
    let analysis = folder().with_type(&system(blocks, connections)).analysis("S.sys");
    for (task, milliseconds) in
        [("blink.RISE", 30), ("blink.FALL", 20), ("gate", 7), ("pwm.RISE", 10)]
    {
        assert_eq!(row(&analysis, task)["period_ns"], milliseconds * 1_000_000, "{task}");
    }
}
