//! Which session, if any, a second run of `learn` takes up.
//!
//! Stored answers are worth keeping, but answers from a system that has since changed give a wrong model. So only
//! the newest session on the same system counts, and only if it was cut short or the flags address its failure.

use super::plan::Plan;
use crate::cli::Error;
use crate::cli::remote::{Api, Tuning};
use crate::cli::subject::Subject;
use crate::session::{Class, ErrorCode, Session, Status, Task};

pub(super) async fn find(
    api: &Api,
    plan: &Plan,
    tuning: &Tuning,
    subject: &Subject,
) -> Result<Option<Session>, Error> {
    let same = |session: &Session| {
        session.task == Task::Learn
            && session.alphabet == plan.alphabet.names()
            && session.observe == plan.observe
            && session.seed == plan.seed
            && session.clock == subject.clock
            // A session can move to the general class, but not back.
            && (session.class == plan.class || plan.class == Class::General)
            && subject.is_behind(&session.membership.url)
    };
    let mut newest = api.newest_named(&plan.name, same).await?;
    if let (None, Some(name)) = (&newest, &plan.former_name) {
        newest = api.newest_named(name, same).await?;
    }
    Ok(newest.filter(|session| is_unfinished(session, plan, tuning)))
}

fn is_unfinished(session: &Session, plan: &Plan, tuning: &Tuning) -> bool {
    let Some(error) = &session.error else { return session.status != Status::Converged };
    let general = plan.class == Class::General;
    match error.code {
        ErrorCode::CallbackUnreachable
        | ErrorCode::CallbackInvalid
        | ErrorCode::LimitReached
        | ErrorCode::Internal => true,
        ErrorCode::KTooSmall => general || session.k.is_some_and(|old| tuning.k.is_none_or(|new| new > old)),
        ErrorCode::NotIntegerReset => general,
        ErrorCode::UnitTooLarge => plan.whole_delays && !session.whole_delays,
        ErrorCode::Nondeterministic => {
            tuning.effort.votes.is_some_and(|votes| votes > session.membership.votes)
        }
        // The cure for these is to change the system or its adapter.
        ErrorCode::FalseCounterexample | ErrorCode::ModelDiffers => false,
    }
}
