//! What comparing and the Nerode test give: the same JSON over HTTP and on the command line.

use serde::Serialize;
use utoipa::ToSchema;

use super::{WireInputWord, WireReply, WireWord};
use crate::automata::general::{self, Contrast, Findings};
use crate::automata::{Nerode, TooLarge};
use crate::time::{Alphabet, Reply, Word, events_of};

/// About the size of a report as text.
pub(super) const MAX_BYTES: usize = 32_000_000;

/// Even a shortest word can have millions of events, and each repeats its letter.
pub fn check_shown<'a>(
    words: impl IntoIterator<Item = &'a Word>,
    alphabet: &Alphabet,
) -> Result<(), TooLarge> {
    let bytes = words.into_iter().flatten().map(|event| 30 + alphabet.name(event.letter).len());
    TooLarge::check(bytes.sum(), MAX_BYTES, "bytes to show a word")
}

/// How two models differ.
#[derive(Debug, Default, Serialize, ToSchema)]
#[schema(as = Comparison)]
pub struct Difference {
    /// Whether they accept the same words or, with outputs, answer every word alike.
    pub equivalent: bool,
    #[schema(inline)]
    pub evidence: Evidence,
    /// A short word that only the left model accepts.
    #[schema(required)]
    pub only_left: Option<WireWord>,
    /// A short word that only the right model accepts.
    #[schema(required)]
    pub only_right: Option<WireWord>,
    /// Names the limit that ended the search for `only_left` or `only_right`. It is present only if one of
    /// those words was found and the search for the other could not be finished.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub incomplete: Option<String>,
    /// For models with outputs, a short word that they answer differently, or `null` if there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<WireInputWord>)]
    pub word: Option<Option<WireInputWord>>,
    /// The left model's answer to `word`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left: Option<WireReply>,
    /// The right model's answer to `word`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub right: Option<WireReply>,
    /// If the models differ and the left one is a well-known policy, that policy in plain words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left_policy: Option<String>,
    /// The same for the right model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub right_policy: Option<String>,
    /// If both are one kind of policy, the numbers and names that differ, as in "900 s became 901 s".
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    pub changes: Vec<String>,
}

/// `proved`, or `tested` if the result rests only on a search that found nothing against it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = ComparisonEvidence)]
pub enum Evidence {
    #[default]
    Proved,
    Tested,
}

impl From<general::Evidence> for Evidence {
    fn from(evidence: general::Evidence) -> Self {
        match evidence {
            general::Evidence::Proved => Self::Proved,
            general::Evidence::Tested => Self::Tested,
        }
    }
}

impl Difference {
    pub fn new(contrast: &Contrast) -> Result<Self, TooLarge> {
        let Contrast { alphabet, findings, evidence, policies } = contrast;
        Ok(match findings {
            Findings::Verdicts(only) => {
                let words = only.each_ref().map(|word| word.as_ref().ok().and_then(Option::as_ref));
                check_shown(words.into_iter().flatten(), alphabet)?;
                let [only_left, only_right] =
                    words.map(|word| word.map(|word| WireWord::new(word, alphabet)));
                let incomplete = only.iter().find_map(|word| Some(word.as_ref().err()?.to_string()));
                Self {
                    equivalent: words == [None, None],
                    only_left,
                    only_right,
                    incomplete,
                    ..Self::default()
                }
            }
            Findings::Outputs(None) => {
                Self { equivalent: true, evidence: (*evidence).into(), word: Some(None), ..Self::default() }
            }
            Findings::Outputs(Some((word, replies))) => {
                check_shown([&events_of(word)], alphabet)?;
                TooLarge::check(
                    replies.iter().map(reply_bytes).sum(),
                    MAX_BYTES,
                    "bytes to show the answers",
                )?;
                let [left, right] = replies.each_ref().map(|reply| Some(WireReply::new(reply)));
                let [left_policy, right_policy] =
                    policies.each_ref().map(|side| Some(side.as_ref()?.to_string()));
                let (word, changes) = (Some(Some(WireInputWord::new(word, alphabet))), contrast.changes());
                Self { word, left, right, left_policy, right_policy, changes, ..Self::default() }
            }
        })
    }
}

/// About the size of a reply as text.
pub(super) fn reply_bytes(reply: &Reply) -> usize {
    let Reply::Outputs(reactions) = reply else { return 0 };
    let timed =
        reactions.iter().flat_map(|reaction| &reaction.timeouts).map(|timeout| 30 + timeout.output.len());
    timed.chain(reactions.iter().map(|reaction| 5 + reaction.output.as_ref().map_or(0, String::len))).sum()
}

/// Whether two words reach the same state of the canonical K-acceptor. If not, one of `regions`
/// and `suffixes` says why.
#[derive(Debug, Serialize, ToSchema)]
pub struct NerodeVerdict {
    pub equivalent: bool,
    /// The K that was used.
    pub k: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regions: Option<Regions>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suffixes: Option<Suffixes>,
}

/// The different regions in which two words leave the clock.
#[derive(Debug, Serialize, ToSchema)]
pub struct Regions {
    pub u: String,
    pub v: String,
}

/// A continuation of `u`, and the same continuation rescaled for `v`. Exactly one of the two continued words is
/// accepted.
#[derive(Debug, Serialize, ToSchema)]
pub struct Suffixes {
    pub u: WireWord,
    pub v: WireWord,
    pub accepted: Side,
}

/// One of the two words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    U,
    V,
}

impl NerodeVerdict {
    pub fn new(nerode: &Nerode, k: u32, alphabet: &Alphabet) -> Result<Self, TooLarge> {
        let apart = Self { equivalent: false, k, regions: None, suffixes: None };
        Ok(match nerode {
            Nerode::Equivalent => Self { equivalent: true, ..apart },
            Nerode::Regions { u, v } => {
                Self { regions: Some(Regions { u: u.to_string(), v: v.to_string() }), ..apart }
            }
            Nerode::Suffixes { u, v, accepts_u } => {
                check_shown([u, v], alphabet)?;
                let [u, v] = [u, v].map(|suffix| WireWord::new(suffix, alphabet));
                let accepted = if *accepts_u { Side::U } else { Side::V };
                Self { suffixes: Some(Suffixes { u, v, accepted }), ..apart }
            }
        })
    }
}
