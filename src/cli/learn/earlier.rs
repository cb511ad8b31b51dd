//! Which session, if any, a second run of `learn` takes up.
//!
//! Stored answers are worth keeping, but answers from a system that has since changed give a wrong model. So only
//! the newest session on the same system counts, and only if it was cut short or the flags address its failure.

use super::Args;
use super::subject::Subject;
use crate::cli::Error;
use crate::cli::remote::Api;
use crate::session::{ErrorCode, Session, Status};

pub(super) async fn find(api: &Api, args: &Args, subject: &Subject) -> Result<Option<Session>, Error> {
    let same = |session: &Session| {
        session.alphabet == subject.alphabet.names()
            && session.seed == args.seed
            && subject.is_behind(&session.membership.url)
    };
    let newest = api.newest_named(&subject.name, same).await?;
    Ok(newest.filter(|session| is_unfinished(session, args)))
}

fn is_unfinished(session: &Session, args: &Args) -> bool {
    let Some(error) = &session.error else { return session.status != Status::Converged };
    match error.code {
        ErrorCode::CallbackUnreachable
        | ErrorCode::CallbackInvalid
        | ErrorCode::LimitReached
        | ErrorCode::Internal => true,
        ErrorCode::KTooSmall => session.k.is_some_and(|old| args.tuning.k.is_none_or(|new| new > old)),
        ErrorCode::Nondeterministic => {
            args.tuning.votes.is_some_and(|votes| votes > session.membership.votes)
        }
        // The cure for these is to change the system or its adapter.
        ErrorCode::NotIntegerReset
        | ErrorCode::FalseCounterexample
        | ErrorCode::UnitTooLarge
        | ErrorCode::ModelDiffers => false,
    }
}
