//! A vDSO that reads the virtual time from its own page.
//!
//! The vDSO is the library that the kernel maps into each program, so that reading the clock needs no system call. The C
//! library, Go and the JVM all find it by its ELF tables. This one is written over the kernel's when a program starts.

use std::io;

use super::process::Memory;
use super::{CALENDAR, Id, Time, UPTIME};

const DYNAMIC: usize = 0x100;
const HASH: usize = 0x180;
const SYMBOL_VERSIONS: usize = 0x1a0;
const VERSIONS: usize = 0x1b0;
const SYMBOLS: usize = 0x200;
const NAMES: usize = 0x280;
/// The monotonic time is here, then how far the calendar is ahead of that, and then the code.
const DATA: usize = 0x300;
const SIZE: usize = 0x400;

const VERSION: &[u8] = b"LINUX_2.6";
/// Each function with its place in [`CODE`].
const FUNCTIONS: [(&str, usize); 3] =
    [("__vdso_clock_gettime", 0), ("__vdso_time", 0x43), ("__vdso_gettimeofday", 0x64)];

#[rustfmt::skip]
const CODE: &[&[u8]] = &[
    // clock_gettime: clocks outside the set 0xbf3 count processor time, and go to the kernel.
    b"\x83\xff\x0b\x77\x36",                         // cmp edi, 11; ja kernel
    b"\xb8\xf3\x0b\0\0\x0f\xa3\xf8\x73\x2c",         // mov eax, 0xbf3; bt eax, edi; jnc kernel
    b"\x48\x8b\x05\xda\xff\xff\xff",                 // mov rax, [monotonic]
    b"\xb9\x21\x09\0\0\x0f\xa3\xf9\x73\x07",         // mov ecx, 0x921; bt ecx, edi; jnc split
    b"\x48\x03\x05\xd1\xff\xff\xff",                 // add rax, [ahead]
    b"\x31\xd2\xb9\0\xca\x9a\x3b\x48\xf7\xf1",       // split: xor edx, edx; mov ecx, 1000000000; div rcx
    b"\x48\x89\x06\x48\x89\x56\x08\x31\xc0\xc3",     // mov [rsi], rax; mov [rsi + 8], rdx; xor eax, eax; ret
    b"\xb8\xe4\0\0\0\x0f\x05\xc3",                   // kernel: mov eax, 228; syscall; ret
    // time, which also leaves the nanoseconds in rdx
    b"\x48\x8b\x05\xa6\xff\xff\xff",                 // mov rax, [monotonic]
    b"\x48\x03\x05\xa7\xff\xff\xff",                 // add rax, [ahead]
    b"\x31\xd2\xb9\0\xca\x9a\x3b\x48\xf7\xf1",       // xor edx, edx; mov ecx, 1000000000; div rcx
    b"\x48\x85\xff\x74\x03\x48\x89\x07\xc3",         // test rdi, rdi; jz done; mov [rdi], rax; done: ret
    // gettimeofday
    b"\xe8\xda\xff\xff\xff\x48\x85\xff\x74\x0f",     // call time; test rdi, rdi; jz zone
    b"\x89\xd0\x31\xd2\xb9\xe8\x03\0\0\xf7\xf1",     // mov eax, edx; xor edx, edx; mov ecx, 1000; div ecx
    b"\x48\x89\x47\x08",                             // mov [rdi + 8], rax
    b"\x31\xc0\x48\x85\xf6\x74\x03\x48\x89\x06\xc3", // zone: xor eax, eax; test rsi, rsi; jz done; mov [rsi], rax; done: ret
];

/// Where a process has its vDSO. Without one, it reads the clock by system calls.
pub fn address(process: Id) -> Option<u64> {
    let vector = std::fs::read(format!("/proc/{process}/auxv")).ok()?;
    let mut entries = vector.as_chunks::<16>().0.iter().map(|entry| u128::from_ne_bytes(*entry));
    entries
        .find(|&entry| entry as u64 == libc::AT_SYSINFO_EHDR)
        .map(|entry| (entry >> 64) as u64)
        .filter(|&at| at != 0)
}

pub fn install(memory: &Memory, address: u64, now: Time) -> io::Result<()> {
    memory.write(address, &image())?;
    set_time(memory, address, now)
}

pub fn set_time(memory: &Memory, address: u64, now: Time) -> io::Result<()> {
    memory.write(address + DATA as u64, &(UPTIME + now).to_ne_bytes())
}

fn image() -> Vec<u8> {
    let mut image = vec![0; SIZE];
    // Each field is a value with its size in bytes.
    let mut put = |at: usize, fields: &[(usize, usize)]| {
        let bytes: Vec<u8> =
            fields.iter().flat_map(|&(value, size)| value.to_le_bytes().into_iter().take(size)).collect();
        image[at..at + bytes.len()].copy_from_slice(&bytes);
    };
    // The header of a 64-bit shared object for x86-64, and its two segments: all of it, and the dynamic section.
    put(0, &[(0x0001_0102_464c_457f, 8), (0, 8), (3, 2), (62, 2), (1, 4), (0, 8), (64, 8), (0, 8), (0, 4)]);
    put(52, &[(64, 2), (56, 2), (2, 2), (64, 2)]);
    for (at, kind, start, size) in
        [(64, libc::PT_LOAD, 0, SIZE), (120, libc::PT_DYNAMIC, DYNAMIC, HASH - DYNAMIC)]
    {
        put(
            at,
            &[(kind as usize, 4), (5, 4), (start, 8), (start, 8), (start, 8), (size, 8), (size, 8), (8, 8)],
        );
    }
    // DT_HASH, DT_STRTAB, DT_SYMTAB, DT_STRSZ, DT_SYMENT, DT_VERSYM and DT_VERDEF.
    put(
        DYNAMIC,
        &[
            4,
            HASH,
            5,
            NAMES,
            6,
            SYMBOLS,
            10,
            DATA - NAMES,
            11,
            24,
            0x6fff_fff0,
            SYMBOL_VERSIONS,
            0x6fff_fffc,
            VERSIONS,
        ]
        .map(|value| (value, 8)),
    );
    // One bucket, whose chain has all the symbols.
    put(HASH, &[1, 4, 1, 0, 2, 3, 0].map(|value| (value, 4)));
    // Every symbol has the one version, which is number 2 and is known by its name and that name's hash.
    put(SYMBOL_VERSIONS, &[0, 2, 2, 2].map(|value| (value, 2)));
    put(VERSIONS, &[(1, 2), (0, 2), (2, 2), (1, 2), (0x03ae_75f6, 4), (20, 4), (0, 4), (1, 4), (0, 4)]);
    let bytes = |bytes: &[u8]| bytes.iter().map(|&byte| (byte.into(), 1)).collect::<Vec<_>>();
    put(NAMES + 1, &bytes(VERSION));
    let mut name_at = VERSION.len() + 2;
    for (number, (name, start)) in (1..).zip(FUNCTIONS) {
        // A global function in some section.
        put(SYMBOLS + 24 * number, &[(name_at, 4), (0x12, 2), (1, 2), (DATA + 16 + start, 8)]);
        put(NAMES + name_at, &bytes(name.as_bytes()));
        name_at += name.len() + 1;
    }
    put(DATA + 8, &[((CALENDAR - UPTIME) as usize, 8)]);
    put(DATA + 16, &bytes(&CODE.concat()));
    image
}
