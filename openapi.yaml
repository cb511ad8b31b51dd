openapi: 3.1.0
info:
  title: ticklearn
  description: Learns the timing behaviour of a black box as a timed automaton. Start a session with the URL of an adapter that runs timed words on your system; the service calls it until it has a model.
  version: 0.1.0
paths:
  /healthz:
    get:
      tags:
      - operations
      summary: Check that the server is alive
      description: This check does not use the database.
      operationId: healthz
      responses:
        '200':
          description: The server is alive
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
  /metrics:
    get:
      tags:
      - operations
      summary: Get this server's metrics
      operationId: metrics
      responses:
        '200':
          description: The metrics, in the text format of Prometheus
          content:
            application/openmetrics-text:
              schema:
                type: string
                format: binary
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /openapi.json:
    get:
      tags:
      - operations
      summary: Get this description as JSON
      operationId: specification_as_json
      responses:
        '200':
          description: The description, in OpenAPI 3.1
          content:
            application/json: {}
  /openapi.yaml:
    get:
      tags:
      - operations
      summary: Get this description of the API
      operationId: specification
      responses:
        '200':
          description: The description, in OpenAPI 3.1
          content:
            application/yaml: {}
  /readyz:
    get:
      tags:
      - operations
      summary: Check that the server can work
      operationId: readyz
      responses:
        '200':
          description: The database can be read and written, and the server has its lease
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '503':
          description: The database cannot be used, the lease has run out, or the server is stopping
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/models/ask:
    post:
      tags:
      - models
      summary: Ask how often something can happen, or how long it can take
      description: |-
        The model must have outputs, and only words with whole delays count. If `evidence` is `tested`, the value is the
        best that a search found, and another word may do better.
      operationId: ask_model
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/AskRequest'
        required: true
      responses:
        '200':
          description: The value, and a word that reaches it
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ModelAnswer'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: '`invalid_fields`, `nondeterministic`, `endless_timeouts` or `too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/models/canonical:
    post:
      tags:
      - models
      summary: Compute the canonical K-acceptor
      description: |-
        The acceptor is the normal form of an integer-reset model, and K is the largest constant that its guards may
        use. The same language and the same K always give the same document, which is streamed.
      operationId: canonical_model
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/CanonicalRequest'
        required: true
      responses:
        '200':
          description: A model with `k`, and `region` and `access` on each state
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: '`invalid_fields`, `not_integer_reset`, `too_large`, or `k_too_small` with a `witness`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/models/compact:
    post:
      tags:
      - models
      summary: Compute an equivalent small model
      description: |-
        The result is deterministic. Its neighbouring guards are merged, and locations from which nothing is
        accepted are left out. An integer-reset model gets one clock. Any other model must already be deterministic,
        and loses the clocks, counters, resets and bounds that it does not need.
      operationId: compact_model
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ModelRequest'
        required: true
      responses:
        '200':
          description: The compact model
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: '`invalid_fields`, `nondeterministic`, `endless_timeouts` or `too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/models/compare:
    post:
      tags:
      - models
      summary: Compare two models
      description: |-
        If only one model has a letter, the other model rejects that letter or, if it has outputs, ignores it. If
        either model has `whole_delays`, only words with whole delays are compared. The comparison is exact unless a
        model has counters, and `evidence` says whether it was.
      operationId: compare_models
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/CompareRequest'
        required: true
      responses:
        '200':
          description: Whether they are equivalent, and if not, short words that show it
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Comparison'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: '`invalid_fields`, `incomparable`, `nondeterministic`, `endless_timeouts` or `too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/models/export:
    post:
      tags:
      - models
      summary: Write a model in another format
      operationId: export_model
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ExportRequest'
        required: true
      responses:
        '200':
          description: The model as it was given, in that format
          content:
            text/vnd.graphviz:
              schema:
                type: string
                format: binary
            image/svg+xml:
              schema:
                type: string
                format: binary
            application/xml:
              schema:
                type: string
                format: binary
            text/plain:
              schema:
                type: string
                format: binary
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: '`invalid_fields`, `too_large`, or `unsupported` for a counter with a `window` in UPPAAL or TChecker'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/models/import:
    post:
      tags:
      - models
      summary: Read a model file
      operationId: import_model
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ImportRequest'
        required: true
      responses:
        '200':
          description: The model
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: '`invalid_fields`, with the line of each mistake or unsupported feature, or the templates to choose from; or `too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/models/nerode:
    post:
      tags:
      - models
      summary: Are two words Nerode-equivalent?
      description: Two words are equivalent if they reach the same state of the canonical K-acceptor.
      operationId: nerode_equivalence
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NerodeRequest'
        required: true
      responses:
        '200':
          description: Whether the words are equivalent, and if they are not, why
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/NerodeVerdict'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: '`invalid_fields`, `not_integer_reset`, `too_large`, or `k_too_small` with a `witness`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/models/run:
    post:
      tags:
      - models
      summary: Run a model on words
      operationId: run_model
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RunRequest'
        required: true
      responses:
        '200':
          description: The answers, and each run's steps
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runs'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: '`invalid_fields`, `endless_timeouts` or `too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/models/strict:
    post:
      tags:
      - models
      summary: Compute an equivalent strict model
      description: |-
        A strict model is deterministic and has one clock. Each guard is one region: a whole number, the interval
        between two neighbouring whole numbers, or everything above the largest constant. The clock is reset exactly
        when the guard is a whole number.
      operationId: strict_model
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ModelRequest'
        required: true
      responses:
        '200':
          description: The strict model
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: '`invalid_fields`, `not_integer_reset` or `too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions:
    get:
      tags:
      - sessions
      summary: List sessions
      description: The newest session comes first. An API key sees only its own sessions.
      operationId: list_sessions
      parameters:
      - name: status
        in: query
        description: List only sessions with this status.
        required: false
        schema:
          $ref: '#/components/schemas/Status'
        allowEmptyValue: true
      - name: search
        in: query
        description: |-
          List only sessions whose name contains this text, in upper or lower case. An unnamed session goes by
          `Session` and the last 8 characters of its id.
        required: false
        schema:
          type: string
          maxLength: 200
        allowEmptyValue: true
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          default: 50
          maximum: 200
          minimum: 1
        allowEmptyValue: true
      - name: cursor
        in: query
        description: The `next_cursor` of the page before.
        required: false
        schema:
          type: string
        allowEmptyValue: true
      responses:
        '200':
          description: One page
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Session'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
    post:
      tags:
      - sessions
      summary: Start a session
      description: The session is queued, and runs in the background.
      operationId: create_session
      parameters:
      - name: Idempotency-Key
        in: header
        description: Repeating a request with the same key gives the session that the first request made, for as long as that session exists
        required: false
        schema:
          type: string
          pattern: ^[ -~]{1,255}$
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewSession'
        required: true
      responses:
        '201':
          description: The session
          headers:
            Location:
              schema:
                type: string
              description: The session's path
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Session'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: A setting is wrong, a URL may not be called, or the `Idempotency-Key` was used for another request
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: The key has too many unfinished sessions
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      callbacks:
        ended:
          '{$request.body#/notify_url}':
            post:
              summary: Be told that the session has ended
              description: |-
                The notification is repeated for up to three days, until it is answered with 2xx or 410.

                Each call has the session's `headers`, and a `webhook-id` header that is the same in all attempts. With a `secret`, it also has `webhook-timestamp`, in Unix seconds, and `webhook-signature`. That is `v1,` and the base64 of the HMAC-SHA256 of `ID.TIMESTAMP.BODY`, keyed with the base64-decoded part of the secret after `whsec_`.
              operationId: ended_callback
              requestBody:
                content:
                  application/json:
                    schema:
                      $ref: '#/components/schemas/Notification'
                required: true
              responses:
                2XX:
                  description: The notification was received
        equivalence:
          '{$request.body#/equivalence/url}':
            post:
              summary: Check a hypothesis
              description: |-
                A connection error, a timeout, 408, 429 and 5xx are retried with backoff, and `Retry-After` is honoured. Any other status, or a reply that does not fit, ends the session as `callback_invalid`.

                Each call has the session's `headers`, and a `webhook-id` header that is the same in all attempts. With a `secret`, it also has `webhook-timestamp`, in Unix seconds, and `webhook-signature`. That is `v1,` and the base64 of the HMAC-SHA256 of `ID.TIMESTAMP.BODY`, keyed with the base64-decoded part of the secret after `whsec_`.
              operationId: equivalence_callback
              requestBody:
                content:
                  application/json:
                    schema:
                      $ref: '#/components/schemas/EquivalenceRequest'
                required: true
              responses:
                2XX:
                  description: The answer
                  content:
                    application/json:
                      schema:
                        $ref: '#/components/schemas/EquivalenceReply'
        membership:
          '{$request.body#/membership/url}':
            post:
              summary: Run words on the system
              description: |-
                Run each word on a fresh system, with its clock at 0. If the system cannot be run, reply with an error status, because any answer becomes part of the model. Answer `true` if the system accepts the word, and `false` if not.

                A connection error, a timeout, 408, 429 and 5xx are retried with backoff, and `Retry-After` is honoured. Any other status, or a reply that does not fit, ends the session as `callback_invalid`.

                Each call has the session's `headers`, and a `webhook-id` header that is the same in all attempts. With a `secret`, it also has `webhook-timestamp`, in Unix seconds, and `webhook-signature`. That is `v1,` and the base64 of the HMAC-SHA256 of `ID.TIMESTAMP.BODY`, keyed with the base64-decoded part of the secret after `whsec_`.
              operationId: membership_callback
              requestBody:
                content:
                  application/json:
                    schema:
                      $ref: '#/components/schemas/MembershipRequest'
                required: true
              responses:
                2XX:
                  description: The answer
                  content:
                    application/json:
                      schema:
                        $ref: '#/components/schemas/MembershipReply'
        outputs:
          '{$request.body#/membership/url}':
            post:
              summary: Run words on a system with outputs
              description: |-
                Run each word on a fresh system, with its clock at 0. If the system cannot be run, reply with an error status, because any answer becomes part of the model. An event whose `letter` is null only lets time pass.

                An answer has one entry for each event: what the event made the system put out, or `null`. If the system put anything out by itself during the event's delay, the entry is an object. Its `timeouts` lists those outputs in order, each with `after` counted from the start of that delay, and its `output` is the event's own. A timer that is due at the instant of an event fires before the event.

                A connection error, a timeout, 408, 429 and 5xx are retried with backoff, and `Retry-After` is honoured. Any other status, or a reply that does not fit, ends the session as `callback_invalid`.

                Each call has the session's `headers`, and a `webhook-id` header that is the same in all attempts. With a `secret`, it also has `webhook-timestamp`, in Unix seconds, and `webhook-signature`. That is `v1,` and the base64 of the HMAC-SHA256 of `ID.TIMESTAMP.BODY`, keyed with the base64-decoded part of the secret after `whsec_`.
              operationId: outputs_callback
              requestBody:
                content:
                  application/json:
                    schema:
                      $ref: '#/components/schemas/OutputsRequest'
                required: true
              responses:
                2XX:
                  description: The answer
                  content:
                    application/json:
                      schema:
                        $ref: '#/components/schemas/OutputsReply'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}:
    get:
      tags:
      - sessions
      summary: Get a session
      operationId: get_session
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: wait
        in: query
        description: Hold the reply until the session has ended, for at most this many seconds.
        required: false
        schema:
          type: number
          format: double
          maximum: 3600
          minimum: 0
        allowEmptyValue: true
      responses:
        '200':
          description: The session
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Session'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
    delete:
      tags:
      - sessions
      summary: Delete a session
      description: This stops the session, and removes its answers, rounds and result.
      operationId: delete_session
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '204':
          description: The session has been deleted
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}/acceptor:
    get:
      tags:
      - results
      summary: Get the canonical K-acceptor
      description: |-
        The acceptor is the normal form of an integer-reset model. The same language and the same K give the same
        document, whichever algorithm learned it. It is streamed, and compressed if the request has
        `Accept-Encoding: gzip`.
      operationId: get_acceptor
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: The acceptor
          headers:
            ETag:
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '304':
          description: '`If-None-Match` names this document'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: The session has not converged
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: The model is not an integer-reset one, or the acceptor would have more than 10,000,000 transitions; `/model` has the same behaviour
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}/cancel:
    post:
      tags:
      - sessions
      summary: Cancel a session
      description: The session stops at once, even in the middle of a call. Its answers are kept, and it can be resumed.
      operationId: cancel_session
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: The session, cancelled now or earlier
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Session'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: The session has already converged or failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}/events:
    get:
      tags:
      - sessions
      summary: Follow a session
      description: |-
        A `session` event holds the whole session. One is sent at once, and another when it has changed,
        about five times a second at most. The last event is `end`, with `{"status": …}`: `converged`,
        `failed`, `cancelled` or `deleted`. If the stream closes without it, connect again.
      operationId: follow_session
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: Server-sent events
          content:
            text/event-stream: {}
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}/model:
    get:
      tags:
      - results
      summary: Get the learned model
      description: |-
        It is small and deterministic, and comes as JSON unless `format` says otherwise. A session that
        verifies a model gives that model, whatever its status.
      operationId: get_model
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: format
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Format'
        allowEmptyValue: true
      responses:
        '200':
          description: The model
          headers:
            ETag:
              schema:
                type: string
          content:
            text/vnd.graphviz:
              schema:
                type: string
                format: binary
            image/svg+xml:
              schema:
                type: string
                format: binary
            application/xml:
              schema:
                type: string
                format: binary
            text/plain:
              schema:
                type: string
                format: binary
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '304':
          description: '`If-None-Match` names this document'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: The session has not converged
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: The model is too large for this format
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}/queries:
    get:
      tags:
      - results
      summary: List every word asked, with its answer
      description: |-
        Each line is one `AnsweredQuery`, in the order in which the answers were stored. A word that was run several
        times, as with `votes`, has a line for each run.
      operationId: list_queries
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: Newline-delimited JSON
          content:
            application/x-ndjson:
              schema:
                type: string
                format: binary
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}/queries/bursts:
    get:
      tags:
      - results
      summary: List every word asked, in bursts
      description: |-
        The lines are those of `/queries`, but equal events in a row that got equal answers are given once, with their
        `count`. For words of thousands of events, that is far shorter.
      operationId: list_bursts
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: Newline-delimited JSON
          content:
            application/x-ndjson:
              schema:
                type: string
                format: binary
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}/resume:
    post:
      tags:
      - sessions
      summary: Resume a session
      description: |-
        Continues a failed or cancelled session, with changed settings if any are given. No stored answer
        is asked for again, except those that contradicted each other.
      operationId: resume_session
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      requestBody:
        content:
          application/json:
            schema:
              oneOf:
              - $ref: '#/components/schemas/Resume'
              - type: 'null'
      responses:
        '200':
          description: The session, queued again
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Session'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body came too slowly
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: The session has neither failed nor been cancelled
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is not sent as `application/json`
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: A setting is wrong, or a URL may not be called
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '429':
          description: The key has too many unfinished sessions
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}/rounds:
    get:
      tags:
      - results
      summary: List a session's rounds
      description: |-
        In each round, the learner proposes a model, called a hypothesis, and has it checked. The oldest round comes
        first, and a round appears as soon as its hypothesis is proposed. Without `bursts`, a page of very long
        counterexamples may have fewer rounds than `limit`.
      operationId: list_rounds
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          default: 100
          maximum: 1000
          minimum: 1
        allowEmptyValue: true
      - name: cursor
        in: query
        description: The `next_cursor` of the page before, which is the number of its last round.
        required: false
        schema:
          type: string
        allowEmptyValue: true
      - name: bursts
        in: query
        description: Whether equal events in a row of a counterexample are given once, with their `count`.
        required: false
        schema:
          type: boolean
          default: false
        allowEmptyValue: true
      responses:
        '200':
          description: One page
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Round'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
  /v1/sessions/{id}/rounds/{round}:
    get:
      tags:
      - results
      summary: Get a round
      description: With `format`, the reply is the round's hypothesis alone, in that format.
      operationId: get_round
      parameters:
      - name: id
        in: path
        description: The session's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: round
        in: path
        description: The round's number
        required: true
        schema:
          type: integer
          format: int64
          minimum: 1
      - name: format
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Format'
        allowEmptyValue: true
      responses:
        '200':
          description: The round, or its hypothesis
          content:
            text/vnd.graphviz:
              schema:
                type: string
                format: binary
            image/svg+xml:
              schema:
                type: string
                format: binary
            application/xml:
              schema:
                type: string
                format: binary
            text/plain:
              schema:
                type: string
                format: binary
            application/json:
              schema:
                $ref: '#/components/schemas/RoundOrHypothesis'
        '304':
          description: '`If-None-Match` names this hypothesis'
        '400':
          description: The request cannot be read
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server requires an API key, and the request has no valid one
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The server has no API keys, and the request may come from a web page of another origin
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: The session or round does not exist, or it belongs to another API key
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '422':
          description: The hypothesis is too large for this format
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database is unavailable or the server is busy; try again
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - apiKey: []
      - {}
components:
  schemas:
    Algorithm:
      type: string
      description: |-
        The learner for integer resets. `symbolic` learns locations, guards and resets directly. `lstar` is
        Angluin's algorithm L*, and asks far more queries. Both give the same result. General sessions have a
        learner of their own.
      enum:
      - symbolic
      - lstar
    AnsweredQuery:
      type: object
      description: 'One run of the system: a line of `/queries`.'
      required:
      - word
      - answer
      properties:
        answer:
          $ref: '#/components/schemas/Reply'
          description: |-
            Whether the whole word was accepted. With outputs, it is a list with one entry for each entry of
            `word`.
        discarded:
          type:
          - boolean
          - 'null'
          description: Present if the run took part in a contradiction, and is no longer used.
        verdicts:
          type:
          - array
          - 'null'
          items:
            type: boolean
          description: The verdict after each entry of `word`, where the system gave them.
        word:
          $ref: '#/components/schemas/Bursts'
    AskRequest:
      type: object
      description: 'A model and one question: `most` with `within`, or `longest`, or `shortest`. A name is a letter or an output.'
      required:
      - model
      properties:
        longest:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Asks for the longest time from the first name to the next time that the second happens.
          maxItems: 2
          minItems: 2
        model:
          $ref: '#/components/schemas/Model'
        most:
          type:
          - string
          - 'null'
          description: Asks for the most times that this name can happen in any span.
        only:
          type:
          - array
          - 'null'
          items:
            type: string
          description: The letters that a word may use. The default is all of them.
          maxItems: 1000
        shortest:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Asks for the shortest such time.
          maxItems: 2
          minItems: 2
        within:
          type:
          - integer
          - 'null'
          format: int64
          description: The length of that span in the model's units. The span includes its start and not its end.
          maximum: 2000000000
          minimum: 0
      additionalProperties: false
    Burst:
      type: object
      description: An event, or several equal events in a row.
      required:
      - delay
      - letter
      properties:
        count:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            How many events there are, each with that delay. It is left out for one event, so it appears only where
            bursts were asked for.
          minimum: 2
        delay:
          $ref: '#/components/schemas/Delay'
          description: The time since the previous event, or since the start.
        letter:
          type:
          - string
          - 'null'
          description: One of the alphabet's letters, or `null` to only let time pass.
    Bursts:
      type: array
      items:
        $ref: '#/components/schemas/Burst'
      description: A timed word, in which equal events in a row may be given once with their `count`.
    CanonicalRequest:
      type: object
      required:
      - model
      properties:
        k:
          type:
          - integer
          - 'null'
          format: int32
          description: The largest constant that the acceptor's guards may use. The default is the least that fits the model.
          maximum: 100000
          minimum: 0
        model:
          $ref: '#/components/schemas/Model'
      additionalProperties: false
    CompareRequest:
      type: object
      required:
      - left
      - right
      properties:
        left:
          $ref: '#/components/schemas/Model'
        right:
          $ref: '#/components/schemas/Model'
      additionalProperties: false
    Comparison:
      type: object
      description: How two models differ.
      required:
      - equivalent
      - evidence
      - only_left
      - only_right
      properties:
        changes:
          type: array
          items:
            type: string
          description: If both are one kind of policy, the numbers and names that differ, as in "900 s became 901 s".
        equivalent:
          type: boolean
          description: Whether they accept the same words or, with outputs, answer every word alike.
        evidence:
          type: string
          description: '`proved`, or `tested` if the result rests only on a search that found nothing against it.'
          enum:
          - proved
          - tested
        incomplete:
          type:
          - string
          - 'null'
          description: |-
            Names the limit that ended the search for `only_left` or `only_right`. It is present only if one of
            those words was found and the search for the other could not be finished.
        left:
          oneOf:
          - $ref: '#/components/schemas/Reply'
            description: The left model's answer to `word`.
          - type: 'null'
        left_policy:
          type:
          - string
          - 'null'
          description: If the models differ and the left one is a well-known policy, that policy in plain words.
        only_left:
          oneOf:
          - $ref: '#/components/schemas/Word'
            description: A short word that only the left model accepts.
          - type: 'null'
        only_right:
          oneOf:
          - $ref: '#/components/schemas/Word'
            description: A short word that only the right model accepts.
          - type: 'null'
        right:
          oneOf:
          - $ref: '#/components/schemas/Reply'
            description: The right model's answer to `word`.
          - type: 'null'
        right_policy:
          type:
          - string
          - 'null'
          description: The same for the right model.
        word:
          oneOf:
          - $ref: '#/components/schemas/InputWord'
            description: For models with outputs, a short word that they answer differently, or `null` if there is none.
          - type: 'null'
    Counter:
      type: object
      description: A whole number that starts at 0. Guards test it as they test a clock.
      required:
      - max
      properties:
        max:
          type: integer
          format: int32
          description: Adding stops at this value.
          maximum: 2000000000
          minimum: 0
        window:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            If it is given, the counter counts what was added in the last `window` time units. Past `max` the oldest
            unit is dropped, and nothing can be subtracted.
          maximum: 2000000000
          minimum: 1
      additionalProperties: false
    Coverage:
      type: object
      description: What the last round of testing covered.
      required:
      - words
      - horizon
      - points
      - points_tried
      - off_grid
      - spot_checks
      properties:
        extra_states:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            The value of `testing.extra_states`, if the complete mode ran. No system with at most that many more
            states than the model can differ from it.
          minimum: 0
        horizon:
          type: integer
          format: int32
          description: The tests tried every clock value up to this many time units.
          minimum: 0
        off_grid:
          type: integer
          format: int64
          description: With integer resets, the number of test words that had a delay which is not a multiple of half a unit.
          minimum: 0
        points:
          type: integer
          format: int64
          description: |-
            The number of cases that the tests aim to try. With integer resets, a case is a location, a letter and a
            clock value up to the horizon. In a general session, it is a transition, a letter that a location
            ignores, or one side of a guard's boundary.
          minimum: 0
        points_tried:
          type: integer
          format: int64
          description: How many of the `points` were tried.
          minimum: 0
        sparse_horizon:
          type:
          - integer
          - 'null'
          format: int32
          description: Beyond the horizon, the tests tried a few growing delays, up to this many time units.
          minimum: 0
        sparse_points:
          type: integer
          format: int64
          description: With integer resets, the combinations of a location, a letter and one of those delays.
          minimum: 0
        sparse_points_tried:
          type: integer
          format: int64
          description: How many of the `sparse_points` were tried.
          minimum: 0
        spot_checks:
          type: integer
          format: int64
          description: The number of earlier words that were asked again, and got the same answer.
          minimum: 0
        summary:
          type:
          - string
          - 'null'
          description: What was searched and why testing stopped, in plain words.
        words:
          type: integer
          format: int64
          description: The number of test words that the model passed.
          minimum: 0
    Delay:
      oneOf:
      - type: number
        minimum: 0
      - type: string
        examples:
        - 1/3
        - '0.1'
      description: The time since the previous event, in time units. It is read exactly from the text, so 0.1 is one tenth. A reply gives it as a number if a binary float holds it exactly, and otherwise as a fraction such as "1/3".
    Equivalence:
      type: object
      description: The callback that confirms a hypothesis or gives a counterexample.
      required:
      - url
      properties:
        retries:
          type: integer
          format: int32
          description: How often a call is tried again after a connection error, a timeout, or the status 408, 429 or 5xx.
          default: 8
          maximum: 100
          minimum: 0
        timeout_seconds:
          type: number
          format: double
          description: How long one attempt at a call may take.
          default: 300.0
          maximum: 86400
          minimum: 0.001
        url:
          type: string
          description: The callback's URL. Replies show it without its credentials.
          example: http://127.0.0.1:9000/
      additionalProperties: false
    EquivalenceChange:
      type: object
      description: The fields of `equivalence` to change.
      properties:
        retries:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        timeout_seconds:
          type:
          - number
          - 'null'
          format: double
        url:
          type:
          - string
          - 'null'
      additionalProperties: false
    EquivalenceReply:
      type: object
      description: Whether a hypothesis is right.
      required:
      - equivalent
      properties:
        counterexample:
          oneOf:
          - $ref: '#/components/schemas/InputWord'
            description: A word on which the hypothesis is wrong. Required when `equivalent` is false.
          - type: 'null'
        equivalent:
          type: boolean
      example:
        counterexample:
        - delay: 5
          letter: tick
        equivalent: false
    EquivalenceRequest:
      type: object
      description: Asks whether a hypothesis is right.
      required:
      - type
      - session_id
      - round
      - hypothesis
      properties:
        hypothesis:
          $ref: '#/components/schemas/Model'
        round:
          type: integer
          format: int64
          description: The number of the round, counted from 1.
          minimum: 1
        session_id:
          type: string
        type:
          type: string
          description: Which callback a request is for, so that one URL can serve them all.
          enum:
          - membership
          - equivalence
          - outputs
    ErrorCode:
      type: string
      description: The kind of a session's failure. `internal` is a fault of the service itself.
      enum:
      - callback_unreachable
      - callback_invalid
      - nondeterministic
      - false_counterexample
      - k_too_small
      - not_integer_reset
      - unit_too_large
      - model_differs
      - limit_reached
      - internal
    Event:
      type: object
      description: A letter, and the time since the event before it.
      required:
      - delay
      - letter
      properties:
        delay:
          $ref: '#/components/schemas/Delay'
          description: The time since the previous event, or since the start.
        letter:
          type: string
          description: One of the alphabet's letters.
    Evidence:
      type: string
      description: 'Why the model is believed: `confirmed` by the equivalence callback, or `tested` by the service.'
      enum:
      - confirmed
      - tested
    ExportRequest:
      type: object
      required:
      - model
      - format
      properties:
        format:
          $ref: '#/components/schemas/Format'
        model:
          $ref: '#/components/schemas/Model'
        width:
          type:
          - integer
          - 'null'
          format: int64
          description: |-
            For `svg`, the available width in pixels. If the picture would be wider, guards and resets are put below
            their events instead of beside them. The picture may still be wider than this.
          maximum: 4294967295
          minimum: 0
      additionalProperties: false
    FieldError:
      type: object
      description: One mistake in a request's body.
      required:
      - pointer
      - detail
      properties:
        detail:
          type: string
        pointer:
          type: string
          description: The place of the mistake, as a JSON pointer.
          example: /membership/url
    Format:
      type: string
      description: A way to write a model.
      enum:
      - json
      - dot
      - svg
      - uppaal
      - tchecker
      - table
    Health:
      type: object
      required:
      - status
      - version
      properties:
        status:
          type: string
          description: Always `ok`.
        version:
          type: string
    ImportRequest:
      type: object
      required:
      - text
      properties:
        template:
          type:
          - string
          - 'null'
          description: |-
            The template or process to read, from a file that has several. A template may be given
            arguments, as in `Train(2)`.
          maxLength: 4096
        text:
          type: string
          description: The content of a UPPAAL, TChecker, DOT or JSON file.
      additionalProperties: false
    Input:
      type: object
      description: A letter, or none, and the time since the event before it.
      required:
      - delay
      - letter
      properties:
        delay:
          $ref: '#/components/schemas/Delay'
          description: The time since the previous event, or since the start.
        letter:
          type:
          - string
          - 'null'
          description: One of the alphabet's letters, or `null` to only let time pass.
    InputWord:
      type: array
      items:
        $ref: '#/components/schemas/Input'
      description: A timed word in which an event without a letter only lets time pass.
    Limits:
      type: object
      description: |-
        The limits at which a session ends in `limit_reached`. Each counts over the session's whole life, also when
        it is resumed.
      properties:
        clocks:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            The most clocks that a model may have, 6 by default. The learner can follow 8, so a value from 9 to 16 is
            lowered to 8. This applies only to general sessions.
          default: null
          maximum: 16
          minimum: 1
        queries:
          type: integer
          format: int64
          description: The most distinct words that the system may be asked.
          default: 2000000
          maximum: 1000000000
          minimum: 1
        rounds:
          type: integer
          format: int64
          description: The most hypotheses that may be checked.
          default: 20000
          maximum: 1000000000
          minimum: 1
        seconds:
          type: number
          format: double
          description: The most seconds that the session may run. Time in the queue does not count.
          default: 604800.0
          maximum: 1000000000
          minimum: 0.001
        word_events:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            The most events in a word that is sent to the system. The default is 10,000, or five times `counters` if
            that is more. On a real clock it is 40, or three times `counters` if that is more.
          default: null
          maximum: 200000
          minimum: 8
      additionalProperties: false
    LimitsChange:
      type: object
      description: The fields of `limits` to change.
      properties:
        clocks:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        queries:
          type:
          - integer
          - 'null'
          format: int64
          minimum: 0
        rounds:
          type:
          - integer
          - 'null'
          format: int64
          minimum: 0
        seconds:
          type:
          - number
          - 'null'
          format: double
        word_events:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
      additionalProperties: false
    Membership:
      type: object
      description: The callback that runs words on the system.
      required:
      - url
      properties:
        batch_size:
          type: integer
          format: int32
          description: The most words in one call.
          default: 256
          maximum: 10000
          minimum: 1
        concurrency:
          type: integer
          format: int32
          description: The most calls in flight at once.
          default: 1
          maximum: 64
          minimum: 1
        retries:
          type: integer
          format: int32
          description: How often a call is tried again after a connection error, a timeout, or the status 408, 429 or 5xx.
          default: 8
          maximum: 100
          minimum: 0
        timeout_seconds:
          type: number
          format: double
          description: How long one attempt at a call may take.
          default: 30.0
          maximum: 86400
          minimum: 0.001
        url:
          type: string
          description: The callback's URL. Replies show it without its credentials.
          example: http://127.0.0.1:9000/
        votes:
          type: integer
          format: int32
          description: |-
            Each word is run up to this many times, and the majority's answer is used. Voting stops once the
            majority is certain. An even number counts as the next odd one.
          default: 1
          maximum: 99
          minimum: 1
      additionalProperties: false
    MembershipChange:
      type: object
      description: The fields of `membership` to change.
      properties:
        batch_size:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        concurrency:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        retries:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        timeout_seconds:
          type:
          - number
          - 'null'
          format: double
        url:
          type:
          - string
          - 'null'
        votes:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
      additionalProperties: false
    MembershipReply:
      type: object
      description: The system's answers.
      required:
      - answers
      properties:
        answers:
          type: array
          items:
            $ref: '#/components/schemas/Verdict'
          description: One answer for each word, in the order of the words.
      example:
        answers:
        - true
        - false
    MembershipRequest:
      type: object
      description: Asks the system to run each word, from a fresh start.
      required:
      - type
      - session_id
      - words
      properties:
        session_id:
          type: string
        type:
          type: string
          description: Which callback a request is for, so that one URL can serve them all.
          enum:
          - membership
          - equivalence
          - outputs
        words:
          type: array
          items:
            $ref: '#/components/schemas/Word'
      example:
        session_id: 01a29134-ac01-7355-b253-10bf4116c0de
        type: membership
        words:
        - []
        - - delay: 2.5
            letter: kick
          - delay: 1
            letter: tick
    Model:
      type: object
      description: |-
        A timed automaton. It may have several clocks, outputs, timeouts and counters. It is an integer-reset model if
        it has verdicts and no timeouts, and if each transition that resets a clock has a guard that allows only one
        value of some clock.
      required:
      - alphabet
      - initial
      - states
      - transitions
      properties:
        alphabet:
          type: array
          items:
            type: string
          description: 'The letters: distinct, non-empty strings.'
        clocks:
          type: array
          items:
            type: string
          description: The clocks' names.
          default:
          - x
        counters:
          type: object
          description: The counters, by name. A model with counters needs outputs and `whole_delays`.
          additionalProperties:
            $ref: '#/components/schemas/Counter'
          propertyNames:
            type: string
        description:
          type:
          - string
          - 'null'
          description: Free text.
        initial:
          type: string
          description: The name of the location in which every run starts, with every clock and counter at 0.
        k:
          type:
          - integer
          - 'null'
          format: int64
          description: In a canonical acceptor, the largest constant that a guard may use, called K. It is ignored on input.
          maximum: 4294967295
          minimum: 0
        observe:
          type: string
          description: '`verdicts`, the default, if it accepts or rejects words; `outputs` if its transitions put out strings.'
          enum:
          - verdicts
          - outputs
        states:
          type: array
          items:
            $ref: '#/components/schemas/State'
        transitions:
          type: array
          items:
            $ref: '#/components/schemas/Transition'
          description: |-
            The transitions. If none is enabled for an event, a model with verdicts rejects the word, and a model
            with outputs ignores the event.
        unit:
          type:
          - string
          - 'null'
          description: A label for the time unit, such as `ms`.
        whole_delays:
          type: boolean
          description: Whether the model describes only words whose delays are whole units.
      additionalProperties: false
      examples:
      - alphabet:
        - kick
        - tick
        clocks:
        - x
        initial: armed
        states:
        - accepting: true
          name: armed
        - accepting: true
          name: fed
        transitions:
        - from: armed
          guard:
            x: '[2,4)'
          letter: kick
          to: fed
        - from: fed
          guard:
            x: '[5,5]'
          letter: tick
          reset:
          - x
          to: armed
    ModelAnswer:
      type: object
      description: The answer to a question about a model.
      required:
      - value
      - word
      - evidence
      properties:
        evidence:
          type: string
          description: '`proved`, or `tested` if the result rests only on a search that found nothing against it.'
          enum:
          - proved
          - tested
        reason:
          oneOf:
          - type: string
            description: |-
              `unbounded` if every value can be passed, `never_happens` if the first name never happens, and `never_follows` if
              the second never follows it.
            enum:
            - unbounded
            - never_happens
            - never_follows
          - type: 'null'
        value:
          type:
          - integer
          - 'null'
          format: int64
          description: The count, or the time in the model's units. If it is `null`, `reason` says why.
          minimum: 0
        word:
          oneOf:
          - $ref: '#/components/schemas/InputWord'
            description: A word that reaches the value. Where there is no bound, it begins a run that passes every bound.
          - type: 'null'
    ModelClass:
      type: string
      description: |-
        The models that a session can find. `integer_reset` has one clock that restarts only on whole
        units; `general` is any deterministic timed automaton.
      enum:
      - integer_reset
      - general
    ModelRequest:
      type: object
      required:
      - model
      properties:
        model:
          $ref: '#/components/schemas/Model'
      additionalProperties: false
    NerodeRequest:
      type: object
      required:
      - model
      - u
      - v
      properties:
        k:
          type:
          - integer
          - 'null'
          format: int32
          description: The largest constant that the acceptor's guards may use. The default is the least that fits the model.
          maximum: 100000
          minimum: 0
        model:
          $ref: '#/components/schemas/Model'
        u:
          $ref: '#/components/schemas/Word'
        v:
          $ref: '#/components/schemas/Word'
      additionalProperties: false
    NerodeVerdict:
      type: object
      description: |-
        Whether two words reach the same state of the canonical K-acceptor. If not, one of `regions`
        and `suffixes` says why.
      required:
      - equivalent
      - k
      properties:
        equivalent:
          type: boolean
        k:
          type: integer
          format: int32
          description: The K that was used.
          minimum: 0
        regions:
          oneOf:
          - $ref: '#/components/schemas/Regions'
          - type: 'null'
        suffixes:
          oneOf:
          - $ref: '#/components/schemas/Suffixes'
          - type: 'null'
    NewSession:
      type: object
      description: |-
        What to learn, and how. Only `alphabet` and `membership.url` are required, and `verify`
        can stand in for `alphabet`.
      required:
      - membership
      properties:
        algorithm:
          oneOf:
          - $ref: '#/components/schemas/Algorithm'
          - type: 'null'
        alphabet:
          type: array
          items:
            type: string
          description: 'The system''s letters: distinct, non-empty strings.'
          maxItems: 1024
          minItems: 1
        class:
          oneOf:
          - $ref: '#/components/schemas/ModelClass'
            description: |-
              The kind of model to look for. The default is `integer_reset`, but `general` with `"observe": "outputs"`
              or `verify`.
          - type: 'null'
        clock:
          oneOf:
          - $ref: '#/components/schemas/SystemClock'
            description: |-
              A `real` clock needs `testing.horizon`, and implies the class `general` and `whole_delays`. If `unit` is a
              duration, such as `500ms`, each call may take as much longer as its words need.
          - type: 'null'
        counters:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            Lets the model have counters, and looks for counts up to this. It implies `"observe": "outputs"` and
            `whole_delays`. A system that has no counter still gets its plain model.
          maximum: 50000
          minimum: 4
        equivalence:
          oneOf:
          - $ref: '#/components/schemas/Equivalence'
            description: |-
              The callback that checks each hypothesis, which is a model that the learner proposes. Without it, the
              service tests each hypothesis itself.
          - type: 'null'
        examples:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/InputWord'
          description: |-
            Words that the system has been seen to accept, or with outputs, typical runs. They are asked
            first, and tests vary them.
          maxItems: 1000
        headers:
          type:
          - object
          - 'null'
          description: HTTP headers to send with every call. They are never shown again.
          additionalProperties:
            type: string
          propertyNames:
            type: string
        k:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            The largest constant that a guard may have, called K. Without it, the least that fits the system is
            found. This applies only to integer resets.
          minimum: 0
        limits:
          oneOf:
          - $ref: '#/components/schemas/Limits'
          - type: 'null'
        membership:
          $ref: '#/components/schemas/Membership'
        name:
          type:
          - string
          - 'null'
          maxLength: 200
        notify_url:
          type:
          - string
          - 'null'
          description: A URL that gets a notification when the session ends. It may get the same one more than once.
        observe:
          oneOf:
          - $ref: '#/components/schemas/Observe'
          - type: 'null'
        secret:
          type:
          - string
          - 'null'
          description: |-
            A secret with which every call is signed, as the Standard Webhooks specification describes. It is
            `whsec_` followed by base64, and is never shown again.
        seed:
          type:
          - integer
          - 'null'
          format: uint64
          description: The seed from which the random tests are made, 0 by default.
          minimum: 0
        temporary_adapter:
          type:
          - boolean
          - 'null'
          description: |-
            Set this if the adapter ends with the command that started the session. The dashboard then does not
            offer to resume the session.
        testing:
          oneOf:
          - $ref: '#/components/schemas/Testing'
          - type: 'null'
        unit:
          type:
          - string
          - 'null'
          description: A label for the time unit, such as `ms`, which the model keeps.
          maxLength: 64
          minLength: 1
        verify:
          oneOf:
          - $ref: '#/components/schemas/Model'
            description: |-
              Test the system against this model, and learn nothing. The session converges if the system
              passes, and otherwise fails as `model_differs`.
          - type: 'null'
        whole_delays:
          type:
          - boolean
          - 'null'
          description: |-
            Set this if the system's clock counts whole units. Only whole delays are then sent. This applies only to
            general sessions.
      additionalProperties: false
      example:
        alphabet:
        - kick
        - tick
        - bite
        equivalence:
          url: http://127.0.0.1:9000/
        membership:
          url: http://127.0.0.1:9000/
        name: watchdog
    Notification:
      type: object
      description: What `notify_url` is told when a session ends.
      required:
      - type
      - session_id
      - status
      - session
      properties:
        session:
          $ref: '#/components/schemas/Session'
          description: The session as it was when it ended.
        session_id:
          type: string
          format: uuid
        status:
          $ref: '#/components/schemas/Status'
        type:
          type: string
          description: Always `ended`.
    Observe:
      type: string
      description: |-
        What the system shows of a word: `verdicts` say whether it is accepted, and `outputs` are what
        each event and each timeout puts out.
      enum:
      - verdicts
      - outputs
    OutputsReply:
      type: object
      description: What the system put out.
      required:
      - answers
      properties:
        answers:
          type: array
          items:
            type: array
            items:
              $ref: '#/components/schemas/Reaction'
          description: One answer for each word, in the order of the words. Each answer has one entry for each event.
      example:
        answers:
        - - null
          - fire
        - - null
          - output: null
            timeouts:
            - after: 300
              output: fire
    OutputsRequest:
      type: object
      description: Asks what the system puts out on each word, from a fresh start.
      required:
      - type
      - session_id
      - words
      properties:
        session_id:
          type: string
        type:
          type: string
          description: Which callback a request is for, so that one URL can serve them all.
          enum:
          - membership
          - equivalence
          - outputs
        words:
          type: array
          items:
            $ref: '#/components/schemas/InputWord'
      example:
        session_id: 01a29134-ac01-7355-b253-10bf4116c0de
        type: outputs
        words:
        - - delay: 0
            letter: call
          - delay: 100
            letter: flush
        - - delay: 0
            letter: call
          - delay: 1000
            letter: null
    Page_Round:
      type: object
      description: Part of a list.
      required:
      - items
      properties:
        items:
          type: array
          items:
            type: object
            description: One hypothesis and its check.
            required:
            - round
            - queries
            - locations
            - proposed_at
            properties:
              counterexample:
                oneOf:
                - $ref: '#/components/schemas/Bursts'
                  description: |-
                    A word on which the hypothesis is wrong. It is null if the hypothesis passed its check, or if the check
                    has not finished.
                - type: 'null'
              locations:
                type: integer
                format: int64
                minimum: 0
              proposed_at:
                type: string
                format: date-time
              queries:
                type: integer
                format: int64
                description: How many distinct words the system had answered when the hypothesis was proposed.
                minimum: 0
              round:
                type: integer
                format: int64
                description: The number of the round, counted from 1.
                minimum: 0
        next_cursor:
          type:
          - string
          - 'null'
          description: The `cursor` that gives the next page. It is null on the last page.
    Page_Session:
      type: object
      description: Part of a list.
      required:
      - items
      properties:
        items:
          type: array
          items:
            type: object
            description: One attempt to learn or verify one system. `headers`, `secret` and credentials in URLs are never shown.
            required:
            - id
            - status
            - progress
            - created_at
            - updated_at
            - alphabet
            - task
            - class
            - observe
            - whole_delays
            - temporary_adapter
            - algorithm
            - seed
            - membership
            - testing
            - limits
            - examples
            properties:
              algorithm:
                $ref: '#/components/schemas/Algorithm'
              alphabet:
                type: array
                items:
                  type: string
                description: The system's letters, sorted by code point.
              class:
                $ref: '#/components/schemas/ModelClass'
              clock:
                $ref: '#/components/schemas/SystemClock'
                description: It is present only for a real clock.
              counters:
                type:
                - integer
                - 'null'
                format: int32
                description: The largest count that is looked for, if the model may have counters.
                minimum: 0
              created_at:
                type: string
                format: date-time
              ended_at:
                type:
                - string
                - 'null'
                format: date-time
              equivalence:
                oneOf:
                - $ref: '#/components/schemas/Equivalence'
                - type: 'null'
              error:
                oneOf:
                - $ref: '#/components/schemas/SessionError'
                  description: Why the session failed, if it has failed.
                - type: 'null'
              examples:
                type: array
                items:
                  $ref: '#/components/schemas/InputWord'
              id:
                type: string
                format: uuid
              k:
                type:
                - integer
                - 'null'
                format: int32
                minimum: 0
              limits:
                $ref: '#/components/schemas/Limits'
              membership:
                $ref: '#/components/schemas/Membership'
              name:
                type:
                - string
                - 'null'
              notify_url:
                type:
                - string
                - 'null'
              observe:
                $ref: '#/components/schemas/Observe'
              progress:
                $ref: '#/components/schemas/Progress'
              result:
                oneOf:
                - $ref: '#/components/schemas/SessionResult'
                  description: What the session found, if it has converged.
                - type: 'null'
              seed:
                type: integer
                format: uint64
                minimum: 0
              started_at:
                type:
                - string
                - 'null'
                format: date-time
                description: When the session first started to run.
              status:
                $ref: '#/components/schemas/Status'
              task:
                $ref: '#/components/schemas/Task'
              temporary_adapter:
                type: boolean
                description: Whether the adapter ends with the command that started the session.
              testing:
                $ref: '#/components/schemas/Testing'
              unit:
                type:
                - string
                - 'null'
              updated_at:
                type: string
                format: date-time
              whole_delays:
                type: boolean
        next_cursor:
          type:
          - string
          - 'null'
          description: The `cursor` that gives the next page. It is null on the last page.
    Problem:
      type: object
      description: Why a request was refused (RFC 9457).
      required:
      - title
      - status
      - code
      - detail
      properties:
        code:
          type: string
          description: The cause, as a fixed code for programs.
          example: invalid_fields
        detail:
          type: string
          description: The cause, in plain words.
        errors:
          type: array
          items:
            $ref: '#/components/schemas/FieldError'
          description: The fields at fault.
        status:
          type: integer
          format: int32
          minimum: 0
        title:
          type: string
          description: The name of the HTTP status.
        witness:
          oneOf:
          - $ref: '#/components/schemas/Witness'
            description: With `k_too_small`, two words that show that a larger `k` is needed.
          - type: 'null'
    Progress:
      type: object
      description: What a session has cost and found so far. Only what is stored is counted.
      required:
      - queries
      - rounds
      - locations
      - cache_hits
      - runs
      - calls
      - retries
      - seconds
      properties:
        cache_hits:
          type: integer
          format: int64
          description: The number of words that were not asked, because earlier answers already settled them.
          minimum: 0
        calls:
          type: integer
          format: int64
          description: The number of calls to `membership.url` that were answered.
          minimum: 0
        failing:
          type:
          - string
          - 'null'
          description: Why the latest attempt at a call failed. It is present only while that call is being tried again.
        locations:
          type: integer
          format: int64
          description: The number of locations in the latest hypothesis.
          minimum: 0
        queries:
          type: integer
          format: int64
          description: The number of distinct words that the system has answered, tests included.
          minimum: 0
        retries:
          type: integer
          format: int64
          description: How often a call failed and was tried again.
          minimum: 0
        rounds:
          type: integer
          format: int64
          description: The number of hypotheses that have been proposed, including the one that is being checked.
          minimum: 0
        runs:
          type: integer
          format: int64
          description: The number of words that the system has answered, counting votes and other repeats.
          minimum: 0
        seconds:
          type: number
          format: double
          description: The seconds for which the session has run. `limits.seconds` bounds this.
        testing:
          oneOf:
          - $ref: '#/components/schemas/TestProgress'
            description: How far the tests of the latest hypothesis have got, while they run.
          - type: 'null'
    Reaction:
      oneOf:
      - type: string
      - type: 'null'
      - type: object
        properties:
          output:
            oneOf:
            - type: string
            - type: 'null'
          timeouts:
            type: array
            items:
              type: object
              required:
              - after
              - output
              properties:
                after:
                  oneOf:
                  - type: number
                    minimum: 0
                  - type: string
                    examples:
                    - 1/3
                    - '0.1'
                  description: The time since the previous event, in time units. It is read exactly from the text, so 0.1 is one tenth. A reply gives it as a number if a binary float holds it exactly, and otherwise as a fraction such as "1/3".
                output:
                  type: string
      description: One event's output, or `null` for none. The object also lists what the system put out by itself during the event's delay, in order; `after` counts from the start of that delay. The object's own `output` is that of the event, which comes after those timeouts.
    Regions:
      type: object
      description: The different regions in which two words leave the clock.
      required:
      - u
      - v
      properties:
        u:
          type: string
        v:
          type: string
    Reply:
      oneOf:
      - type: boolean
      - type: array
        items: {}
      description: 'The answer to one word: whether it is accepted, or a list with one entry for each event. An entry is the verdict after that event or, with outputs, a `Reaction`.'
    Resume:
      type: object
      description: |-
        The settings to change. A setting that is left out stays as it is. Null removes `k`, `unit`, `counters`,
        `equivalence`, `secret`, `notify_url`, `limits.word_events` or a field of `testing`.
      properties:
        algorithm:
          oneOf:
          - $ref: '#/components/schemas/Algorithm'
          - type: 'null'
        class:
          oneOf:
          - $ref: '#/components/schemas/ModelClass'
            description: |-
              With `general`, an integer-reset session goes on in the general class, and keeps all its answers. It
              loses `k`, `algorithm` and `testing.extra_states`, and also `testing.words` if that has the default
              value.
          - type: 'null'
        counters:
          type:
          - integer
          - 'null'
          format: int32
          description: A session with outputs goes on with counters, and keeps all its answers. This implies `whole_delays`.
          maximum: 50000
          minimum: 4
        equivalence:
          oneOf:
          - $ref: '#/components/schemas/EquivalenceChange'
          - type: 'null'
        examples:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/InputWord'
          description: Replaces all examples.
        headers:
          type:
          - object
          - 'null'
          description: Replaces all headers.
          additionalProperties:
            type: string
          propertyNames:
            type: string
        k:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        limits:
          oneOf:
          - $ref: '#/components/schemas/LimitsChange'
          - type: 'null'
        membership:
          oneOf:
          - $ref: '#/components/schemas/MembershipChange'
          - type: 'null'
        notify_url:
          type:
          - string
          - 'null'
        secret:
          type:
          - string
          - 'null'
        temporary_adapter:
          type:
          - boolean
          - 'null'
          description: |-
            Whether the adapter ends with the command that resumed the session. If this is left out, a new
            `membership.url` makes it false.
        testing:
          oneOf:
          - $ref: '#/components/schemas/TestingChange'
          - type: 'null'
        unit:
          type:
          - string
          - 'null'
        whole_delays:
          type:
          - boolean
          - 'null'
      additionalProperties: false
      example:
        k: 20
        limits:
          queries: 5000000
        membership:
          votes: 3
    Round:
      type: object
      description: One hypothesis and its check.
      required:
      - round
      - queries
      - locations
      - proposed_at
      properties:
        counterexample:
          oneOf:
          - $ref: '#/components/schemas/Bursts'
            description: |-
              A word on which the hypothesis is wrong. It is null if the hypothesis passed its check, or if the check
              has not finished.
          - type: 'null'
        locations:
          type: integer
          format: int64
          minimum: 0
        proposed_at:
          type: string
          format: date-time
        queries:
          type: integer
          format: int64
          description: How many distinct words the system had answered when the hypothesis was proposed.
          minimum: 0
        round:
          type: integer
          format: int64
          description: The number of the round, counted from 1.
          minimum: 0
    RoundOrHypothesis:
      oneOf:
      - $ref: '#/components/schemas/RoundWithHypothesis'
      - $ref: '#/components/schemas/Model'
      description: A round or, with `format=json`, only its hypothesis.
    RoundWithHypothesis:
      allOf:
      - $ref: '#/components/schemas/Round'
      - type: object
        required:
        - hypothesis
        properties:
          hypothesis:
            $ref: '#/components/schemas/Model'
      description: A round, with the model that it checked.
    Run:
      type: object
      description: How a model reads one word.
      required:
      - steps
      properties:
        steps:
          type: array
          items:
            $ref: '#/components/schemas/RunStep'
          description: The steps of the run, one for each event.
    RunConfiguration:
      type: object
      description: A location, with the value of each clock and counter after any reset or addition.
      required:
      - state
      - clocks
      properties:
        clocks:
          type: object
          additionalProperties:
            $ref: '#/components/schemas/Delay'
          propertyNames:
            type: string
        counters:
          type: object
          description: Left out if the model has no counters.
          additionalProperties:
            type: integer
            format: int32
            minimum: 0
          propertyNames:
            type: string
        state:
          type: string
    RunRequest:
      type: object
      required:
      - model
      - words
      properties:
        model:
          $ref: '#/components/schemas/Model'
        words:
          type: array
          items:
            $ref: '#/components/schemas/InputWord'
          maxItems: 100000
      additionalProperties: false
    RunStep:
      type: object
      description: One event of a run, and where the model can be after it.
      required:
      - delay
      - letter
      - transitions
      - configurations
      - accepting
      properties:
        accepting:
          type: boolean
          description: Whether the word up to here is accepted. Always false in a model with outputs.
        configurations:
          type: array
          items:
            $ref: '#/components/schemas/RunConfiguration'
          description: |-
            The locations and clock values that the model can have after the event. A deterministic model has at
            most one. There are none once a model with verdicts has met an event that no transition allows.
        delay:
          $ref: '#/components/schemas/Delay'
        letter:
          type:
          - string
          - 'null'
          description: The event's letter, or `null` if the event only lets time pass.
        output:
          type:
          - string
          - 'null'
          description: In a model with outputs, what the letter put out, or `null`.
        timeouts:
          type: array
          items:
            $ref: '#/components/schemas/RunTimeout'
          description: The first 1,000 timeouts that were taken during the delay, silent ones too. Left out if there were none.
        timeouts_omitted:
          type:
          - integer
          - 'null'
          format: int64
          description: How many more timeouts were taken than are listed.
          minimum: 0
        transitions:
          type: array
          items:
            type: integer
            minimum: 0
          description: The transitions that the letter took, as positions in the model's `transitions`.
    RunTimeout:
      allOf:
      - $ref: '#/components/schemas/RunConfiguration'
      - type: object
        required:
        - after
        - transition
        - output
        properties:
          after:
            $ref: '#/components/schemas/Delay'
            description: The time since the start of the event's delay.
          output:
            type:
            - string
            - 'null'
            description: What the timeout put out, or `null` if it put out nothing.
          transition:
            type: integer
            description: Its position in the model's `transitions`.
            minimum: 0
      description: A timeout that was taken, and where it led.
    Runs:
      type: object
      description: What a model does on each word.
      required:
      - answers
      - runs
      properties:
        answers:
          type: array
          items:
            $ref: '#/components/schemas/Reply'
          description: For each word, whether it is accepted or, with outputs, what the `outputs` callback would answer.
        runs:
          type: array
          items:
            $ref: '#/components/schemas/Run'
          description: For each word, the steps that the model takes on it.
    Session:
      type: object
      description: One attempt to learn or verify one system. `headers`, `secret` and credentials in URLs are never shown.
      required:
      - id
      - status
      - progress
      - created_at
      - updated_at
      - alphabet
      - task
      - class
      - observe
      - whole_delays
      - temporary_adapter
      - algorithm
      - seed
      - membership
      - testing
      - limits
      - examples
      properties:
        algorithm:
          $ref: '#/components/schemas/Algorithm'
        alphabet:
          type: array
          items:
            type: string
          description: The system's letters, sorted by code point.
        class:
          $ref: '#/components/schemas/ModelClass'
        clock:
          $ref: '#/components/schemas/SystemClock'
          description: It is present only for a real clock.
        counters:
          type:
          - integer
          - 'null'
          format: int32
          description: The largest count that is looked for, if the model may have counters.
          minimum: 0
        created_at:
          type: string
          format: date-time
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
        equivalence:
          oneOf:
          - $ref: '#/components/schemas/Equivalence'
          - type: 'null'
        error:
          oneOf:
          - $ref: '#/components/schemas/SessionError'
            description: Why the session failed, if it has failed.
          - type: 'null'
        examples:
          type: array
          items:
            $ref: '#/components/schemas/InputWord'
        id:
          type: string
          format: uuid
        k:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        limits:
          $ref: '#/components/schemas/Limits'
        membership:
          $ref: '#/components/schemas/Membership'
        name:
          type:
          - string
          - 'null'
        notify_url:
          type:
          - string
          - 'null'
        observe:
          $ref: '#/components/schemas/Observe'
        progress:
          $ref: '#/components/schemas/Progress'
        result:
          oneOf:
          - $ref: '#/components/schemas/SessionResult'
            description: What the session found, if it has converged.
          - type: 'null'
        seed:
          type: integer
          format: uint64
          minimum: 0
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When the session first started to run.
        status:
          $ref: '#/components/schemas/Status'
        task:
          $ref: '#/components/schemas/Task'
        temporary_adapter:
          type: boolean
          description: Whether the adapter ends with the command that started the session.
        testing:
          $ref: '#/components/schemas/Testing'
        unit:
          type:
          - string
          - 'null'
        updated_at:
          type: string
          format: date-time
        whole_delays:
          type: boolean
    SessionError:
      type: object
      description: Why a session failed.
      required:
      - code
      - detail
      properties:
        actual:
          oneOf:
          - $ref: '#/components/schemas/Reply'
            description: With `model_differs`, the system's answer to `word`.
          - type: 'null'
        code:
          $ref: '#/components/schemas/ErrorCode'
        detail:
          type: string
          description: What happened and what can be done, in plain words.
        expected:
          oneOf:
          - $ref: '#/components/schemas/Reply'
            description: With `model_differs`, the model's answer to `word`, in the form of a callback's answer.
          - type: 'null'
        large_count:
          type: boolean
          description: |-
            Present with `limit_reached` if the system counts further than a model without counters can. Resume with
            `counters`.
        no_k_fits:
          type: boolean
          description: Present if no model with integer resets fits, whatever its K. Resume with the class `general`.
        round:
          type:
          - integer
          - 'null'
          format: int64
          description: With `false_counterexample` and `model_differs`, the round in which `word` was the counterexample.
          minimum: 0
        witness:
          oneOf:
          - $ref: '#/components/schemas/Witness'
            description: With `k_too_small` and `not_integer_reset`, two words that show why no such model fits the system.
          - type: 'null'
        word:
          oneOf:
          - $ref: '#/components/schemas/InputWord'
            description: |-
              With `nondeterministic`, `false_counterexample`, `unit_too_large` and `model_differs`, the word
              in question.
          - type: 'null'
    SessionResult:
      type: object
      description: What a session that has converged found.
      required:
      - k
      - evidence
      - fingerprint
      - locations
      - transitions
      - clocks
      - acceptor
      - warnings
      properties:
        acceptor:
          type: boolean
          description: Whether the model has integer resets, and so a canonical acceptor.
        clocks:
          type: integer
          format: int32
          description: The number of clocks in the model.
          minimum: 0
        coverage:
          oneOf:
          - $ref: '#/components/schemas/Coverage'
            description: What the tests covered, if the evidence is `tested`.
          - type: 'null'
        evidence:
          $ref: '#/components/schemas/Evidence'
        fingerprint:
          type: string
          description: |-
            A hash of the model. Models with equal fingerprints behave alike. With integer resets, models that
            behave alike also have equal fingerprints.
        k:
          type: integer
          format: int32
          description: The `k` that was given, or else the least that fits. In a general session, the largest constant.
          minimum: 0
        locations:
          type: integer
          format: int64
          description: The number of locations in the model.
          minimum: 0
        policy:
          type:
          - string
          - 'null'
          description: If the model is equivalent to a well-known policy, such as a token bucket, that policy in plain words.
        transitions:
          type: integer
          format: int64
          description: The number of transitions in the model.
          minimum: 0
        warnings:
          type: array
          items:
            type: string
          description: What to know before relying on the model.
    Side:
      type: string
      description: One of the two words.
      enum:
      - u
      - v
    State:
      type: object
      required:
      - name
      properties:
        accepting:
          type: boolean
          description: Whether a word that ends here is accepted.
        access:
          oneOf:
          - $ref: '#/components/schemas/Word'
            description: In a canonical acceptor, a word that ends here. It is ignored on input.
          - type: 'null'
        name:
          type: string
        region:
          type:
          - string
          - 'null'
          description: In a canonical acceptor, the interval in which the clock lies on arrival here. It is ignored on input.
      additionalProperties: false
    Status:
      type: string
      description: Where a session is in its life. A `failed` or `cancelled` one can be resumed.
      enum:
      - queued
      - running
      - converged
      - failed
      - cancelled
    Suffixes:
      type: object
      description: |-
        A continuation of `u`, and the same continuation rescaled for `v`. Exactly one of the two continued words is
        accepted.
      required:
      - u
      - v
      - accepted
      properties:
        accepted:
          $ref: '#/components/schemas/Side'
        u:
          $ref: '#/components/schemas/Word'
        v:
          $ref: '#/components/schemas/Word'
    SystemClock:
      type: string
      description: |-
        The system's clock. On a `virtual` one a delay costs nothing. On a `real` one it has to be waited for, so words are
        kept short, the words of a call are meant to run side by side, and a timer may be late now and then.
      enum:
      - virtual
      - real
    Task:
      type: string
      description: Whether a session learns a model of the system, or tests the system against a given one.
      enum:
      - learn
      - verify
    TestProgress:
      type: object
      description: How far one round of testing has got.
      required:
      - passed
      - planned
      properties:
        passed:
          type: integer
          format: int64
          description: Test words that the hypothesis has passed.
          minimum: 0
        planned:
          type: integer
          format: int64
          description: Test words that the round means to try. It ends sooner if one of them fails.
          minimum: 0
    Testing:
      type: object
      description: How hypotheses are tested where there is no equivalence callback.
      properties:
        extra_states:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            Turns on the complete mode, whose tests find every fault of a system that has at most this many more
            states than the hypothesis. It asks as many words as that takes. This applies only to integer resets.
          default: null
          maximum: 8
          minimum: 0
        horizon:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            How far to look for guards and timeouts, in units. Tests always look past the largest constant
            seen. Without it, they also try long delays, up to the largest constant that a model can have. In a general
            session, no delay in any word is longer, the learner's own words included, unless the hypothesis or an
            example has a larger time.
          default: null
          minimum: 0
        words:
          type:
          - integer
          - 'null'
          format: int64
          description: |-
            The most test words in one round. The default is 20,000 with integer resets. In a general session the
            default is null, which means that the number grows with the hypothesis.
          default: null
          maximum: 1000000000
          minimum: 1
      additionalProperties: false
    TestingChange:
      type: object
      description: The fields of `testing` to change.
      properties:
        extra_states:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        horizon:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        words:
          type:
          - integer
          - 'null'
          format: int64
          minimum: 0
      additionalProperties: false
    Transition:
      type: object
      required:
      - from
      - to
      properties:
        add:
          type: object
          description: |-
            What is added to each counter, after any reset. An amount may be negative, and a counter stops at 0 and at
            its `max`.
          additionalProperties:
            type: integer
            format: int32
          propertyNames:
            type: string
        from:
          type: string
        guard:
          type: object
          description: 'For each clock or counter, an interval with integer ends: `[2,4)`, `[5,5]`, `(3,inf)`.'
          additionalProperties:
            type: string
          propertyNames:
            type: string
        letter:
          type:
          - string
          - 'null'
          description: The letter that it reads. A transition has either this or a `timeout`.
        output:
          type:
          - string
          - 'null'
          description: What it puts out, in a model with outputs. A timeout without an output is silent.
        reset:
          type: array
          items:
            type: string
          description: The clocks and counters that are set to 0.
        timeout:
          type:
          - object
          - 'null'
          description: |-
            One clock and a constant, such as `{"x": 300}`. The transition is taken by itself at the instant
            when the clock equals the constant, if its guard holds then. It may name a counter with a `window`
            instead, and is then taken as soon as that counter is at most the constant.
          additionalProperties:
            type: integer
            format: int32
            minimum: 0
          propertyNames:
            type: string
        to:
          type: string
      additionalProperties: false
    Verdict:
      oneOf:
      - type: boolean
      - type: array
        items:
          type: boolean
      description: Whether a word is accepted; or, for a non-empty word, the verdict after each event.
    Witness:
      type: object
      description: Two words with different verdicts, although every model of the kind in question treats them alike.
      required:
      - accepted
      - rejected
      properties:
        accepted:
          $ref: '#/components/schemas/Word'
          description: The one that is accepted.
        rejected:
          $ref: '#/components/schemas/Word'
          description: The one that is rejected.
    Word:
      type: array
      items:
        $ref: '#/components/schemas/Event'
      description: 'A timed word: its events, in order.'
  securitySchemes:
    apiKey:
      type: http
      scheme: bearer
tags:
- name: sessions
  description: Start, follow and stop the learning of a system
- name: results
  description: What a session has found. Reading never sends a query
- name: models
  description: Computations on models, which store nothing
- name: operations
  description: Probes and metrics
