//! Linux: `SCHED_FIFO`, futexes that inherit priority, and sleeps to an absolute time.
//!
//! The calls go through libc, which the scheduling policies and signal masks need anyway. rustix
//! has safe forms of the rest, but compiling it makes each user's first build half as long again.

use std::cell::Cell;
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicU32, Ordering, fence};
use std::time::Duration;
use std::{io, ptr};

use rtfm_kernel::Priority;

use super::waiting;

/// The kernel's own watchdog and migration threads stay above this.
const HIGHEST_FIFO_PRIORITY: i32 = 90;
const LOCKED_STACK_BYTES: usize = 32 << 10;
const NANOS_A_SECOND: u64 = 1_000_000_000;

thread_local!(static THREAD_ID: Cell<u32> = const { Cell::new(0) });

fn checked(status: i32) -> io::Result<()> {
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[inline(always)]
pub fn thread_id() -> u32 {
    #[cold]
    fn learn() -> u32 {
        // SAFETY: the call has no arguments, and cannot fail.
        THREAD_ID.set(unsafe { libc::syscall(libc::SYS_gettid) } as u32);
        THREAD_ID.get()
    }
    match THREAD_ID.get() {
        0 => learn(),
        id => id,
    }
}

fn timespec(time: Duration) -> libc::timespec {
    // SAFETY: a timespec is integers.
    let mut spec: libc::timespec = unsafe { std::mem::zeroed() };
    spec.tv_sec = time.as_secs().min(i32::MAX as u64) as _;
    spec.tv_nsec = time.subsec_nanos() as _;
    spec
}

/// Returns the error number, or 0.
fn futex(word: &AtomicU32, operation: i32, value: u32, until: Option<&libc::timespec>) -> i32 {
    let operation = operation | libc::FUTEX_PRIVATE_FLAG;
    let until = until.map_or(ptr::null(), ptr::from_ref);
    // SAFETY: the word and the time outlive the call, and no operation here uses a second word.
    let status = unsafe {
        libc::syscall(
            libc::SYS_futex,
            word.as_ptr(),
            operation,
            value,
            until,
            ptr::null::<u32>(),
            u32::MAX,
        )
    };
    if status < 0 { io::Error::last_os_error().raw_os_error().unwrap_or(libc::EINVAL) } else { 0 }
}

pub fn await_lock(word: &AtomicU32, thread: u32) {
    loop {
        match futex(word, libc::FUTEX_LOCK_PI, 0, None) {
            0 => return fence(Ordering::Acquire),
            libc::EAGAIN | libc::EINTR => {}
            libc::ENOSYS => return waiting::await_lock(word, thread),
            error => panic!("cannot lock: {}", io::Error::from_raw_os_error(error)),
        }
    }
}

#[cold]
pub fn pass_lock(word: &AtomicU32) {
    fence(Ordering::Release);
    if futex(word, libc::FUTEX_UNLOCK_PI, 0, None) == libc::ENOSYS {
        waiting::pass_lock(word);
    }
}

/// Of the ways to wait, only that with a bitset takes an absolute time.
pub fn futex_wait(word: &AtomicU32, seen: u32, until: u64) -> bool {
    let until = (until != u64::MAX).then(|| timespec(Duration::from_nanos(until)));
    futex(word, libc::FUTEX_WAIT_BITSET, seen, until.as_ref()) != libc::ETIMEDOUT
}

pub fn futex_wake(word: &AtomicU32) {
    futex(word, libc::FUTEX_WAKE, i32::MAX as u32, None);
}

#[inline]
fn read(clock: libc::clockid_t) -> u64 {
    let mut time = timespec(Duration::ZERO);
    // SAFETY: the call only writes to `time`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as u64 * NANOS_A_SECOND + time.tv_nsec as u64
}

#[inline]
pub fn monotonic() -> u64 {
    read(libc::CLOCK_MONOTONIC)
}

pub fn thread_time() -> u64 {
    read(libc::CLOCK_THREAD_CPUTIME_ID)
}

/// Where there are more levels than the system has, neighbours share one.
pub fn make_real_time(priority: Priority, levels: Priority) -> io::Result<()> {
    let priority = i32::from(priority);
    let levels = i32::from(levels);
    let available = levels.min(HIGHEST_FIFO_PRIORITY);
    // SAFETY: all-zero scheduling parameters are valid, and both calls concern this thread only.
    let status = unsafe {
        // Without a real-time policy, every sleep would otherwise be up to 50 µs too long.
        libc::prctl(libc::PR_SET_TIMERSLACK, 1 as libc::c_ulong);
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = 1 + (priority - 1) * available / levels;
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters)
    };
    if status == 0 { Ok(()) } else { Err(io::Error::from_raw_os_error(status)) }
}

pub fn pin_to(cpu: usize) -> io::Result<()> {
    if cpu >= libc::CPU_SETSIZE as usize {
        return Err(io::Error::from_raw_os_error(libc::EINVAL));
    }
    // SAFETY: an all-zero set is empty, and `cpu` is within it.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        libc::CPU_SET(cpu, &mut set);
        checked(libc::sched_setaffinity(0, size_of_val(&set), &set))
    }
}

pub fn processors() -> Vec<usize> {
    // SAFETY: an all-zero set is empty, and each number is within it.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        libc::sched_getaffinity(0, size_of_val(&set), &mut set);
        (0..libc::CPU_SETSIZE as usize).filter(|cpu| libc::CPU_ISSET(*cpu, &set)).collect()
    }
}

pub fn make_least_urgent() -> io::Result<()> {
    // SAFETY: all-zero parameters are those of this policy, and the call concerns this thread only.
    checked(unsafe { libc::sched_setscheduler(0, libc::SCHED_IDLE, &std::mem::zeroed()) })
}

#[inline(never)]
pub fn lock_stack() {
    let stretch = [0u8; LOCKED_STACK_BYTES];
    // SAFETY: locking changes no memory. If it is refused, `lock_memory` is too, and says so.
    unsafe { libc::mlock(stretch.as_ptr().cast(), stretch.len()) };
}

/// The executable's own pages come in at once. All others stay once they are used, if the limit on
/// locked memory allows that.
pub fn lock_memory() -> io::Result<()> {
    /// # Safety
    /// Only the `dl_iterate_phdr` below may call this.
    unsafe extern "C" fn lock_first(
        object: *mut libc::dl_phdr_info,
        _: usize,
        status: *mut libc::c_void,
    ) -> i32 {
        // SAFETY: the loader passes a valid description, and `status` is that of `lock_memory`.
        unsafe {
            let segments =
                std::slice::from_raw_parts((*object).dlpi_phdr, (*object).dlpi_phnum.into());
            for segment in segments.iter().filter(|segment| segment.p_type == libc::PT_LOAD) {
                let start =
                    ptr::without_provenance(((*object).dlpi_addr + segment.p_vaddr) as usize);
                *status.cast::<i32>() |= libc::mlock(start, segment.p_memsz as usize);
            }
        }
        1
    }
    let mut status = 0;
    // SAFETY: locking changes no memory, and `status` outlives the iteration.
    unsafe {
        libc::mlockall(libc::MCL_CURRENT | libc::MCL_ONFAULT);
        libc::dl_iterate_phdr(Some(lock_first), (&raw mut status).cast());
    }
    checked(status)
}

pub fn at_exit(action: extern "C" fn()) {
    // SAFETY: a function lives as long as the process.
    unsafe { libc::atexit(action) };
}

pub fn exit_at_once(status: i32) -> ! {
    // SAFETY: it may be called at any time, also from an exit handler.
    unsafe { libc::_exit(status) }
}

fn stop_signals() -> libc::sigset_t {
    let mut signals = MaybeUninit::uninit();
    // SAFETY: `sigemptyset` initialises the set.
    unsafe {
        libc::sigemptyset(signals.as_mut_ptr());
        libc::sigaddset(signals.as_mut_ptr(), libc::SIGINT);
        libc::sigaddset(signals.as_mut_ptr(), libc::SIGTERM);
        signals.assume_init()
    }
}

pub fn defer_stop_signals() {
    // SAFETY: the set is valid, and the old mask is not asked for.
    unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &stop_signals(), ptr::null_mut()) };
}

pub fn raise_stop_signal() {
    // SAFETY: the signal goes to this process, whose main thread waits for it.
    unsafe { libc::kill(libc::getpid(), libc::SIGTERM) };
}

pub fn await_stop_signal(patience: Duration) -> bool {
    // SAFETY: the set and the time are valid, and the details are not asked for.
    unsafe { libc::sigtimedwait(&stop_signals(), ptr::null_mut(), &timespec(patience)) > 0 }
}

/// The port's own reads and writes unblock all signals, so a stop signal could come there and kill.
#[cfg(feature = "field")]
pub fn never_block(port: serialport::TTYPort) -> io::Result<impl io::Read + io::Write + Send> {
    use std::fs::File;
    use std::os::fd::{AsRawFd, BorrowedFd};

    struct Direct {
        file: File,
        /// Gives its exclusive use up when it is dropped.
        _port: serialport::TTYPort,
    }

    impl io::Read for Direct {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            self.file.read(bytes)
        }
    }

    impl io::Write for Direct {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.file.write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    // SAFETY: the descriptor is open for as long as `port` lives.
    let descriptor = unsafe {
        checked(libc::fcntl(port.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK))?;
        BorrowedFd::borrow_raw(port.as_raw_fd())
    };
    Ok(Direct { file: descriptor.try_clone_to_owned()?.into(), _port: port })
}
