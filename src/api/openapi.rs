//! The OpenAPI document: what the routes declare, with what they all have in common.

use std::sync::LazyLock;

use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use utoipa::openapi::path::{Callback, Operation, OperationBuilder, ParameterIn};
use utoipa::openapi::request_body::RequestBodyBuilder;
use utoipa::openapi::schema::{KnownFormat, ObjectBuilder, SchemaFormat, Type};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, HttpMethod, PathItem, Ref, RefOr, Required, Response, ResponseBuilder};
use utoipa::{OpenApi, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::queries::AnsweredQuery;
use super::routes::guarded_routes;
use super::{AppState, Problem, operations, problem};
use crate::callback::wire::{
    EquivalenceReply, EquivalenceRequest, MembershipReply, MembershipRequest, OutputsReply, OutputsRequest,
};
use crate::formats::Format;
use crate::session::Notification;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "ticklearn",
        description = "Learns the timing behaviour of a black box as a timed automaton. Start a session \
            with the URL of an adapter that runs timed words on your system; the service calls it until it has a model."
    ),
    tags(
        (name = "sessions", description = "Start, follow and stop the learning of a system"),
        (name = "results", description = "What a session has found. Reading never sends a query"),
        (name = "models", description = "Computations on models, which store nothing"),
        (name = "operations", description = "Probes and metrics"),
    ),
    components(schemas(
        Problem, Format, AnsweredQuery, Notification,
        MembershipRequest, MembershipReply, OutputsRequest, OutputsReply, EquivalenceRequest, EquivalenceReply,
    ))
)]
struct Frame;

/// The routes that need no key: the probes, and this document.
pub fn open_routes() -> OpenApiRouter<AppState> {
    operations::probes().routes(routes!(specification)).routes(routes!(specification_as_json))
}

/// Get this description of the API
#[utoipa::path(get, path = "/openapi.yaml", tag = "operations", responses(
    (status = 200, description = "The description, in OpenAPI 3.1", content_type = "application/yaml"),
))]
async fn specification() -> impl IntoResponse {
    static TEXT: LazyLock<String> =
        LazyLock::new(|| document().to_yaml().expect("the document has only string keys"));
    ([(CONTENT_TYPE, "application/yaml")], TEXT.as_str())
}

/// Get this description as JSON
#[utoipa::path(get, path = "/openapi.json", tag = "operations", responses(
    (status = 200, description = "The description, in OpenAPI 3.1", content_type = "application/json"),
))]
async fn specification_as_json() -> impl IntoResponse {
    static TEXT: LazyLock<String> =
        LazyLock::new(|| document().to_json().expect("the document has only string keys"));
    ([(CONTENT_TYPE, "application/json")], TEXT.as_str())
}

fn document() -> utoipa::openapi::OpenApi {
    let mut guarded = guarded_routes().into_openapi();
    for (path, operation) in operations_of(&mut guarded) {
        add_common_refusals(path, operation);
        allow_empty_query_values(operation);
        // The empty alternative stands for a server without keys.
        let key = SecurityRequirement::new("apiKey", [""; 0]);
        operation.security = Some(vec![key, SecurityRequirement::default()]);
        if operation.operation_id.as_deref() == Some("create_session") {
            operation
                .callbacks
                .extend(callbacks().map(|(name, callback)| (name.to_owned(), RefOr::T(callback))));
        }
    }
    let mut api = Frame::openapi().merge_from(guarded).merge_from(open_routes().into_openapi());
    api.info.license = None;
    api.info.contact = None;
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    api.components.get_or_insert_default().add_security_scheme("apiKey", bearer);
    for (_, operation) in operations_of(&mut api) {
        describe_refusals_as_problems(operation);
        describe_documents_as_bytes(operation);
    }
    api
}

fn operations_of(api: &mut utoipa::openapi::OpenApi) -> impl Iterator<Item = (&str, &mut Operation)> {
    api.paths.paths.iter_mut().flat_map(|(path, item)| {
        [&mut item.get, &mut item.post, &mut item.delete]
            .into_iter()
            .flatten()
            .map(|operation| (path.as_str(), operation))
    })
}

fn add_common_refusals(path: &str, operation: &mut Operation) {
    let has_body = operation.request_body.is_some();
    let has_query = operation.parameters.iter().flatten().any(
        |parameter| matches!(parameter, RefOr::T(parameter) if parameter.parameter_in == ParameterIn::Query),
    );
    let refusals = [
        ("400", has_body || has_query, "The request cannot be read"),
        ("401", true, "The server requires an API key, and the request has no valid one"),
        (
            "403",
            true,
            "The server has no API keys, and the request may come from a web page of another origin",
        ),
        ("404", path.contains('{'), "The session or round does not exist, or it belongs to another API key"),
        ("408", has_body, "The body came too slowly"),
        ("413", has_body, "The body is too large"),
        ("415", has_body, "The body is not sent as `application/json`"),
        ("503", path.starts_with("/v1"), "The database is unavailable or the server is busy; try again"),
    ];
    for (status, _, description) in refusals.into_iter().filter(|(_, applies, _)| *applies) {
        operation
            .responses
            .responses
            .entry(status.to_owned())
            .or_insert_with(|| Response::new(description).into());
    }
}

/// An empty value counts as none. utoipa has no field for this keyword, but writes extensions inline.
fn allow_empty_query_values(operation: &mut Operation) {
    for parameter in operation.parameters.iter_mut().flatten() {
        if let RefOr::T(parameter) = parameter
            && parameter.parameter_in == ParameterIn::Query
        {
            parameter.extensions.get_or_insert_default().insert("allowEmptyValue".to_owned(), true.into());
        }
    }
}

fn describe_refusals_as_problems(operation: &mut Operation) {
    for (status, response) in &mut operation.responses.responses {
        if let (RefOr::T(response), true) = (response, status.starts_with(['4', '5'])) {
            response.content.clear();
            response.content.insert(problem::MEDIA_TYPE.to_owned(), content::<Problem>().into());
        }
    }
}

/// A generated client reads a reply by the first schema that is listed for its status, whatever its
/// media type, and can read any type as bytes. So what is not JSON comes first, as bytes.
fn describe_documents_as_bytes(operation: &mut Operation) {
    let Some(RefOr::T(response)) = operation.responses.responses.get_mut("200") else { return };
    let bytes = ObjectBuilder::new()
        .schema_type(Type::String)
        .format(Some(SchemaFormat::KnownFormat(KnownFormat::Binary)));
    let bytes = Content::new(Some(bytes));
    let json = response.content.shift_remove("application/json");
    // For these two, a schema would describe the events or the parsed document, and not the bytes.
    let parsed = ["text/event-stream", "application/yaml"];
    for (_, content) in response.content.iter_mut().filter(|(media, _)| !parsed.contains(&media.as_str())) {
        *content = bytes.clone().into();
    }
    response.content.extend(json.map(|content| ("application/json".to_owned(), content)));
}

fn content<T: ToSchema>() -> Content {
    Content::new(Some(Ref::from_schema_name(T::name())))
}

const FRESH_START: &str = "Run each word on a fresh system, with its clock at 0. If the system cannot be run, reply \
    with an error status, because any answer becomes part of the model.";
const VERDICTS: &str = "Answer `true` if the system accepts the word, and `false` if not.";
const OUTPUTS: &str = "An event whose `letter` is null only lets time pass.\n\n\
    An answer has one entry for each event: what the event made the system put out, or `null`. If the system put \
    anything out by itself during the event's delay, the entry is an object. Its `timeouts` lists those outputs in \
    order, each with `after` counted from the start of that delay, and its `output` is the event's own. A timer that \
    is due at the instant of an event fires before the event.";
const HEADERS: &str = "Each call has the session's `headers`, and a `webhook-id` header that is the same in all \
    attempts. With a `secret`, it also has `webhook-timestamp`, in Unix seconds, and `webhook-signature`. That is `v1,` \
    and the base64 of the HMAC-SHA256 of `ID.TIMESTAMP.BODY`, keyed with the base64-decoded part of the secret after \
    `whsec_`.";

fn callbacks() -> [(&'static str, Callback); 4] {
    let answered = |content| {
        ResponseBuilder::new().description("The answer").content("application/json", content).build()
    };
    let retried = "A connection error, a timeout, 408, 429 and 5xx are retried with backoff, and `Retry-After` is \
        honoured. Any other status, or a reply that does not fit, ends the session as `callback_invalid`.";
    let repeated = "The notification is repeated for up to three days, until it is answered with 2xx or 410.";
    let verdicts = format!("{FRESH_START} {VERDICTS}\n\n{retried}");
    let outputs = format!("{FRESH_START} {OUTPUTS}\n\n{retried}");
    [
        (
            "membership",
            "membership/url",
            "Run words on the system",
            verdicts.as_str(),
            content::<MembershipRequest>(),
            answered(content::<MembershipReply>()),
        ),
        (
            "outputs",
            "membership/url",
            "Run words on a system with outputs",
            outputs.as_str(),
            content::<OutputsRequest>(),
            answered(content::<OutputsReply>()),
        ),
        (
            "equivalence",
            "equivalence/url",
            "Check a hypothesis",
            retried,
            content::<EquivalenceRequest>(),
            answered(content::<EquivalenceReply>()),
        ),
        (
            "ended",
            "notify_url",
            "Be told that the session has ended",
            repeated,
            content::<Notification>(),
            Response::new("The notification was received"),
        ),
    ]
    .map(|(name, pointer, summary, description, request, reply)| {
        let body = RequestBodyBuilder::new()
            .required(Some(Required::True))
            .content("application/json", request)
            .build();
        let operation = OperationBuilder::new()
            .operation_id(Some(format!("{name}_callback")))
            .summary(Some(summary))
            .description(Some(format!("{description}\n\n{HEADERS}")));
        let call = PathItem::new(HttpMethod::Post, operation.request_body(Some(body)).response("2XX", reply));
        (name, Callback::from([(format!("{{$request.body#/{pointer}}}"), RefOr::T(call))]))
    })
}
