//! NXP's LPC176x in its 100-pin package, on the mbed LPC1768 and the LPCXpresso LPC1769.
//!
//! Registers and their bits have the names of the user manual, UM10360.

use std::ops::Range;

use rtfm_kernel::Pin;

use super::chip::{Chip, Region};
use super::hardware::{
    BootRom, CORTEX_M3, CanControllers, CycleModel, EthernetController, FlashTool, Flashing, Gpio,
    Hardware, Settings, SpiController, Timers, UartSetup, Uarts,
};
use super::pinout::{Advice, EdgeInterrupt, Pinout, Port, PwmTimer, UartPins};
use crate::base::time::Nanos;
use crate::ir::field::{Parity, Serial, Setting};

const INTERRUPTS: &[&str] = &[
    "WDT",
    "TIMER0",
    "TIMER1",
    "TIMER2",
    "TIMER3",
    "UART0",
    "UART1",
    "UART2",
    "UART3",
    "PWM1",
    "I2C0",
    "I2C1",
    "I2C2",
    "SPI",
    "SSP0",
    "SSP1",
    "PLL0",
    "RTC",
    "EINT0",
    "EINT1",
    "EINT2",
    "EINT3",
    "ADC",
    "BOD",
    "USB",
    "CAN",
    "DMA",
    "I2S",
    "ENET",
    "RIT",
    "MCPWM",
    "QEI",
    "PLL1",
    "USBActivity",
    "CANActivity",
];

const MBED_LEDS: [Pin; 4] = [Pin::new(1, 18), Pin::new(1, 20), Pin::new(1, 21), Pin::new(1, 23)];
const LPCXPRESSO_LEDS: [Pin; 4] = [Pin::new(0, 22), MBED_LEDS[1], MBED_LEDS[2], MBED_LEDS[3]];

const fn led_names([one, two, three, four]: [Pin; 4]) -> [(&'static str, Pin); 4] {
    [("LED1", one), ("LED2", two), ("LED3", three), ("LED4", four)]
}

const UART_DRIVER: &str = "lpc176x::serial::Serial";
const UART_ADDRESSES: [u64; 3] = [0x4001_0000, 0x4009_8000, 0x4009_C000];
/// The EMAC's registers, and the AHB SRAM that holds its buffers.
const EMAC_MEMORY: &[Range<u64>] = &[0x5000_0000..0x5000_1000, 0x2007_C000..0x2008_4000];

/// The EMAC's own come first. The last two start and reset the mbed's PHY.
const MBED_ETHERNET_PINS: &[Pin] = &[
    Pin::new(1, 0),
    Pin::new(1, 1),
    Pin::new(1, 4),
    Pin::new(1, 8),
    Pin::new(1, 9),
    Pin::new(1, 10),
    Pin::new(1, 14),
    Pin::new(1, 15),
    Pin::new(1, 27),
    Pin::new(1, 28),
];

const MBED_ETHERNET: EthernetController = EthernetController {
    driver: "lpc176x::emac::Emac<true>",
    pins: MBED_ETHERNET_PINS,
    memory: EMAC_MEMORY,
    receive_buffers: 11,
};

const LPCXPRESSO_ETHERNET: EthernetController = EthernetController {
    driver: "lpc176x::emac::Emac<false>",
    pins: MBED_ETHERNET_PINS.split_at(8).0,
    ..MBED_ETHERNET
};

pub const LPC1768: Chip = Chip {
    name: "LPC1768",
    mhz: 100,
    flash: Region { origin: 0, length: 512 << 10 },
    // The boot ROM's flash routines use the top 32 bytes.
    ram: Region { origin: 0x1000_0000, length: (32 << 10) - 32 },
    // Of 32, BASEPRI cannot mask the highest, and the lowest reports faults.
    levels: 30,
    interrupts: INTERRUPTS,
    // Not the PLLs, which interrupt while locked; nor what pins, the battery domain or reset
    // values can raise. Low numbers come first, to keep the vector table short.
    quiet: &[
        "TIMER0", "TIMER1", "TIMER2", "TIMER3", "UART1", "UART2", "UART3", "PWM1", "I2C0", "I2C1",
        "I2C2", "SPI", "SSP0", "SSP1", "CAN", "DMA", "I2S", "ENET", "MCPWM", "QEI",
    ],
    timers: &["TIMER3", "TIMER2", "TIMER1", "TIMER0"],
    timer_addresses: &[0x4009_4000, 0x4009_0000, 0x4000_8000, 0x4000_4000],
    stand_in: None,
    feature: "lpc176x",
    board: "lpc176x::Lpc176x<100, {timer}, {timers}>",
    alarm: "lpc176x::Timer<100, {timer}>",

    leds: MBED_LEDS,
    is_lpc176x: true,
    ethernet: MBED_ETHERNET.driver,
    ethernet_pins: &[0, 1, 4, 8, 9, 10, 14, 15, 27, 28],
    serial: UART_DRIVER,
    ethernet_memory: EMAC_MEMORY,
    uarts: UART_ADDRESSES,
};

const LPC1769: Chip = Chip {
    name: "LPC1769",
    mhz: 120,
    board: "lpc176x::Lpc176x<120, {timer}, {timers}>",
    alarm: "lpc176x::Timer<120, {timer}>",

    leds: LPCXPRESSO_LEDS,
    ethernet: LPCXPRESSO_ETHERNET.driver,
    ethernet_pins: &[0, 1, 4, 8, 9, 10, 14, 15],
    ..LPC1768
};

pub(crate) const MBED: Hardware = Hardware {
    chip: &LPC1768,
    target_name: "lpc1768",
    title: "the LPC1768",
    core: CORTEX_M3,
    has_mpu: true,
    priority_bits: 5,
    timers: TIMERS,
    pinout: &PINOUT,
    gpio: Gpio {
        is_simulated: false,
        addresses: &[0x2009_C000, 0x2009_C020, 0x2009_C040, 0x2009_C060, 0x2009_C080],
        port_bytes: 0x20,
        bus: 0x2007_C000..0x200C_0000,
    },
    kernel_module: Some("lpc176x"),
    has_watchdog: true,
    has_serial_console: true,
    uarts: Uarts {
        driver: UART_DRIVER,
        addresses: &UART_ADDRESSES,
        register_bytes: 0x80,
        fifo_depth: 16,
        configure: configure_uart,
    },
    can: Some(CanControllers {
        driver: "lpc176x::can::Can",
        addresses: &[0x4004_4000, 0x4004_8000],
        register_bytes: 0x40,
        receive_buffers: 2,
        configure: configure_can,
    }),
    spi: Some(SpiController { driver: "lpc176x::ssp::Ssp", registers: 0x4003_0000..0x4003_0020 }),
    ethernet: Some(MBED_ETHERNET),
    boot_rom: Some(BootRom { checksum: 0x1C, read_protection: 0x2FC }),
    flashing: Some(Flashing {
        probe_tools: &[OPENOCD],
        default_probe: "cmsis-dap",
        serial_tool: Some(LPC21ISP),
    }),
    qemu_machine: None,
    cycle_model: &CYCLE_MODEL,
};

pub(super) const LPCXPRESSO: Hardware = Hardware {
    chip: &LPC1769,
    target_name: "lpc1769",
    title: "the LPC1769",
    timers: Timers { tick: Nanos(25), ..TIMERS },
    pinout: &Pinout { board_names: &led_names(LPCXPRESSO_LEDS), ..PINOUT },
    ethernet: Some(LPCXPRESSO_ETHERNET),
    ..MBED
};

pub(super) const PINOUT: Pinout = Pinout {
    chip_name: "LPC1768",
    ports: &[
        // P0.2 is left out: it is the console. The pins for I2C and USB have no pull-ups.
        Port { prefix: "P0.", pins: 0x7FFF_8FFB, pull_ups: !0x7800_0000, has_edges: true },
        Port { prefix: "P1.", pins: 0xFFFF_C713, pull_ups: u32::MAX, has_edges: false },
        Port { prefix: "P2.", pins: 0x0000_3FFF, pull_ups: u32::MAX, has_edges: true },
        Port { prefix: "P3.", pins: 0x0600_0000, pull_ups: u32::MAX, has_edges: false },
        Port { prefix: "P4.", pins: 0x3000_0000, pull_ups: u32::MAX, has_edges: false },
    ],
    board_names: &led_names(MBED_LEDS),
    adc: &[
        Pin::new(0, 23),
        Pin::new(0, 24),
        Pin::new(0, 25),
        Pin::new(0, 26),
        Pin::new(1, 30),
        Pin::new(1, 31),
        Pin::new(0, 3),
    ],
    pwm: &[PwmTimer {
        name: "PWM1",
        pins: &[
            (Pin::new(2, 0), 1),
            (Pin::new(2, 1), 2),
            (Pin::new(2, 2), 3),
            (Pin::new(2, 3), 4),
            (Pin::new(2, 4), 5),
            (Pin::new(2, 5), 6),
            (Pin::new(1, 18), 1),
            (Pin::new(1, 20), 2),
            (Pin::new(1, 21), 3),
            (Pin::new(1, 23), 4),
            (Pin::new(1, 24), 5),
            (Pin::new(1, 26), 6),
            (Pin::new(3, 25), 2),
            (Pin::new(3, 26), 3),
        ],
    }],
    edge_interrupts: &[EdgeInterrupt { name: "EINT3", bits: u32::MAX }],
    ports_share_edge_lines: false,
    uarts: &[
        UartPins { txd: Pin::new(0, 15), rxd: Pin::new(0, 16), rts: Some(Pin::new(0, 22)) },
        UartPins { txd: Pin::new(0, 10), rxd: Pin::new(0, 11), rts: None },
        UartPins { txd: Pin::new(0, 0), rxd: Pin::new(0, 1), rts: None },
    ],
    can: &[[Pin::new(0, 0), Pin::new(0, 1)], [Pin::new(0, 4), Pin::new(0, 5)]],
    spi: [Pin::new(0, 7), Pin::new(0, 8), Pin::new(0, 9)],
    spi_select: Pin::new(0, 6),
    advice: Advice {
        any: "P1.18",
        adc: "P0.23 to P0.26, P1.30, P1.31 or P0.3",
        pwm: "P2.0 to P2.5, P1.18, P1.20, P1.21, P1.23, P1.24, P1.26, P3.25 or P3.26",
        edges: "a pin of port 0 or 2",
    },
};

const TIMERS: Timers = Timers {
    register_bytes: 0x1000,
    tick: Nanos(40),
    alarm_bits: 32,
    // It suits both chips, so that a program gets the same timers on each.
    grid: Nanos(200),
    alarm_lag_cycles: 8,
    longest_spin: Nanos(600),
};

const OPENOCD: FlashTool = FlashTool {
    name: "openocd",
    remedy: "on Debian, `apt-get install openocd`",
    arguments: &[
        "-f",
        "interface/{probe}.cfg",
        "-f",
        "target/lpc17xx.cfg",
        "-c",
        "program {image} verify reset exit",
    ],
};

const LPC21ISP: FlashTool = FlashTool {
    name: "lpc21isp",
    remedy: "on Debian, `apt-get install lpc21isp`",
    // The last two are the baud rate, and the crystal in kHz.
    arguments: &["-verify", "-hex", "{image}", "{port}", "115200", "12000"],
};

const CYCLE_MODEL: CycleModel = CycleModel {
    flash_wait: 4,
    flash_line_bytes: 16,
    ahb_wait: 1,
    // The AHB SRAM and GPIO, and the core's own registers.
    ahb_regions: &[0x2007_C000..=0x200B_FFFF, 0xE000_0000..=0xE00F_FFFF],
    // The kernel runs its timers at CCLK.
    timer_wait: 4,
    // Three clocks of a peripheral at an eighth of CCLK.
    peripheral_wait: 24,
};

/// CCLK / PCLK, for the UARTs and the CAN controllers.
const PCLK_DIVIDER: u32 = 4;

/// The Modbus serial line specification's tolerance for a sender.
const BAUD_TOLERANCE: f64 = 0.01;

const LCR_TWO_STOP_BITS: u32 = 1 << 2;
const LCR_PARITY_ENABLE: u32 = 1 << 3;
const LCR_EVEN_PARITY: u32 = 1 << 4;

/// A UART's divisor latch and fractional divider, and the rate that they give.
struct Divisors {
    latch: u32,
    fdr: u32,
    baud: f64,
}

/// Tries each MULVAL and DIVADDVAL.
fn nearest_divisors(chip: &Chip, wanted: f64) -> Option<Divisors> {
    let pclk = f64::from(chip.mhz) * 1e6 / f64::from(PCLK_DIVIDER);
    let mut candidates = Vec::new();
    for mulval in 1..16_u32 {
        for divaddval in 0..mulval {
            let undivided = pclk / 16.0 / (1.0 + f64::from(divaddval) / f64::from(mulval));
            let latch = (undivided / wanted).round() as u32;
            let least = if divaddval == 0 { 1 } else { 3 };
            if (least..1 << 16).contains(&latch) {
                let baud = undivided / f64::from(latch);
                candidates.push(Divisors { latch, fdr: mulval << 4 | divaddval, baud });
            }
        }
    }
    let error = |divisors: &Divisors| (divisors.baud / wanted - 1.0).abs();
    let best = candidates.into_iter().min_by(|one, other| error(one).total_cmp(&error(other)))?;
    (error(&best) <= BAUD_TOLERANCE).then_some(best)
}

fn configure_uart(chip: &Chip, serial: &Serial) -> Option<UartSetup> {
    let divisors = nearest_divisors(chip, serial.baud.into())?;
    let mut lcr = match serial.parity {
        Parity::None => 0,
        Parity::Even => LCR_PARITY_ENABLE | LCR_EVEN_PARITY,
        Parity::Odd => LCR_PARITY_ENABLE,
    };
    if serial.stop_bits == 2 {
        lcr |= LCR_TWO_STOP_BITS;
    }
    let settings = vec![
        ("divisor", Setting::Number(divisors.latch)),
        ("fraction", Setting::Bits(divisors.fdr)),
        ("framing", Setting::Bits(lcr)),
        ("drives_direction", Setting::Flag(serial.is_rs485)),
    ];
    Some(UartSetup { baud: divisors.baud, settings })
}

/// Chooses BTR, with the sample point nearest to CANopen's 87.5 %.
fn configure_can(chip: &Chip, kilobits: u32) -> Option<Settings> {
    let pclk_khz = chip.mhz * 1000 / PCLK_DIVIDER;
    if !pclk_khz.is_multiple_of(kilobits) {
        return None;
    }
    let clocks = pclk_khz / kilobits;
    let fitting = (8..=25_u32).filter(|quanta| clocks.is_multiple_of(*quanta));
    let quanta = fitting.min_by_key(|quanta| quanta.abs_diff(16))?;
    let after_sample = ((quanta + 4) / 8).max(quanta.saturating_sub(17)).max(2);
    let tseg2 = after_sample - 1;
    let tseg1 = quanta - after_sample - 2;
    let brp = clocks / quanta - 1;
    Some(vec![("timing", Setting::Bits(tseg2 << 20 | tseg1 << 16 | brp))])
}
