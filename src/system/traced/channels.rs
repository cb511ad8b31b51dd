//! Sockets and pipes that never block. They are read only while the programs sleep, so what they hold is all there is.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::os::fd::AsFd;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake};
use std::time::Duration;

use futures_util::future::{Either, select};
use hyper::header::{ACCEPT, HOST, HeaderValue, USER_AGENT};
use reqwest::{Body, RequestBuilder};
use url::{Position, Url};

use crate::system::letters::{CLOSED, LONGEST_REPLY, Message, Undone, read_reply, wrong_request};

/// Set when bytes have moved, or a future wants to be polled again. The programs may then have more to do.
#[derive(Default)]
pub struct Activity(AtomicBool);

impl Activity {
    pub fn note(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn take(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}

impl Wake for Activity {
    fn wake(self: Arc<Self>) {
        self.note();
    }
}

pub fn unblocked<Pipe: AsFd>(pipe: Option<Pipe>) -> Option<Pipe> {
    pipe.filter(|pipe| rustix::io::ioctl_fionbio(pipe, true).is_ok())
}

/// Adds what can be read now to `bytes`, of which it keeps only so many. False at the end of the stream.
pub fn drain(source: &mut impl Read, bytes: &mut Vec<u8>, activity: &Activity) -> bool {
    let mut chunk = [0; 4096];
    loop {
        match source.read(&mut chunk) {
            Ok(length @ 1..) => bytes.extend(&chunk[..length.min(LONGEST_REPLY.saturating_sub(bytes.len()))]),
            end => return end.is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock),
        }
        activity.note();
    }
}

pub struct Socket(TcpStream, Arc<Activity>);

impl Socket {
    pub fn connect(url: &Url, activity: &Arc<Activity>) -> Result<Self, Undone> {
        let connect = || {
            let addresses = url
                .socket_addrs(|| None)?
                .into_iter()
                .filter(|address| address.ip().to_canonical().is_loopback());
            let mut attempts =
                addresses.map(|address| TcpStream::connect_timeout(&address, Duration::from_secs(5)));
            let stream =
                attempts.find(Result::is_ok).unwrap_or(Err(io::ErrorKind::ConnectionRefused.into()))?;
            stream.set_nodelay(true).and(stream.set_nonblocking(true)).map(|()| stream)
        };
        connect()
            .map(|stream| Self(stream, activity.clone()))
            .map_err(|error| Undone::Unreachable(error.to_string()))
    }
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        // The kernel delays an acknowledgement in real time, and the server may hold bytes back until it comes.
        _ = rustix::net::sockopt::set_tcp_quickack(&self.0, true);
        self.1.note();
        Ok(length)
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|_| self.1.note())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// No waker is kept, since every exchange is polled whenever the programs have settled.
fn polled<T>(result: io::Result<T>) -> Poll<io::Result<T>> {
    if result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock) {
        Poll::Pending
    } else {
        Poll::Ready(result)
    }
}

impl hyper::rt::Read for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        _: &mut Context,
        mut room: hyper::rt::ReadBufCursor,
    ) -> Poll<io::Result<()>> {
        let mut chunk = [0; 4096];
        let most = room.remaining().min(chunk.len());
        polled(self.read(&mut chunk[..most]).map(|length| room.put_slice(&chunk[..length])))
    }
}

impl hyper::rt::Write for Socket {
    fn poll_write(mut self: Pin<&mut Self>, _: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        polled(self.write(bytes))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

/// One request on a connection of its own.
pub async fn exchange(request: RequestBuilder, activity: Arc<Activity>) -> Result<Message, Undone> {
    let wrong = |error| Undone::Failed(wrong_request(error));
    let request = request.build().map_err(wrong)?;
    let url = request.url().clone();
    let mut request = hyper::Request::<Body>::try_from(request).map_err(wrong)?;
    *request.uri_mut() = url[Position::BeforePath..Position::AfterQuery].parse().unwrap_or_default();
    let agent = concat!("ticklearn/", env!("CARGO_PKG_VERSION"));
    for (name, value) in
        [(HOST, &url[Position::BeforeHost..Position::AfterPort]), (ACCEPT, "*/*"), (USER_AGENT, agent)]
    {
        HeaderValue::from_str(value)
            .into_iter()
            .for_each(|value| _ = request.headers_mut().entry(&name).or_insert(value));
    }
    let socket = Socket::connect(&url, &activity)?;
    let Ok((mut sender, connection)) = hyper::client::conn::http1::handshake(socket).await else {
        return Ok(Message::named(CLOSED));
    };
    let reply = async {
        match sender.send_request(request).await {
            Ok(reply) => read_reply(reply.map(Body::wrap).into()).await,
            Err(_) => Message::named(CLOSED),
        }
    };
    Ok(match select(pin!(reply), connection).await {
        Either::Left((message, _)) => message,
        Either::Right((_, reply)) => reply.await,
    })
}
