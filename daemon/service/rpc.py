"""JSON-RPC 2.0: from one line of a request to one line of an answer."""

import json
import logging
from collections.abc import Awaitable, Callable
from typing import Any, NoReturn, TypeVar

from pydantic import ConfigDict, ValidationError, validate_call

from bombcal.daemon.errors import BombcalError

log = logging.getLogger(__name__)

PARSE_ERROR, INVALID_REQUEST, NO_SUCH_METHOD, INVALID_PARAMS, INTERNAL_ERROR = (
    -32700,
    -32600,
    -32601,
    -32602,
    -32603,
)
REFUSED, UNAUTHORISED = -32000, -32001
LARGEST_BATCH = 20

Json = dict[str, Any]
Dispatch = Callable[[str, Json], Awaitable[Any]]
Function = TypeVar("Function", bound=Callable[..., Any])


class RpcError(BombcalError):
    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def checked(method: Function) -> Function:
    """The method's signature is the check on its parameters."""
    return validate_call(config=ConfigDict(strict=True, allow_inf_nan=False))(method)


def encode(message: Any) -> bytes:
    return json.dumps(message, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def failure(code: int, message: str, request_id: Any = None) -> Json:
    return {"jsonrpc": "2.0", "id": request_id, "error": {"code": code, "message": message}}


def explain(error: ValidationError) -> str:
    first = error.errors()[0]
    return f"Parameter {'.'.join(map(str, first['loc'])):.80}: {first['msg']}."


async def answer(line: bytes, dispatch: Dispatch) -> bytes | None:
    """None for a notification, which gets no answer."""
    try:
        message = json.loads(line, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        return encode(
            failure(PARSE_ERROR, f"Not valid JSON ({error}). Send one JSON-RPC request on each line.")
        )
    reply: Json | list[Json] | None
    if isinstance(message, list) and 0 < len(message) <= LARGEST_BATCH:
        reply = [one for request in message if (one := await _answer_one(request, dispatch))]
    else:
        reply = await _answer_one(message, dispatch)
    return encode(reply) if reply else None


async def _answer_one(request: Any, dispatch: Dispatch) -> Json | None:
    request_id = request.get("id") if isinstance(request, dict) else None
    if not isinstance(request_id, str | int | None):
        return failure(INVALID_REQUEST, "An id is a string or a whole number.")
    if (
        not isinstance(request, dict)
        or request.get("jsonrpc") != "2.0"
        or not isinstance(request.get("method"), str)
    ):
        example = '{"jsonrpc": "2.0", "id": 1, "method": "status"}'
        return failure(
            INVALID_REQUEST, f"A request looks like {example}; a batch has 1 to {LARGEST_BATCH}.", request_id
        )
    try:
        params = request.get("params") or {}
        if not isinstance(params, dict):
            raise RpcError(INVALID_PARAMS, "Give the parameters by name, as an object.")
        reply = {"jsonrpc": "2.0", "id": request_id, "result": await dispatch(request["method"], params)}
    except ValidationError as error:
        reply = failure(INVALID_PARAMS, explain(error), request_id)
    except BombcalError as error:
        reply = failure(getattr(error, "code", REFUSED), str(error), request_id)
    except Exception as error:
        log.exception("%r failed", request["method"])
        reply = failure(
            INTERNAL_ERROR, f"The daemon met an unforeseen {error!r:.200}; its log has more.", request_id
        )
    return reply if "id" in request else None


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a number")
