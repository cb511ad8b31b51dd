//! The seccomp filter, which picks the system calls that stop a program.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule, TargetArch,
};

use super::waits::{Timeout, WAITS};
use super::{affinity, readings, sockets, timers};

pub fn filter() -> Result<&'static BpfProgram, String> {
    static FILTER: LazyLock<Result<BpfProgram, BackendError>> = LazyLock::new(compile);
    FILTER.as_ref().map_err(ToString::to_string)
}

fn compile() -> Result<BpfProgram, BackendError> {
    use SeccompCmpArgLen::{Dword, Qword};
    use SeccompCmpOp::{Eq, Gt, Lt, Ne};
    let always = readings::CALLS
        .iter()
        .chain(&timers::CALLS)
        .chain(&sockets::CALLS)
        .chain(&affinity::CALLS)
        .chain(&[libc::SYS_io_uring_setup]);
    let mut rules: BTreeMap<i64, Vec<SeccompRule>> = always.map(|&call| (call, Vec::new())).collect();
    // A wait for ever needs no help, and neither does one of 0 ms.
    for &(call, argument, timeout) in &WAITS {
        let test = |size, operator, value| SeccompCondition::new(argument as u8, size, operator, value);
        let conditions = match timeout {
            Timeout::Milliseconds => vec![test(Dword, Gt, 0)?, test(Dword, Lt, 1 << 31)?],
            _ => vec![test(Qword, Ne, 0)?],
        };
        rules.insert(call, vec![SeccompRule::new(conditions)?]);
    }
    for call in [libc::SYS_setsockopt, libc::SYS_getsockopt] {
        let about = |option: i32| {
            let is = |argument, value: i32| SeccompCondition::new(argument, Dword, Eq, value as u64);
            SeccompRule::new(vec![is(1, libc::SOL_SOCKET)?, is(2, option)?])
        };
        rules.insert(call, vec![about(libc::SO_RCVTIMEO)?, about(libc::SO_SNDTIMEO)?]);
    }
    SeccompFilter::new(rules, SeccompAction::Allow, SeccompAction::Trace(0), TargetArch::x86_64)?.try_into()
}
