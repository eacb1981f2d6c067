//! Checks that the data of each target agrees with itself, and with the kernel.

use std::collections::BTreeSet;

use clap::ValueEnum;
use rtfm_kernel::pinout::PinPort;
use rtfm_kernel::{Pin, simulated};

use super::lpc176x::PINOUT;
use super::pinout::{EdgeInterrupt, Pinout, Port, PwmTimer};
use super::{Hardware, SIMULATED, Target, Timers, all_hardware};
use crate::base::time::Nanos;
use crate::ir::pins::PinName;

/// Its ports have letters, with a gap, and it has one LED, a button and several edge interrupts.
pub(crate) const MADE_UP: Pinout = Pinout {
    ports: &[
        Port { prefix: "PA", pins: 0xFFFF, pull_ups: 0x00FF, has_edges: true },
        Port { prefix: "PH", pins: 0x0007, pull_ups: u32::MAX, has_edges: true },
    ],
    board_names: &[("LED1", Pin::at(0, 5)), ("BUTTON", Pin::at(0, 13))],
    adc: &[Pin::at(0, 0), Pin::at(0, 1)],
    pwm: &[
        PwmTimer { name: "TIM2", pins: &[(Pin::at(0, 0), 1), (Pin::at(0, 5), 1)] },
        PwmTimer { name: "TIM3", pins: &[(Pin::at(0, 6), 1)] },
    ],
    edge_interrupts: &[
        EdgeInterrupt { name: "LOW", bits: 0x00FF },
        EdgeInterrupt { name: "HIGH", bits: 0xFF00 },
    ],
    ports_share_edge_lines: true,
    ..PINOUT
};

fn are_distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> bool {
    let mut seen = BTreeSet::new();
    items.into_iter().all(|item| seen.insert(item))
}

#[test]
fn each_target_is_found_by_its_name_and_by_its_chip() {
    for target in Target::value_variants() {
        assert_eq!(Target::from_str(target.name(), false), Ok(*target));
        if let Some(chip) = target.chip() {
            assert_eq!(chip.hardware().target_name, target.name());
        }
    }
}

#[test]
fn each_chip_has_the_interrupts_that_it_names() {
    for Hardware { chip, pinout, priority_bits, title, .. } in all_hardware() {
        assert!(are_distinct(chip.interrupts), "{title}");
        for name in chip.quiet.iter().chain(chip.timers) {
            assert!(chip.interrupts.contains(name), "{title}: {name}");
        }
        assert!(!pinout.edge_interrupts.is_empty(), "{title}");
        for EdgeInterrupt { name, .. } in pinout.edge_interrupts {
            assert!(
                chip.interrupts.contains(name) && !chip.quiet.contains(name),
                "{title}: {name}"
            );
        }
        for PwmTimer { name, .. } in pinout.pwm {
            assert!(!chip.timers.contains(name), "{title}: the kernel may take {name}");
        }
        let timers = chip.stand_in.as_ref().map(|own| 1 + own.alarm_lines.len());
        assert_eq!(chip.timer_addresses.len(), timers.unwrap_or(chip.timers.len()), "{title}");
        // The highest level cannot be masked, and the lowest is the kernel's.
        assert_eq!(chip.levels + 2, 1 << priority_bits, "{title}");
        assert_eq!(chip.level_of(1 << (8 - priority_bits)), chip.levels, "{title}");
    }
}

#[test]
fn each_chip_has_the_pins_that_it_names() {
    for Hardware { chip, pinout, gpio, ethernet, title, .. } in all_hardware() {
        assert!(32 * pinout.ports.len() <= Pin::COUNT, "{title}");
        assert_eq!(gpio.addresses.len(), pinout.ports.len(), "{title}");
        assert!(gpio.addresses.is_sorted(), "{title}");
        let pwm = pinout.pwm.iter().flat_map(|timer| timer.pins).map(|(pin, _)| *pin);
        assert!(are_distinct(pwm.clone().map(Pin::index)), "{title}");
        let mut pins: Vec<Pin> = pwm.chain([pinout.spi_select]).collect();
        pins.extend([&chip.leds[..], pinout.adc, &pinout.spi].concat());
        pins.extend(pinout.board_names.iter().map(|(_, pin)| pin));
        pins.extend(pinout.can.as_flattened());
        pins.extend(ethernet.iter().flat_map(|controller| controller.pins));
        for uart in pinout.uarts {
            pins.extend([uart.txd, uart.rxd].into_iter().chain(uart.rts));
        }
        for pin in pins {
            assert_eq!(pinout.find(&PinName::new(&pinout.name(pin))), Some(pin), "{title}");
        }
        assert!(pinout.find(&PinName::new(pinout.advice.any)).is_some(), "{title}");
    }
}

#[test]
fn each_controller_has_pins_and_each_board_its_drivers() {
    for hardware in all_hardware() {
        let Hardware { chip, pinout, uarts, can, cycle_model, title, .. } = hardware;
        assert_eq!(uarts.addresses.len(), pinout.uarts.len(), "{title}");
        assert!(can.iter().all(|can| can.addresses.len() == pinout.can.len()), "{title}");
        let needs_module = hardware.has_watchdog || !hardware.gpio.is_simulated;
        assert!(hardware.kernel_module.is_some() || !needs_module, "{title}");
        assert_eq!(hardware.flashing.is_none(), chip.stand_in.is_some(), "{title}");
        assert_eq!(hardware.qemu_machine.is_some(), chip.stand_in.is_some(), "{title}");
        // The cycle model takes all below RAM for flash.
        assert!(*chip.flash.range().end() < chip.ram.origin, "{title}");
        let waits = [cycle_model.flash_wait, cycle_model.ahb_wait, cycle_model.timer_wait];
        assert!(waits.iter().all(|wait| *wait <= cycle_model.peripheral_wait), "{title}");
    }
}

#[test]
fn each_boards_timers_and_core_are_what_the_analyses_can_take() {
    for Hardware { chip, timers, core, has_mpu, title, .. } in all_hardware() {
        assert!((16..=32).contains(&timers.alarm_bits), "{title}");
        assert!(timers.grid.0.is_multiple_of(timers.tick.0), "{title}");
        assert!(timers.alarm_lag_cycles >= chip.cycles(2 * timers.tick.0), "{title}");
        // A level's own timer may be set for 20 s ahead, which must be under half its period.
        assert!(timers.tick.0 << 31 > 20_000_000_000, "{title}");
        assert!(!has_mpu || core.exception_frame == 32, "{title}: `protect` saves no FPU state");
    }
}

#[test]
fn a_narrow_alarm_reaches_half_its_period() {
    let narrow = Timers { tick: Nanos(125), alarm_bits: 16, ..SIMULATED.timers };
    assert_eq!(narrow.reach(), Nanos(4_096_000));
    assert_eq!(SIMULATED.timers.reach(), Nanos(4_000_000_000));
}

#[test]
fn each_flash_tool_is_given_the_image() {
    for flashing in all_hardware().filter_map(|hardware| hardware.flashing.as_ref()) {
        assert!(!flashing.probe_tools.is_empty());
        for tool in flashing.probe_tools.iter().chain(&flashing.serial_tool) {
            assert!(tool.arguments.iter().any(|own| own.contains("{image}")), "{}", tool.name);
        }
        assert!(flashing.serial_tool.iter().all(|tool| tool.arguments.contains(&"{port}")));
    }
}

/// The only test that describes ports, since the simulation is one for the whole process.
#[test]
fn the_kernel_simulates_the_pins_that_it_is_told_of() {
    let ports: &'static [PinPort] = MADE_UP.for_kernel().leak();
    rtfm_kernel::pinout::describe(Box::leak(Box::new(ports)));
    for pin in MADE_UP.pins() {
        let is_pulled_up = MADE_UP.ports[pin.port()].pull_ups >> pin.bit() & 1 == 1;
        assert!(simulated::input(pin) && simulated::watch(pin), "{pin:?}");
        assert_eq!(simulated::read(pin), is_pulled_up, "{pin:?}");
        assert_eq!(simulated::analog_input(pin), MADE_UP.has_adc(pin), "{pin:?}");
        assert_eq!(simulated::pwm_output(pin), MADE_UP.pwm_channel(pin).is_some(), "{pin:?}");
    }
    simulated::write_pwm(Pin::at(1, 2), 1);
    let mut report = String::new();
    assert!(simulated::report_misuse(&mut |text| report += text));
    assert!(report.starts_with("fault: `write_pwm` did nothing on PH2, which"), "{report}");
}

#[test]
fn the_simulated_pins_are_the_kernels() {
    let pinout = SIMULATED.pinout;
    for (port, own) in (0..).zip(pinout.ports) {
        for bit in 0..32 {
            let Some(pin) = Pin::try_new(port, bit) else {
                assert_eq!(own.pins >> bit & 1, 0, "{}{bit}", own.prefix);
                continue;
            };
            assert_eq!(own.pins >> bit & 1, 1, "{pin:?}");
            assert_eq!(pinout.has_adc(pin), pin.adc().is_some(), "{pin:?}");
            assert_eq!(
                pinout.pwm_channel(pin),
                pin.pwm().map(|own| ("PWM1", own.number)),
                "{pin:?}"
            );
            assert_eq!(pinout.has_edges(pin), pin.has_edges(), "{pin:?}");
        }
    }
    let uarts: Vec<[Pin; 2]> = pinout.uarts.iter().map(|uart| [uart.txd, uart.rxd]).collect();
    assert_eq!(uarts, Pin::UARTS);
}

#[test]
fn ports_can_have_letters_and_a_board_any_names() {
    let find = |text| MADE_UP.find(&PinName::new(text));
    assert_eq!(find("pa2"), Some(Pin::at(0, 2)));
    assert_eq!(find("!PH2"), Some(Pin::at(1, 2)));
    assert_eq!(find("button"), find("PA13"));
    for text in ["PH3", "PB0", "LED2", "P0.5"] {
        assert_eq!(find(text), None, "{text}");
    }
    let words = MADE_UP.words();
    assert_eq!(words.len(), 2 + 16 + 3);
    assert_eq!(words.last(), Some(&("PH2".to_owned(), Pin::at(1, 2))));
}
