//! Identification: which location an edge enters, and with which registers.
//!
//! Separating words are asked while one is likely enough to refute the best candidate. That candidate is
//! then taken, even if a trace contradicts it, because analysis of the trace will show whether the label
//! or a later edge is at fault. If no candidate is plausible, the edge is *promoted*: it enters a new location.

pub(super) mod candidates;
mod separator;

use self::candidates::{Ranker, Ranking, Statistics, evidence_factor};
use self::separator::Planner;
use super::knowledge::{Knowledge, Question, Route};
use super::tuning;
use crate::learn::general::diagnosis;
use crate::learn::general::observations::{Halt, Output, Step, System, Trace, Word};
use crate::learn::general::registers::retime::Counterexample;
use crate::learn::general::registers::run::same_edges;
use crate::learn::general::registers::{EdgeId, Label, LocationId, MAX_REGISTERS, Source};

pub(crate) enum Decision {
    Ask(Word),
    Take {
        label: Label,
        doubt: f64,
    },
    /// The edge's source needs a register for the move at this position of the route.
    Keep {
        route: Route,
        origin: usize,
    },
    Promote,
}

/// Finds a label that copies `needed` into some register. False if no known location will do.
pub(super) fn identify_keeping(
    knowledge: &mut Knowledge,
    edge: EdgeId,
    needed: Source,
    system: &mut System,
) -> Result<bool, Halt> {
    let mut question = Question::new(edge);
    loop {
        match decide(knowledge, &mut question, Some(needed), system) {
            Decision::Ask(word) => _ = system.ask(&word)?,
            Decision::Take { label, doubt } => {
                take(knowledge, edge, label, doubt);
                return Ok(true);
            }
            Decision::Keep { .. } | Decision::Promote => return Ok(false),
        }
        knowledge.hypothesis.update(system.traces());
    }
}

/// Gives an edge on a counterexample's path another label, if that explains the counterexample, is by far
/// the likeliest, and is contradicted by no trace that the present label agrees with. This asks nothing.
pub(super) fn relabel_by_evidence(
    knowledge: &mut Knowledge,
    wrong: &Counterexample,
    system: &System,
) -> bool {
    let (hypothesis, statistics) = (&knowledge.hypothesis, Statistics::of(&knowledge.hypothesis));
    let mut edges: Vec<EdgeId> = wrong.run.moves.iter().rev().map(|step| step.edge).collect();
    edges.retain(|&edge| hypothesis[edge].source.is_real() && !hypothesis.is_entry(edge));
    edges.sort_by(|&one, &other| hypothesis[other].doubt.total_cmp(&hypothesis[one].doubt));
    edges.dedup();
    let found = edges.into_iter().take(tuning::RELABELLED_EDGES).find_map(|edge| {
        let route = knowledge.hypothesis.evidence().route(edge, hypothesis, system.traces())?;
        let explains = |label: &Label| hypothesis.trying(edge, *label).agrees(&wrong.trace);
        let right = knowledge
            .hypothesis
            .evidence()
            .visitors(edge)
            .iter()
            .filter(|&&id| knowledge.hypothesis.evidence().is_right(id));
        let keeps = |label: &Label| {
            right.clone().all(|id| hypothesis.trying(edge, *label).agrees(&system.traces()[id.index()]))
        };
        // Ranking costs far more than finding out that no label would do.
        let labels = Ranker::new(&knowledge.hypothesis, &statistics, system).priors(&route);
        labels.iter().find(|other| explains(&other.label) && keeps(&other.label))?;
        let best = *rank(knowledge, &route, |_| true, &statistics, system).candidates.first()?;
        (best.weight > 1.0 - tuning::WORTH_ASKING && explains(&best.label) && keeps(&best.label))
            .then_some((edge, best))
    });
    found.inspect(|(edge, best)| take(knowledge, *edge, best.label, 1.0 - best.weight)).is_some()
}

/// What to do next about a question. With `needed`, the label must copy that source into some register.
pub(super) fn decide(
    knowledge: &mut Knowledge,
    question: &mut Question,
    needed: Option<Source>,
    system: &System,
) -> Decision {
    let edge = question.edge;
    knowledge.hypothesis.review_refutations(edge);
    let (route, is_seen) = match settle_sample(knowledge, edge, system) {
        Some(route) => (route, true),
        None => match untried_route(knowledge, edge, system).filter(|_| question.words < 3) {
            Some(route) => (route, false),
            None => match knowledge.hypothesis.evidence().route(edge, &knowledge.hypothesis, system.traces())
            {
                Some(route) => (adopt(knowledge, route), true),
                None => return guess(knowledge, edge, needed),
            },
        },
    };
    let statistics = Statistics::of(&knowledge.hypothesis);
    let ranking = rank_for(knowledge, question, &route, needed, &statistics, system);
    let best = ranking.candidates.first().copied();
    let factor = evidence_factor(&knowledge.hypothesis);
    let may_doubt =
        knowledge.hypothesis[edge].refuted.len() < tuning::MOST_DOUBTFUL_LABELS + factor as usize - 1;
    let is_hopeless = best.is_none_or(|best| {
        !best.fits && (best.weight < ranking.new_location * tuning::HOPELESS / factor.sqrt() || !may_doubt)
    });
    let is_poor = best.is_none_or(|best| !best.fits && best.weight < ranking.new_location);
    if is_poor
        && is_seen
        && needed.is_none()
        && question.kept < 2
        && let Some(origin) = missing_register(knowledge, &route, &statistics, system)
    {
        question.kept += 1;
        return Decision::Keep { route, origin };
    } else if is_hopeless && is_seen {
        return Decision::Promote;
    }
    let (hypothesis, evidence, grid) =
        (&knowledge.hypothesis, knowledge.hypothesis.evidence(), system.grid());
    let shows_each_event = system.shows_each_event();
    let planner = Planner {
        hypothesis,
        evidence,
        statistics: &statistics,
        grid,
        least_gap: knowledge.constants.least_gap(),
        shows_each_event,
    };
    let is_sure = best.is_some_and(|best| best.weight > 1.0 - tuning::WORTH_ASKING);
    let is_untried = !is_seen && (is_hopeless || knowledge.hypothesis.evidence().visitors(edge).is_empty());
    // A word that has hardly moved the odds shows that the hypothesis is too poor to plan with.
    let is_stalled = question.best.zip(best).is_some_and(|(before, now)| {
        before.0 == now.label
            && 1.0 - now.weight > tuning::LEAST_PROGRESS * (1.0 - before.1)
            && now.weight * tuning::LEAST_PROGRESS <= before.1
    });
    let may_ask = question.words < tuning::MOST_QUESTIONS && !is_stalled;
    if is_untried || (may_ask && !is_sure && best.is_some_and(|best| best.fits)) {
        let separator = planner.separator(&route, &ranking, &mut knowledge.rng);
        if is_untried || separator.worth >= tuning::WORTH_ASKING {
            question.words += 1;
            question.best = best.filter(|_| is_seen).map(|best| (best.label, best.weight));
            return Decision::Ask(system.truncated(separator.word));
        }
    }
    match best {
        Some(best) => {
            Decision::Take { label: best.label, doubt: if best.fits { 1.0 - best.weight } else { 1.0 } }
        }
        None => Decision::Promote,
    }
}

/// Ranks the labels that copy `needed`. In a large hypothesis, a label that has dropped far behind is left out
/// of the question's later rankings, as long as the best of the others fits.
fn rank_for(
    knowledge: &Knowledge,
    question: &mut Question,
    route: &Route,
    needed: Option<Source>,
    statistics: &Statistics,
    system: &System,
) -> Ranking {
    let keeps = |label: &Label| {
        needed.is_none_or(|needed| {
            label.sources[..knowledge.hypothesis[label.target].registers].contains(&needed)
        })
    };
    let is_listed = |label: &Label| keeps(label) && question.shortlist.contains(label);
    let short =
        (!question.shortlist.is_empty()).then(|| rank(knowledge, route, is_listed, statistics, system));
    let ranking = short.filter(|ranking| ranking.candidates.first().is_some_and(|best| best.fits));
    let ranking = ranking.unwrap_or_else(|| rank(knowledge, route, keeps, statistics, system));
    if knowledge.hypothesis.location_slots() > tuning::SMALL_HYPOTHESIS {
        let least = ranking.candidates.first().map_or(0.0, |best| best.weight * tuning::SHORTLISTED);
        let close = ranking.candidates.iter().filter(|candidate| candidate.fits || candidate.weight > least);
        question.shortlist = close.map(|candidate| candidate.label).collect();
    }
    ranking
}

fn rank(
    knowledge: &Knowledge,
    route: &Route,
    keeps: impl Fn(&Label) -> bool,
    statistics: &Statistics,
    system: &System,
) -> Ranking {
    let ranker = Ranker::new(&knowledge.hypothesis, statistics, system);
    let ranking =
        ranker.rank(route, |label| keeps(label) && !knowledge.agenda.retired().contains(&label.target));
    let is_plausible =
        ranking.candidates.first().is_some_and(|best| best.fits || best.weight > ranking.new_location);
    if is_plausible || knowledge.agenda.retired().is_empty() { ranking } else { ranker.rank(route, keeps) }
}

/// If a label would fit well, were the source to hold one more moment: the position of that move.
fn missing_register(
    knowledge: &Knowledge,
    route: &Route,
    statistics: &Statistics,
    system: &System,
) -> Option<usize> {
    let (hypothesis, last) = (&knowledge.hypothesis, route.approach().last()?);
    let held = &last.origins[..hypothesis[last.reached.location].registers];
    // More registers than any location has are added only for a guard or a timeout that reads them.
    let spare = hypothesis.most_read().checked_sub(held.len()).filter(|&spare| spare > 0)?;
    // Moments that a register held until recently are likelier than the others.
    let mut unheld: Vec<usize> =
        (0..route.approach().len()).rev().filter(|position| !held.contains(position)).collect();
    let last_held = |position: &usize| {
        route
            .approach()
            .iter()
            .rposition(|step| step.origins[..hypothesis[step.reached.location].registers].contains(position))
    };
    let earlier =
        unheld.iter().copied().filter(|position| last_held(position).is_some()).max_by_key(last_held);
    unheld.sort_by_key(|&position| earlier.is_none_or(|earlier| last_held(&position) != last_held(&earlier)));
    unheld.truncate(tuning::UNHELD_MOMENTS.min(MAX_REGISTERS - held.len()));
    let ranker = Ranker { unheld: &unheld, ..Ranker::new(&knowledge.hypothesis, statistics, system) };
    let wanted = |label: &Label| {
        label.sources.into_iter().filter_map(|source| source.register()?.checked_sub(held.len()))
    };
    let ranking = ranker.rank(route, |label| (1..=spare).contains(&wanted(label).count()));
    let best = ranking
        .candidates
        .first()
        .filter(|best| best.weight > ranking.new_location * if best.fits { 1.0 } else { 10.0 })?;
    wanted(&best.label).next().map(|slot| unheld[slot])
}

/// The edge's sample, or else a trace that takes it straight from its source's access route.
fn settle_sample(knowledge: &mut Knowledge, edge: EdgeId, system: &System) -> Option<Route> {
    let (hypothesis, traces) = (&knowledge.hypothesis, system.traces());
    if let Some(route) = Route::of_sample(edge, hypothesis) {
        return Some(adopt(knowledge, route));
    }

    let (hypothesis, evidence) = (&knowledge.hypothesis, knowledge.hypothesis.evidence());
    let access = evidence.access(hypothesis[edge].source, hypothesis, traces);
    let routes: Vec<Route> = evidence.routes(edge, hypothesis, traces).collect();
    let output = routes.iter().min_by_key(|route| route.moves.len()).map(|route| route.trace.last().output);
    let is_direct =
        |route: &Route| access.as_ref().is_some_and(|access| same_edges(&access.moves, route.approach()));
    match routes.into_iter().rfind(is_direct) {
        Some(route) => Some(adopt(knowledge, route)),
        None => {
            output.into_iter().for_each(|output| knowledge.hypothesis.set_output(edge, output));
            None
        }
    }
}

/// Makes a route its last edge's sample.
fn adopt(knowledge: &mut Knowledge, route: Route) -> Route {
    knowledge.hypothesis.set_output(route.last().edge, route.trace.last().output);
    knowledge.hypothesis.set_sample(route.last().edge, route.trace.clone());
    route
}

/// The access route of the edge's source, followed soon by its letter, if that takes the edge.
fn untried_route(knowledge: &Knowledge, edge: EdgeId, system: &System) -> Option<Route> {
    let (hypothesis, letter) = (&knowledge.hypothesis, knowledge.hypothesis[edge].letter()?);
    let access =
        knowledge.hypothesis.evidence().access(hypothesis[edge].source, hypothesis, system.traces())?;
    [system.grid().nudge(access.moves.len()).max(knowledge.constants.least_gap()), 0].into_iter().find_map(
        |delay| {
            let step =
                Step { time: access.last().time + delay, letter: Some(letter), output: Output::UNKNOWN };
            let trace = Trace { steps: [&access.trace.steps[..], &[step]].concat(), quiet: None };
            Route::to(edge, &trace, hypothesis).filter(|route| route.trace == trace)
        },
    )
}

/// No known route takes the edge, so any label will do until a counterexample does.
fn guess(knowledge: &mut Knowledge, edge: EdgeId, needed: Option<Source>) -> Decision {
    let (label, source) = (knowledge.hypothesis[edge].label, knowledge.hypothesis[edge].source);
    if needed.is_some() {
        return Decision::Promote;
    } else if knowledge.hypothesis[edge].output == Output::UNKNOWN {
        knowledge.hypothesis.set_output(edge, Output::NONE);
    }
    let is_useless = label == Label::UNKNOWN || knowledge.agenda.retired().contains(&label.target);
    Decision::Take {
        label: if is_useless { knowledge.hypothesis.default_label(source) } else { label },
        doubt: 1.0,
    }
}

pub(super) fn take(knowledge: &mut Knowledge, edge: EdgeId, label: Label, doubt: f64) {
    tracing::debug!(?edge, from = ?knowledge.hypothesis[edge].source, to = %label, doubt, "identified an edge");
    knowledge.agenda.reinstate(|location| location == label.target);
    knowledge.hypothesis.set_doubt(edge, doubt);
    knowledge.hypothesis.set_label(edge, label);
}

/// Lets an edge enter a new location, whose access route is the edge's sample.
pub(super) fn promote(
    knowledge: &mut Knowledge,
    edge: EdgeId,
    system: &mut System,
) -> Result<LocationId, Halt> {
    let word = knowledge.hypothesis[edge].sample.as_ref().map(Trace::word).unwrap_or_default();
    let verdict = if system.has_outputs() { Output::NONE } else { system.ask(&word)?.last().output };
    let (former, location) =
        (knowledge.hypothesis[edge].label.target, knowledge.hypothesis.add_location(verdict, edge));
    tracing::debug!(?edge, ?location, "added a location, since no known one fits");
    let access = Route::of_sample(edge, &knowledge.hypothesis).map_or(Vec::new(), |route| route.moves);
    diagnosis::check_growth(&knowledge.hypothesis, &access, system.oracle.settings)?;
    knowledge.clues.note_access(&word, diagnosis::chain_length(&access));
    if system.observations.has_timeouts() {
        system.ask(&Word { end: Some(word.end.unwrap_or(word.last_time()) + system.grid().unit), ..word })?;
    }
    // Edges that entered the same location as this one may belong with the new one.
    if former.is_real() {
        knowledge.agenda.mark_outdated(knowledge.hypothesis.entering(former));
    }
    Ok(location)
}
