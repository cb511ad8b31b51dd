"""Steers generated requests past the first refusal, so that they reach the code behind it."""

import os
import re
import zlib

import schemathesis

ADAPTER = os.environ["ADAPTER_URL"]
CONVERGED = os.environ["CONVERGED_SESSION"]
FAILED = os.environ["FAILED_SESSION"]
GENERAL = os.environ["GENERAL_SESSION"]
NOBODY = "00000000-0000-4000-8000-000000000000"


def chosen(value):
    """Three in four, and always the same for one value, so that a failure can be replayed."""
    return zlib.crc32(ascii(value).encode()) % 4 != 0


def aim_callbacks(body):
    """Most callbacks go to the adapter. The server refuses the others without a look-up."""
    places = [(body.get("membership"), "url"), (body.get("equivalence"), "url"), (body, "notify_url")]
    for holder, field in places:
        if isinstance(holder, dict) and isinstance(holder.get(field), str):
            holder[field] = ADAPTER


def aim_session(case):
    """Most made-up ids become that of a prepared session, which must not be deleted."""
    given = str(case.path_parameters.get("id"))
    # The server's own ids are version 7 UUIDs.
    made_up = re.fullmatch(r"[0-9a-f]{8}-[0-9a-f]{4}-[0-6][0-9a-f-]{21}", given)
    if case.method.upper() == "DELETE":
        if given in (CONVERGED, FAILED, GENERAL):
            case.path_parameters["id"] = NOBODY
    elif made_up and chosen(given):
        converged = GENERAL if given[0] in "02468ace" else CONVERGED
        case.path_parameters["id"] = FAILED if case.method.upper() == "POST" else converged
        if re.fullmatch("[1-9][0-9]{0,17}", str(case.path_parameters.get("round"))):
            case.path_parameters["round"] = 1


@schemathesis.hook
def before_call(context, case, kwargs):
    if case.path.startswith("/v1/sessions") and isinstance(case.body, dict) and chosen(case.body):
        aim_callbacks(case.body)
    if case.path_parameters:
        aim_session(case)
