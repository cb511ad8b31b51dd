//! A proxy on loopback whose open connections can be made to go silent, as after a failover.

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio_util::task::AbortOnDropHandle;

pub struct Proxy {
    pub port: u16,
    mutings: watch::Sender<()>,
    _serving: AbortOnDropHandle<()>,
}

impl Proxy {
    /// Forwards to another port of loopback.
    pub async fn start(target: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (port, mutings) = (listener.local_addr().unwrap().port(), watch::Sender::new(()));
        let source = mutings.clone();
        let serving = tokio::spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((client, _)) = listener.accept().await {
                connections.spawn(forward(client, target, source.subscribe()));
            }
        });
        Self { port, mutings, _serving: AbortOnDropHandle::new(serving) }
    }

    /// The connections so far stay open and carry nothing more. New ones work.
    pub fn mute(&self) {
        self.mutings.send_replace(());
    }
}

async fn forward(mut client: TcpStream, target: u16, mut muted: watch::Receiver<()>) {
    let mut server = TcpStream::connect(("127.0.0.1", target)).await.unwrap();
    client.set_nodelay(true).and(server.set_nodelay(true)).unwrap();
    tokio::select! {
        _ = tokio::io::copy_bidirectional(&mut client, &mut server) => {}
        _ = muted.changed() => std::future::pending().await,
    }
}
