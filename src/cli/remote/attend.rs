//! Staying with a session until it ends or the user leaves.

use std::pin::pin;

use super::report::print_json;
use super::terms::is_wrapped;
use super::{Api, Place, Progress, Service, follow};
use crate::cli::{Error, Exit, Outcome, note, print};
use crate::session::{Session, Task};

/// Opens the service, has `begin` start or resume a session there, and attends it.
pub(in crate::cli) async fn open_and_attend(
    place: &Place,
    progress: &Progress,
    stop: impl Future<Output = ()>,
    begin: impl AsyncFnOnce(&Service) -> Result<Session, Error>,
    conclude: impl AsyncFnOnce(&Api, &Session) -> Outcome,
    detach: Option<Detach>,
) -> Outcome {
    let mut stop = pin!(stop);
    let opening = async {
        let service = place.open().await?;
        let begun = begin(&service).await;
        Ok::<_, Error>((service, begun))
    };
    let (service, begun) = tokio::select! {
        opened = opening => opened?,
        () = &mut stop => return Ok(Exit::Interrupted),
    };
    let outcome = match (begun, detach) {
        (Ok(session), Some(detach)) => detach.announce(&session),
        (Ok(session), None) => return attend(service, session, progress, stop, conclude).await,
        (Err(error), _) => Err(error),
    };
    service.close().await;
    outcome
}

/// The user's wish to leave a session to the server.
#[derive(Clone, Copy)]
pub(in crate::cli) struct Detach {
    json: bool,
}

impl Detach {
    pub fn new(place: &Place, json: bool) -> Result<Self, Error> {
        match place.server()? {
            Some(_) => Ok(Self { json }),
            None => Err(Error::usage(
                "--detach needs --server, because without a server the learning stops when this command \
                 exits",
            )),
        }
    }

    /// Prints what a script needs of the session.
    fn announce(self, session: &Session) -> Outcome {
        if self.json { print_json(session) } else { print(format!("{}\n", session.id)) }?;
        Ok(Exit::Success)
    }
}

async fn attend(
    service: Service,
    session: Session,
    progress: &Progress,
    stop: impl Future<Output = ()>,
    conclude: impl AsyncFnOnce(&Api, &Session) -> Outcome,
) -> Outcome {
    let (id, task, wrapped) = (session.id, session.task, is_wrapped(&session.membership.url));
    progress.inform(format_args!("Watch it at {}#/sessions/{id}", service.api.address()));
    let ended = tokio::select! {
        ended = follow(&service.api, session, progress) => Some(ended),
        () = stop => None,
    };
    progress.clear();
    let outcome = match ended {
        Some(Ok(session)) => conclude(&service.api, &session).await,
        Some(Err(error)) => Err(error),
        None if service.is_local() || wrapped || task == Task::Verify => {
            service.cancel_and_close(id).await?;
            note(match task {
                Task::Learn => {
                    "Interrupted. The answers so far are kept, and running the same command again \
                     continues the session."
                }
                Task::Verify => "Interrupted before the system was verified.",
            });
            return Ok(Exit::Interrupted);
        }
        None => {
            note(format_args!(
                "The session goes on running on the server. To stop it, run: ticklearn sessions cancel {id}"
            ));
            Ok(Exit::Interrupted)
        }
    };
    service.close().await;
    outcome
}
