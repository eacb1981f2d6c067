//! Simulated pins do what the board's do, and a program is told of what they cannot.

use super::script_findings;
use crate::support::xml::system;
use crate::support::{EXACT, core, folder};

#[test]
fn an_input_starts_high() {
    let folder = folder().with_type(&system(
        "Start: E_RESTART; Button: IX, QI=TRUE, PARAMS='!P2.10'; Motor: QX, QI=TRUE, PARAMS='P1.18'",
        "Start.COLD > Button.INIT; Button.INITO > Motor.INIT; Button.IND > Motor.REQ
        | Button.IN > Motor.OUT",
    ));
    let script =
        "print P2.10|set P2.10 1|expect Button.IND fired 0|set P2.10 FALSE|expect P1.18 TRUE";
    for target in EXACT {
        folder.script(&format!(". {target}"), script).prints("P2.10 = TRUE").says_nothing();
    }
}

#[test]
fn the_simulated_pins_can_be_another_boards() {
    let folder = folder().with_type(&system(
        "Start: E_RESTART; Button: IX, QI=TRUE, PARAMS='LED1'; Motor: QX, QI=TRUE, PARAMS='P1.18'",
        "Start.COLD > Button.INIT; Button.INITO > Motor.INIT; Button.IND > Motor.REQ
        | Button.IN > Motor.OUT",
    ));
    let script = "set P0.22 FALSE|set LED1 TRUE|expect Button.IND fired 2|print P1.18";
    folder.script(". --virtual --pins lpc1769", script).prints("P1.18 = TRUE");
    folder.rtfmc("check .").exits(1).says("cannot interrupt");
    folder.rtfmc("check . --target lpc1768 --pins lpc1769").exits(2).says("--pins goes with");
}

#[test]
fn a_pin_has_only_the_functions_of_the_board() {
    let folder = core(
        r#"#> use rtfm::{Pin, io};
        fn pin(port: u8, bit: u8) -> Pin { Pin::new(port, bit) } <#
        Task Look() { #>
            println!("{} {}", io::read(pin(0, 9)), io::read(pin(0, 27)));
            println!("{:X} {:X}", io::read_analog(pin(0, 23)), io::read_analog(pin(0, 24)));
        <# }
        Reset { #>
            io::pwm_output(pin(0, 5)); io::write_pwm(pin(0, 5), 100);
            io::pwm_output(pin(2, 0)); io::write_pwm(pin(2, 0), 100);
            io::write_pwm(pin(2, 1), 100);
            io::write(pin(0, 6), false);
            io::output(pin(0, 7)); io::input(pin(0, 7)); io::write(pin(0, 7), false);
            io::analog_input(pin(0, 23));
        <# }"#,
    );
    let script = "set P0.23 TRUE|set P0.24 16#8000|fire Look|print P0.5|print P2.0|print P2.1|print P0.6|print P0.7";
    let printed = "true false|FFF0 0|P0.5 = TRUE|P2.0 = 16#64|P2.1 = TRUE|P0.6 = TRUE|P0.7 = TRUE";
    for target in EXACT {
        let ran = folder
            .script(&format!("m.core {target}"), script)
            .prints(printed)
            .says("fault: `write_pwm` did nothing on P0.5, which has no PWM")
            .says("fault: `write_pwm` did nothing on P2.1")
            .says("fault: `write` did nothing on P0.6")
            .says("fault: `read_analog` did nothing on P0.24");
        assert_eq!(ran.err.matches("fault:").count(), 4, "{}", ran.err);
    }
    folder.script("m.core --virtual --deny faults", script).exits(1);
}

/// A speed controller, with its encoder's pin and ISR, and its motor's pin.
fn controller(encoder: &str, vector: &str, motor: &str) -> String {
    format!(
        "#> const ENC: rtfm::Pin = rtfm::Pin::new({encoder});
        const PWM: rtfm::Pin = rtfm::Pin::new({motor}); <#
        ISR {vector} before 20us min 100us {{ #> rtfm::io::take_edge(ENC); <# }}
        Task Control() {{ #> rtfm::io::write_pwm(PWM, 9); <# async after 1ms Control(); }}
        Reset {{ #> rtfm::io::input(ENC); rtfm::io::watch(ENC); rtfm::io::pwm_output(PWM); <#
            async Control(); }}"
    )
}

#[test]
fn a_program_is_told_what_its_pins_cannot_do() {
    let reset = |rust: &str| format!("#> use rtfm::{{Pin, io}}; <# Reset {{ #> {rust} <# }}");
    for (program, message) in [
        (controller("0, 4", "EINT3", "0, 5"), "P0.5 has no PWM"),
        (controller("1, 4", "EINT3", "2, 0"), "P1.4 cannot interrupt"),
        (controller("0, 4", "EINT0", "2, 0"), "raise `EINT3`, which has no ISR"),
        (reset("io::analog_input(Pin::new(0, 4).inverted());"), "P0.4 has no ADC"),
        (
            reset("const A: Pin = rtfm::LED1; const B: Pin = A; io::read_analog(B);"),
            "P1.18 has no ADC",
        ),
        (reset("use rtfm::io::*; pwm_output(Pin::new(0, 5));"), "P0.5 has no PWM"),
        (reset("io::write(rtfm::LED2, true); io::output(rtfm::LED1);"), "never given to `output`"),
        (reset("io::read_analog(Pin::new(0, 23));"), "never given to `analog_input`"),
        (reset("io::input(Pin::new(1, 2));"), "the chip has no free pin P1.2"),
        (reset("io::watch(Pin::new(0, 4));") + "ISR EINT3 { }", "nothing takes the edges of P0.4"),
        (reset("io::pwm_output(rtfm::LED1); io::pwm_output(Pin::new(2, 0));"), "one PWM channel"),
    ] {
        let found = core(&program).diagnostics("m.core");
        let [only] = &found[..] else { panic!("{program}: {found:?}") };
        assert_eq!(only["code"], "W0132");
        assert!(only["message"].as_str().unwrap().contains(message), "{only}");
    }
    for program in [
        controller("0, 4", "EINT3", "2, 0"),
        reset("for pin in [rtfm::LED1] { io::output(pin); } io::write(rtfm::LED1, true);"),
        reset("io::pwm_output(rtfm::LED1); // io::pwm_output(Pin::new(0, 5));\n"),
    ] {
        assert_eq!(core(&program).codes("m.core"), "", "{program}");
    }
    let dimmed_led = core(&reset("io::pwm_output(rtfm::LED1);"));
    assert_eq!(dimmed_led.codes("m.core --target lpc1769"), "W0132");
}

#[test]
fn a_script_is_checked_against_a_programs_pins() {
    for (script, findings) in [
        ("set P0.4 FALSE|print P2.0", ""),
        ("set P0.5 FALSE|print LED1", "W0133:1 W0133:2"),
        ("set P2.0 1", "W0014:1"),
        ("set P0.4 16#8000", "W0132:1"),
    ] {
        let folder = core(&controller("0, 4", "EINT3", "2, 0"));
        assert_eq!(script_findings(folder, "m.core", script), findings, "{script}");
    }
}

#[test]
fn an_led_can_do_what_its_pin_on_the_board_can() {
    let model = |blocks, connections| folder().with_type(&system(blocks, connections));
    let dimmed =
        model("Start: E_RESTART; Lamp: QW, QI=TRUE, PARAMS='LED1'", "Start.COLD > Lamp.INIT");
    dimmed.rtfmc("check . --target lpc1768").succeeds();
    dimmed.rtfmc("check . --target lpc1769").exits(1).says("LED1, the pin of `Lamp`, has no PWM");

    let two_outputs = model(
        "Start: E_RESTART; A: QX, QI=TRUE, PARAMS='LED1'; B: QX, QI=TRUE, PARAMS='P0.22'",
        "Start.COLD > A.INIT; A.INITO > B.INIT",
    );
    two_outputs.rtfmc("check . --target lpc1768").succeeds();
    two_outputs.rtfmc("check . --target lpc1769").exits(1).says("use the same pin");

    let two_names = model(
        "A: IX, QI=TRUE, PARAMS='LED1'; B: IX, QI=TRUE, PARAMS='P0.22'; Count: E_CTU",
        "A.IND > Count.CU; B.IND > Count.R",
    );
    two_names.rtfmc("check . --target lpc1769").exits(1).says("watch one pin by two names");
}
