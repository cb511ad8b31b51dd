//! The timeouts of sockets, and connections to what does not run on this clock.
//!
//! The kernel keeps a socket's timeout, made so much longer that it never passes. Reads and writes are too frequent to
//! stop at, so a thread that is blocked in one is found when all are asleep.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use rustix::net::sockopt::{Timeout, set_socket_timeout, socket_timeout, socket_type};
use rustix::net::{SocketType, getsockname};

use super::process::{Call, borrow_file};
use super::{Handling, Id, SECOND, Time};

pub const CALLS: [i64; 2] = [libc::SYS_listen, libc::SYS_connect];
const LONGER_BY: Time = 10_000_000 * SECOND;

#[derive(Default)]
pub struct Sockets {
    pub have_timeouts: bool,
    /// Those on which a traced program has listened.
    ports: Vec<u16>,
}

impl Sockets {
    pub fn handle(&mut self, call: &Call) -> io::Result<Handling> {
        let [descriptor, address, option, value, ..] = call.arguments;
        let socket = borrow_file(call.process, descriptor)?;
        let which = if option as i32 == libc::SO_RCVTIMEO { Timeout::Recv } else { Timeout::Send };
        match call.number {
            libc::SYS_listen => {
                self.ports.extend(SocketAddr::try_from(getsockname(socket)?).map(|own| own.port()));
                return Ok(Handling::Pass);
            }
            libc::SYS_connect if socket_type(&socket)? == SocketType::STREAM => {
                return self.connect(call, address);
            }
            libc::SYS_connect => return Ok(Handling::Pass),
            libc::SYS_setsockopt => {
                let time = Some(call.memory.time(value, 1000)?).filter(|&time| time > 0);
                set_socket_timeout(socket, which, time.map(|time| Duration::from_nanos(time + LONGER_BY)))?;
                self.have_timeouts |= time.is_some();
            }
            _ => call.memory.write_times(
                value,
                &[timeout(call.process, descriptor, which).unwrap_or(0)],
                1000,
            )?,
        }
        Ok(Handling::Answer(0))
    }

    /// The clock would jump while the program waits for a reply from outside.
    fn connect(&self, Call { memory, .. }: &Call, address: u64) -> io::Result<Handling> {
        let [first, second, high, low] = memory.bytes(address)?;
        let port = u16::from_be_bytes([high, low]);
        let peer = match i32::from(u16::from_ne_bytes([first, second])) {
            libc::AF_INET => SocketAddr::from((Ipv4Addr::from(memory.bytes::<4>(address + 4)?), port)),
            libc::AF_INET6 => {
                SocketAddr::from((Ipv6Addr::from(memory.bytes::<16>(address + 8)?).to_canonical(), port))
            }
            _ => return Ok(Handling::Pass),
        };
        Ok(match self.is_own(peer) {
            true => Handling::Pass,
            false => Handling::Refuse(format!("connects to {peer}, where nothing on this clock listens")),
        })
    }

    fn is_own(&self, peer: SocketAddr) -> bool {
        (peer.ip().is_loopback() || peer.ip().is_unspecified()) && self.ports.contains(&peer.port())
    }

    /// How long a thread that is blocked in this call may wait.
    pub fn timeout_of(process: Id, call: i64, descriptor: u64) -> Option<Time> {
        use libc::*;
        let reads = [SYS_read, SYS_readv, SYS_recvfrom, SYS_recvmsg, SYS_recvmmsg, SYS_accept, SYS_accept4];
        let writes =
            [SYS_write, SYS_writev, SYS_sendto, SYS_sendmsg, SYS_sendmmsg, SYS_sendfile, SYS_connect];
        let which = if reads.contains(&call) {
            Timeout::Recv
        } else {
            writes.contains(&call).then_some(Timeout::Send)?
        };
        timeout(process, descriptor, which)
    }
}

fn timeout(process: Id, descriptor: u64, which: Timeout) -> Option<Time> {
    let kept = socket_timeout(borrow_file(process, descriptor).ok()?, which).ok()??;
    (kept.as_nanos() as Time).checked_sub(LONGER_BY)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_port_of_a_traced_program_on_this_machine_may_be_connected_to() {
        let sockets = Sockets { have_timeouts: false, ports: vec![8080] };
        let peers = ["127.0.0.1:8080", "[::1]:8080", "127.0.0.1:5432", "192.0.2.1:8080"];
        assert_eq!(peers.map(|peer| sockets.is_own(peer.parse().unwrap())), [true, true, false, false]);
    }
}
