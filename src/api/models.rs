//! The stateless routes. Each does all of its work, checking and writing included, off the request threads.

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Deserializer};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::body::MOST_PARSED_BYTES;
use super::download::{acceptor_body, document, exported, exported_automaton};
use super::extract::Json;
use super::{AppState, Problem};
use crate::automata::general::{AnyModel, Automaton, AutomatonError};
use crate::automata::{AcceptorError, Language, Mistake, Model};
use crate::formats::json::{
    Asked, Difference, NerodeVerdict, Runs, WireAnswer, WireInput, WireInputWord, WireModel, WireWitness,
    WireWord, at_most, check_shown, under, within_memory,
};
use crate::formats::{Format, ReadError, export_narrow, read_template};
use crate::time::{Alphabet, InputWord, MAX_CONSTANT, MAX_EVENTS, MAX_INPUTS, Word};

const MAX_TEMPLATE_CHARACTERS: usize = 4096;
const MAX_WORDS: usize = 100_000;
/// Past this many, further words are not checked.
const ENOUGH_MISTAKES: usize = 200;

pub fn routes() -> OpenApiRouter<AppState> {
    OpenApiRouter::new()
        .routes(routes!(canonical_model))
        .routes(routes!(strict_model))
        .routes(routes!(compact_model))
        .routes(routes!(run_model))
        .routes(routes!(compare_models))
        .routes(routes!(ask_model))
        .routes(routes!(nerode_equivalence))
        .routes(routes!(export_model))
        .routes(routes!(import_model))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ModelRequest {
    model: WireModel,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CanonicalRequest {
    model: WireModel,
    /// The largest constant that the acceptor's guards may use. The default is the least that fits the model.
    #[schema(maximum = 100_000)]
    k: Option<u32>,
}

/// Compute the canonical K-acceptor
///
/// The acceptor is the normal form of an integer-reset model, and K is the largest constant that its guards may
/// use. The same language and the same K always give the same document, which is streamed.
#[utoipa::path(post, path = "/v1/models/canonical", tag = "models", request_body = CanonicalRequest, responses(
    (status = 200, description = "A model with `k`, and `region` and `access` on each state", body = WireModel),
    (status = 422, description = "`invalid_fields`, `not_integer_reset`, `too_large`, or `k_too_small` with a `witness`"),
))]
async fn canonical_model(
    State(state): State<AppState>,
    headers: HeaderMap,
    Json(request): Json<CanonicalRequest>,
) -> Result<Response, Problem> {
    let expand = move || {
        let (model, k) = both(model("/model", &request.model), constant(request.k))?;
        let model = integer_reset(model)?;
        let language = Language::of(&model)?;
        let k = k.unwrap_or_else(|| language.least_k());
        language.acceptor(k).map_err(|error| no_acceptor(&error, model.alphabet()))
    };
    acceptor_body(&state, &headers, state.compute(expand).await??).await
}

/// Compute an equivalent strict model
///
/// A strict model is deterministic and has one clock. Each guard is one region: a whole number, the interval
/// between two neighbouring whole numbers, or everything above the largest constant. The clock is reset exactly
/// when the guard is a whole number.
#[utoipa::path(post, path = "/v1/models/strict", tag = "models", request_body = ModelRequest, responses(
    (status = 200, description = "The strict model", body = WireModel),
    (status = 422, description = "`invalid_fields`, `not_integer_reset` or `too_large`"),
))]
async fn strict_model(
    State(state): State<AppState>,
    Json(request): Json<ModelRequest>,
) -> Result<Response, Problem> {
    let strict = move || exported(&integer_reset(model("/model", &request.model)?)?.strict()?, Format::Json);
    state.compute(strict).await?
}

/// Compute an equivalent small model
///
/// The result is deterministic. Its neighbouring guards are merged, and locations from which nothing is
/// accepted are left out. An integer-reset model gets one clock. Any other model must already be deterministic,
/// and loses the clocks, counters, resets and bounds that it does not need.
#[utoipa::path(post, path = "/v1/models/compact", tag = "models", request_body = ModelRequest, responses(
    (status = 200, description = "The compact model", body = WireModel),
    (status = 422, description = "`invalid_fields`, `nondeterministic`, `endless_timeouts` or `too_large`"),
))]
async fn compact_model(
    State(state): State<AppState>,
    Json(request): Json<ModelRequest>,
) -> Result<Response, Problem> {
    let compact = move || exported_automaton(model("/model", &request.model)?.compact()?, Format::Json);
    state.compute(compact).await?
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct RunRequest {
    model: WireModel,
    #[schema(max_items = 100_000)]
    #[serde(deserialize_with = "bounded_words")]
    words: Vec<WireInputWord>,
}

#[derive(Deserialize)]
#[serde(transparent)]
struct BoundedWord(#[serde(deserialize_with = "bounded_inputs")] Vec<WireInput>);

fn bounded_inputs<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<WireInput>, D::Error> {
    at_most(deserializer, MAX_INPUTS, "a word", "events")
}

fn bounded_word<'de, D: Deserializer<'de>>(deserializer: D) -> Result<WireWord, D::Error> {
    at_most(deserializer, MAX_EVENTS, "a word", "events").map(WireWord)
}

fn bounded_words<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<WireInputWord>, D::Error> {
    let words: Vec<BoundedWord> = at_most(deserializer, MAX_WORDS, "one request", "words")?;
    Ok(words.into_iter().map(|word| WireInputWord(word.0)).collect())
}

/// Run a model on words
#[utoipa::path(post, path = "/v1/models/run", tag = "models", request_body = RunRequest, responses(
    (status = 200, description = "The answers, and each run's steps", body = Runs),
    (status = 422, description = "`invalid_fields`, `endless_timeouts` or `too_large`"),
))]
async fn run_model(
    State(state): State<AppState>,
    Json(request): Json<RunRequest>,
) -> Result<Response, Problem> {
    let run = move || {
        let model = model("/model", &request.model)?.into_automaton();
        let words = words(&request.words, &model)?;
        Ok(Json(Runs::of(&model, &words)?).into_response())
    };
    state.compute(run).await?
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CompareRequest {
    left: WireModel,
    right: WireModel,
}

/// Compare two models
///
/// If only one model has a letter, the other model rejects that letter or, if it has outputs, ignores it. If
/// either model has `whole_delays`, only words with whole delays are compared. The comparison is exact unless a
/// model has counters, and `evidence` says whether it was.
#[utoipa::path(post, path = "/v1/models/compare", tag = "models", request_body = CompareRequest, responses(
    (status = 200, description = "Whether they are equivalent, and if not, short words that show it", body = Difference),
    (status = 422, description = "`invalid_fields`, `incomparable`, `nondeterministic`, `endless_timeouts` or `too_large`"),
))]
async fn compare_models(
    State(state): State<AppState>,
    Json(request): Json<CompareRequest>,
) -> Result<Response, Problem> {
    let compare = move || {
        let (left, right) = both(model("/left", &request.left), model("/right", &request.right))?;
        let contrast = left.contrast(&right).map_err(|error| refused_comparison(&left, error))?;
        Ok(Json(Difference::new(&contrast)?).into_response())
    };
    state.compute(compare).await?
}

/// Points at the field of the request that is the cause, where one is.
fn refused_comparison(left: &AnyModel, error: AutomatonError) -> Problem {
    match (left.side_at_fault(&error), &error) {
        (Some(side), _) => {
            Problem::from(mistake(["/left", "/right"][side], error.to_string())).with_code("nondeterministic")
        }
        (_, AutomatonError::TooManyLetters(_)) => mistake("/right/alphabet", error.to_string()).into(),
        _ => error.into(),
    }
}

/// A model and one question: `most` with `within`, or `longest`, or `shortest`. A name is a letter or an output.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AskRequest {
    model: WireModel,
    /// Asks for the most times that this name can happen in any span.
    most: Option<String>,
    /// The length of that span in the model's units. The span includes its start and not its end.
    #[schema(maximum = 2_000_000_000)]
    within: Option<u64>,
    /// Asks for the longest time from the first name to the next time that the second happens.
    #[schema(value_type = Option<Vec<String>>, min_items = 2, max_items = 2)]
    longest: Option<[String; 2]>,
    /// Asks for the shortest such time.
    #[schema(value_type = Option<Vec<String>>, min_items = 2, max_items = 2)]
    shortest: Option<[String; 2]>,
    /// The letters that a word may use. The default is all of them.
    #[schema(value_type = Option<Vec<String>>, max_items = 1000)]
    only: Option<BoundedLetters>,
}

#[derive(Deserialize)]
#[serde(transparent)]
struct BoundedLetters(#[serde(deserialize_with = "bounded_letters")] Vec<String>);

fn bounded_letters<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    at_most(deserializer, Alphabet::MAX_LETTERS, "an alphabet", "letters")
}

/// Ask how often something can happen, or how long it can take
///
/// The model must have outputs, and only words with whole delays count. If `evidence` is `tested`, the value is the
/// best that a search found, and another word may do better.
#[utoipa::path(post, path = "/v1/models/ask", tag = "models", request_body = AskRequest, responses(
    (status = 200, description = "The value, and a word that reaches it", body = WireAnswer),
    (status = 422, description = "`invalid_fields`, `nondeterministic`, `endless_timeouts` or `too_large`"),
))]
async fn ask_model(
    State(state): State<AppState>,
    Json(request): Json<AskRequest>,
) -> Result<Response, Problem> {
    let ask = move || {
        let AskRequest { model: given, most, within, longest, shortest, only } = request;
        let model = model("/model", &given)?.into_automaton();
        let asked = Asked { most, within, longest, shortest, only: only.map(|letters| letters.0) };
        let (question, only) = asked.check(&model).map_err(|mistake| vec![mistake])?;
        let answer = model.ask(&question, only.as_deref())?;
        Ok(Json(WireAnswer::new(&answer, model.alphabet())?).into_response())
    };
    state.compute(ask).await?
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NerodeRequest {
    model: WireModel,
    /// The largest constant that the acceptor's guards may use. The default is the least that fits the model.
    #[schema(maximum = 100_000)]
    k: Option<u32>,
    #[serde(deserialize_with = "bounded_word")]
    u: WireWord,
    #[serde(deserialize_with = "bounded_word")]
    v: WireWord,
}

/// Are two words Nerode-equivalent?
///
/// Two words are equivalent if they reach the same state of the canonical K-acceptor.
#[utoipa::path(post, path = "/v1/models/nerode", tag = "models", request_body = NerodeRequest, responses(
    (status = 200, description = "Whether the words are equivalent, and if they are not, why", body = NerodeVerdict),
    (status = 422, description = "`invalid_fields`, `not_integer_reset`, `too_large`, or `k_too_small` with a `witness`"),
))]
async fn nerode_equivalence(
    State(state): State<AppState>,
    Json(request): Json<NerodeRequest>,
) -> Result<Response, Problem> {
    let decide = move || {
        let (model, k) = both(model("/model", &request.model), constant(request.k))?;
        let model = integer_reset(model)?;
        let alphabet = model.alphabet();
        let (u, v) = both(word("/u", &request.u, alphabet), word("/v", &request.v, alphabet))?;
        let language = Language::of(&model)?;
        let k = k.unwrap_or_else(|| language.least_k());
        let nerode = language.nerode(k, &u, &v).map_err(|error| no_acceptor(&error, alphabet))?;
        Ok(Json(NerodeVerdict::new(&nerode, k, alphabet)?).into_response())
    };
    state.compute(decide).await?
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ExportRequest {
    model: WireModel,
    format: Format,
    /// For `svg`, the available width in pixels. If the picture would be wider, guards and resets are put below
    /// their events instead of beside them. The picture may still be wider than this.
    #[schema(format = Int64, maximum = 4294967295u32)]
    width: Option<u32>,
}

/// Write a model in another format
#[utoipa::path(post, path = "/v1/models/export", tag = "models", request_body = ExportRequest, responses(
    (status = 200, description = "The model as it was given, in that format", content(
        (WireModel = "application/json"), ("text/vnd.graphviz"), ("image/svg+xml"), ("application/xml"), ("text/plain"),
    )),
    (status = 422, description = "`invalid_fields`, `too_large`, or `unsupported` for a counter with a `window` in UPPAAL or TChecker"),
))]
async fn export_model(
    State(state): State<AppState>,
    Json(request): Json<ExportRequest>,
) -> Result<Response, Problem> {
    let export = move || {
        let model = model("/model", &request.model)?.into_automaton();
        Ok(document(export_narrow(&model, request.format, request.width)?, request.format))
    };
    state.compute(export).await?
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ImportRequest {
    /// The content of a UPPAAL, TChecker, DOT or JSON file.
    text: String,
    /// The template or process to read, from a file that has several. A template may be given
    /// arguments, as in `Train(2)`.
    #[schema(max_length = 4096)]
    template: Option<String>,
}

/// Read a model file
#[utoipa::path(post, path = "/v1/models/import", tag = "models", request_body = ImportRequest, responses(
    (status = 200, description = "The model", body = WireModel),
    (status = 422, description = "`invalid_fields`, with the line of each mistake or unsupported feature, or the templates to choose from; or `too_large`"),
))]
async fn import_model(
    State(state): State<AppState>,
    Json(request): Json<ImportRequest>,
) -> Result<Response, Problem> {
    let import = move || {
        let ImportRequest { text, template } = request;
        if template.as_ref().is_some_and(|name| name.chars().count() > MAX_TEMPLATE_CHARACTERS) {
            let detail = format!("a template's name has at most {MAX_TEMPLATE_CHARACTERS} characters");
            return Err(mistake("/template", detail).into());
        }
        let model = within_memory(MOST_PARSED_BYTES, || read_template(text.as_bytes(), template.as_deref()))
            .map_err(|error| {
                let pointer = if matches!(error, ReadError::Template { .. }) { "/template" } else { "/text" };
                error.messages().into_iter().flat_map(|detail| mistake(pointer, detail)).collect::<Vec<_>>()
            })?;
        drop(text);
        exported_automaton(model.into_automaton(), Format::Json)
    };
    state.compute(import).await?
}

type Checked<T> = Result<T, Vec<Mistake>>;

fn mistake(pointer: &str, detail: String) -> Vec<Mistake> {
    vec![Mistake { pointer: pointer.to_owned(), detail }]
}

/// Both values, or the mistakes of both.
fn both<A, B>(first: Checked<A>, second: Checked<B>) -> Checked<(A, B)> {
    match (first, second) {
        (Ok(first), Ok(second)) => Ok((first, second)),
        (first, second) => Err(first.err().into_iter().chain(second.err()).flatten().collect()),
    }
}

fn model(pointer: &str, model: &WireModel) -> Checked<AnyModel> {
    model.to_any().map_err(|mistakes| under(pointer, mistakes))
}

fn integer_reset(model: AnyModel) -> Result<Model, Problem> {
    let refusal =
        |error| Problem::from(under("/model", vec![Mistake::from(error)])).with_code("not_integer_reset");
    model.into_model().map_err(refusal)
}

impl From<AutomatonError> for Problem {
    fn from(error: AutomatonError) -> Self {
        let code = match error {
            AutomatonError::TooLarge(_) => "too_large",
            AutomatonError::EndlessTimeouts { .. } => "endless_timeouts",
            AutomatonError::Nondeterministic { .. } => "nondeterministic",
            AutomatonError::Incomparable(_) | AutomatonError::TooManyLetters(_) => "incomparable",
            AutomatonError::Unsupported(_) => "unsupported",
        };
        Self::unprocessable(code, error)
    }
}

fn constant(k: Option<u32>) -> Checked<Option<u32>> {
    if k > Some(MAX_CONSTANT) { Err(mistake("/k", format!("k is at most {MAX_CONSTANT}"))) } else { Ok(k) }
}

fn word(pointer: &str, word: &WireWord, alphabet: &Alphabet) -> Checked<Word> {
    word.to_word(alphabet).map_err(|mistakes| under(pointer, mistakes))
}

fn words(given: &[WireInputWord], model: &Automaton) -> Checked<Vec<InputWord>> {
    let (mut words, mut mistakes) = (Vec::new(), Vec::new());
    for (at, given) in given.iter().enumerate() {
        let word = given.to_word(model.alphabet()).and_then(|word| match model.unknown_delay(&word) {
            Some((at, why)) => Err(mistake(&format!("/{at}/delay"), why.to_owned())),
            None => Ok(word),
        });
        match word {
            Ok(word) => words.push(word),
            Err(found) => mistakes.extend(under(&format!("/words/{at}"), found)),
        }
        if mistakes.len() >= ENOUGH_MISTAKES {
            break;
        }
    }
    if mistakes.is_empty() { Ok(words) } else { Err(mistakes) }
}

fn no_acceptor(error: &AcceptorError, alphabet: &Alphabet) -> Problem {
    match error {
        AcceptorError::KTooSmall { witness, .. } => {
            let problem = Problem::unprocessable("k_too_small", error);
            match check_shown([&witness.accepted, &witness.rejected], alphabet) {
                Ok(()) => problem.with_witness(WireWitness::new(witness, alphabet)),
                Err(_) => problem,
            }
        }
        AcceptorError::TooLarge(limit) => limit.clone().into(),
    }
}
